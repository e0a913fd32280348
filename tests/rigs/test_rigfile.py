import pytest

from hoistlab.daq import InputError
from hoistlab.rigs import load_rig, predict
from hoistlab.rigs.rigfile import parse_rig
from hoists import brake
from support import TEMPLATE, hoist, hoist_text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEMPLATE.replace("cage_mass", "cage_mas"), "machine: unknown key 'cage_mas'.*'cage_mass'"),
        (TEMPLATE.replace("[rope]", "[ropes]"), "unknown key 'ropes'.*'rope'"),
        (TEMPLATE.replace("channels.speed", "channels.sped"), "'sped'.*'speed'"),
        (TEMPLATE.replace("input = 2", "input = 1"), "both on input 1"),
        (TEMPLATE.replace('"3000 kg"', "3000 kg"), "not valid TOML.*cage_mass"),
        (hoist_text(cage_mass="3000 m"), "machine.cage_mass: .*wrong dimension"),
        (hoist_text(cage_mass="-3 t"), "machine.cage_mass: -3000 kg is impossible"),
        (hoist_text(cage_mass=3000), "machine.cage_mass: 3000 has no unit"),
        (hoist_text(cage_mass=None), "machine.cage_mass is missing"),
        (hoist_text(cage_mass="3,000 kg"), "two ways"),
        (hoist_text(stroke="0 m"), "brake.stroke: 0 m is impossible"),
        (hoist_text(moving_mass="100 kg"), "faster than gravity"),
        (hoist_text(stiffness=None), "rope: give stiffness"),
        (hoist_text(direction="lowring"), "direction cannot be 'lowring'.*'lowering'"),
        (hoist_text(drive="wieght"), "'weight'"),
        (hoist_text(tolerance=15), "test.tolerance: 15 is impossible"),
        (hoist_text(type="linez"), "device: .*'lines'"),
        (hoist_text(kind="hoists"), "'hoist'"),
        (hoist_text(terminal_speed=None), "brake: give terminal_speed, or piston_area"),
        (hoist_text(orifice_area="5 cm^2"), "not both"),
        (hoist_text(brake("weight by throttle"), orifice_area="1 m^2"), "less than piston_area"),
        (hoist_text(brake("free spring"), compression="15 mm"), "compression must be more"),
        (hoist_text(brake("free spring"), damper=None), "give throttle and stroke"),
        (hoist_text(brake("throttled spring"), stroke=None), "stroke is missing"),
        (hoist_text(brake("two-stage"), first_force="900 kN"), "first_force is more"),
        (hoist_text(brake("two-stage"), second_time="0.1 s"), "second_time is before"),
        (hoist_text(model="rod"), "rope.mass_per_length is missing"),
        (hoist_text(breaking_force="250 N"), "rope.breaking_force is less"),
        (hoist_text(rules="morecky"), "test.rules: .*'morecki'"),
        (hoist_text(format=99), "newer format"),
    ],
    ids=lambda value: value[:30],
)
def test_an_error_names_the_key_and_the_way_out(text, message):
    with pytest.raises(InputError, match=message):
        parse_rig(text, "rig.toml")


def test_a_file_of_decimal_commas_settles_a_doubtful_one():
    text = TEMPLATE.replace('"0.', '"0,').replace('"2.5 m/s"', '"2,875 m/s"')
    assert parse_rig(text, "rig.toml").test.speed == 2.875


def test_stiffness_can_come_from_modulus_and_area():
    rope = hoist(stiffness=None, modulus="70 GPa", area="300 mm^2").sides[0]
    assert rope.spring_rate == pytest.approx(350_000)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_a_file_from_a_windows_editor_loads(tmp_path, encoding):
    text = hoist_text(name="Szyb Północny, wyciąg główny", direction="Raising")
    (tmp_path / "rig.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    rig = load_rig(tmp_path / "rig.toml")
    assert (rig.name, rig.test.direction) == ("Szyb Północny, wyciąg główny", "raising")


def test_the_template_is_the_reference_machine(samples):
    assert predict(samples.parent / "rigs/hoist.toml").predicted == predict(hoist()).predicted
