import numpy as np
import pytest

from hoistlab.calibration.calibrated import calibrate_recording
from hoistlab.daq import Channel, InputError, Recording
from hoistlab.rigs.kind import KINDS
from hoistlab.rigs.rigfile import parse_rig
from machines import rig_of
from support import rig_text


def clutch(table, role="pressure"):
    text = rig_text("clutch").partition("[channels.")[0]
    return parse_rig(f"{text}[channels.{role}]\n{table}", "rig.toml")


def scaled(rig, unit, readings, role="pressure"):
    channel = Channel(name=role, unit=unit, values=np.repeat(readings, 50).astype(float), step=0.01)
    kind = KINDS[rig.kind]
    calibrated = calibrate_recording(
        Recording(channels=(channel,)),
        kind.rig.known_roles,
        rig.sensors,
        rig.references,
        columns={},
    )
    return calibrated.channels[role].values[::50]


@pytest.mark.parametrize(
    ("output", "unit", "readings"),
    [
        ('["0.5 V", "4.5 V"]', "mV", [500, 2500]),
        ('["1.125 V", "5.125 V"]', "V", [1.125, 3.125]),
        ('["0 V", "1e1 V"]', "V", [0, 5]),
        ('["4 mA", "20 mA"]', "mA", [4, 12]),
        ('["0 mV/V", "2 mV/V"]', "mV/V", [0, 1]),
        ("[4095, 819]", "counts", [4095, 2457]),
        ('["0 V", "10 V"]', "", [0, 5]),
        ('["0 V", "10 V"]', "kPa", [0, 500]),
    ],
)
def test_the_data_sheets_line_gives_si_values(output, unit, readings):
    rig = clutch(f'measures = ["0 bar", "1 MPa"]\noutput = {output}')
    assert scaled(rig, unit, readings) == pytest.approx([0, 5e5], abs=1e-3)


@pytest.mark.parametrize(("unit", "readings"), [("g", [0, 2]), ("V", [0, 1])])
def test_an_acceleration_may_be_in_g(unit, readings):
    assert scaled(rig_of("buffer"), unit, readings, "acceleration") == pytest.approx([0, 19.6133])


def test_a_transducer_may_take_a_bridges_place():
    table = 'sensor = "transducer"\nmeasures = ["-10 kN*m", "10 kN*m"]\noutput = ["0 V", "5 V"]'
    assert scaled(clutch(table, "torque"), "V", [2.5, 3], "torque") == pytest.approx([0, 2000])


@pytest.mark.parametrize(
    ("table", "role", "message"),
    [
        ('measures = ["0 mm", "1 m"]\noutput = [0, 1]', "pressure", "measures.*wrong dimension"),
        ('measures = ["0 bar", "1 bar"]', "pressure", "together"),
        ('measures = ["0 bar", "1 bar"]\noutput = ["1 V", "1 V"]', "pressure", "different"),
        ('measures = ["0 bar", "1 bar"]\noutput = ["0 V", "1 kg"]', "pressure", "no reading"),
        ("range = [10, -10]", "pressure", "lowest reading and then the highest"),
        ('range = ["0 V", "10 V"]', "pressure", "bare number"),
        ("drift_limit = 1", "torque", "would be 100 %"),
        ('sensor = "contact"', "pressure", '"bridge" or "transducer"'),
        ('static_load = "5 kN"', "torque", "static_load.*wrong dimension"),
        ('cell = { capacity = "1 kN", rated_output = "2 mV/V" }', "torque", "describe a force"),
    ],
)
def test_a_wrong_channel_is_refused_by_name(table, role, message):
    with pytest.raises(InputError, match=f"channels.{role}.*{message}"):
        clutch(table, role)


def test_readings_that_the_data_sheet_does_not_cover_are_refused():
    with pytest.raises(InputError, match="measures and output"):
        scaled(clutch(""), "V", [0, 5])
    with pytest.raises(InputError, match="recorded in V"):
        scaled(clutch('measures = ["0 bar", "1 bar"]\noutput = ["4 mA", "20 mA"]'), "V", [0, 5])


def test_a_serial_number_and_a_tolerance_are_taken_as_a_data_sheet_prints_them():
    sensor = clutch('serial = 1742\ntolerance = "± 0.5 %"').sensors["pressure"]
    assert (sensor.serial, sensor.tolerance) == ("1742", pytest.approx(0.005))
