import numpy as np
import pytest

from hoistlab.calibration import bridges
from hoistlab.calibration.scales import find_scale
from hoistlab.calibration.sensors import Bridge, References, Role
from hoistlab.daq import Channel, InputError
from hoistlab.daq.settings import validate
from tares import tare_channel

ROPE = Role("rope_force", "Rope force", "N", "bridge")
GAUGES = {"gauge_factor": 2.0, "resistance": "120 ohm"}
BAR = {"shape": "bar", "modulus": "200 GPa", "area": "500 mm^2"}
CELL = {"capacity": "100 kN", "rated_output": "2 mV/V"}


def bridge(**keys):
    return validate(Bridge, {"sensor": "bridge", **keys}, "rig.toml")


def steady(level, unit="mV/V"):
    return Channel(name="x", unit=unit, values=np.full(1000, level), step=0.001)


def force(sensor, reading, tare=None, unit="mV/V"):
    scale = find_scale(steady(reading, unit), ROPE, sensor, References({ROPE.name: 1e5}), tare)
    return scale.apply(steady(reading, unit)).values[0]


def circuit(a, b, c, d):
    """Return the output of four arms, in V/V."""
    return a / (a + b) - c / (c + d)


@pytest.mark.parametrize("strain", [0.004, -0.004])
@pytest.mark.parametrize(
    ("wiring", "arms"),
    [
        ("quarter", (1, 0, 0, 0)),
        ("half", (1, -1, 0, 0)),
        ("half-poisson", (1, -0.3, 0, 0)),
        ("full", (1, -1, -1, 1)),
        ("full-poisson", (1, -0.3, -0.3, 1)),
    ],
)
def test_strain_is_that_which_unbalanced_the_circuit(wiring, arms, strain):
    output = circuit(*(350 * (1 + 2.1 * strain * share) for share in arms))
    assert bridges.strain(output, wiring, 2.1) == pytest.approx(strain, rel=1e-9)


def test_moreckis_gauges_in_series_read_the_pull_whatever_the_bending():
    pull, bending = 1e-3, 7e-4  # 100 kN in the bar
    arm = 120 * (1 + 2 * (pull + bending)) + 120 * (1 + 2 * (pull - bending)) + 3
    gauges = {**GAUGES, "bridge": "quarter-series", "lead_resistance": "3 ohm"}
    sensor = bridge(gauges=gauges, element={**BAR, "ratio": 6}, zero=0)
    assert force(sensor, -1e3 * circuit(arm, 243, 1, 1)) == pytest.approx(6e5, rel=1e-4)


@pytest.mark.parametrize(("strain", "sign"), [("tension", 1), ("compression", -1)])
def test_a_tared_quarter_bridge_is_straightened(strain, sign):
    def reading(load):
        return 1e3 * circuit(1 + sign * 2 * 4e-8 * load, 1, 1, 1)

    tare = tare_channel(ROPE.name, steady(0.0), steady(reading(1e5)))
    sensor = bridge(gauges={**GAUGES, "bridge": "quarter", "strain": strain})
    assert force(sensor, reading(2e5), tare) == pytest.approx(2e5, rel=1e-9)
    assert force(bridge(), reading(2e5), tare) == pytest.approx(2e5 - sign * 800, abs=15)


def test_a_ring_and_a_beam_bend_as_the_handbooks_say():
    modulus = {"modulus": "200 GPa"}
    ring = {"shape": "ring", "radius": "50 mm", "width": "30 mm", "thickness": "10 mm", **modulus}
    beam = {"shape": "beam", "arm": "0.4 m", "section_modulus": "20 cm^3", **modulus}
    full = {**GAUGES, "bridge": "full"}  # 1 mV/V is 500 µm/m, or 100 MPa
    assert force(bridge(gauges=full, element=ring, zero=0), 1.0) == pytest.approx(
        100e6 * 5e-7 / (0.1817 * 0.05), rel=1e-3
    )
    assert force(bridge(gauges=full, element=beam, zero=0), 1.0) == pytest.approx(5000)


def test_a_load_cell_is_scaled_by_its_data_sheet_behind_an_amplifier():
    assert force(bridge(cell=CELL, gain=2.5, zero=0.5), 3.0, unit="V") == pytest.approx(5e4)


def test_a_shunt_of_100_kilohms_on_350_ohms_gives_the_usual_step():
    assert bridges.shunt_output(350, 1e5) == pytest.approx(0.8735e-3, rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"gauges": {**GAUGES, "bridge": "full"}, "element": BAR}, "cancels the strain"),
        ({"element": BAR}, "needs gauges"),
        ({"cell": CELL, "gauges": {**GAUGES, "bridge": "full"}}, "not both"),
        ({"element": {**BAR, "shape": "rng"}}, "'ring'"),
        ({"cell": CELL}, "no zero"),
        ({"cell": CELL, "zero": 0, "scale": "shunt"}, "only by: data_sheet"),
    ],
)
def test_a_description_that_gives_no_force_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        force(bridge(**keys), 1.0)


def test_lines_against_the_known_polarity_are_refused_as_swapped():
    with pytest.raises(InputError, match="swapped"):
        force(bridge(polarity="rising"), 1.0, tare_channel(ROPE.name, steady(1.0), steady(0.0)))


def test_a_tare_in_counts_does_not_serve_millivolts():
    with pytest.raises(InputError, match="another device"):
        force(bridge(), 1.0, tare_channel(ROPE.name, steady(0.0, ""), steady(1.0, "")))
