"""What must hold of each kind beside the hoist, which has tests of its own."""

from dataclasses import replace

import numpy as np
import pytest

from hoistlab import rigs
from hoistlab.daq import InputError
from hoistlab.rigs.registry import KINDS
from machines import FAST, LEAD, OIL, SPRING, rig_of, simulate
from support import changed

# A moment, in seconds from the test's last step, that its figures cannot do without.
CRUCIAL = {"cableway": 0.08, "buffer": 0.24, "scissor": 3.0, "brake_shoe": 3.0, "clutch": 5.0}
CHANNELS = [(kind, role) for kind in CRUCIAL for role in rig_of(kind).channels]
MAIN = [
    ("cableway", "axial_stiffness", 4, "MN"),
    ("cableway", "load_mass", 1500, "kg"),
    ("cableway", "rope_force", 15, "kN"),
    ("cableway", "speed", 0.8, "m/s"),
    ("buffer", "force", 30, "kN"),
    ("buffer", "mass", 1600, "kg"),
    ("buffer", "impact_speed", 1.15, "m/s"),
    ("scissor", "load_mass", 1000, "kg"),
    ("scissor", "duration", 20, "s"),
    ("scissor", "height", 4, "m"),
    ("brake_shoe", "normal_force", 200, "kN"),
    ("brake_shoe", "width", 200, "mm"),
    ("brake_shoe", "friction", 0.3, ""),
    ("brake_shoe", "bending_stiffness", 840, "kN*m^2"),
    ("clutch", "friction", 0.3, ""),
    ("clutch", "pressure", 7, "bar"),
    ("clutch", "stiffness", 120, "kN*m/rad"),
]


def verdict(recording, rig):
    try:
        return rigs.analyse(recording, rig).theory_verdict
    except InputError:
        return "refused"


def test_no_kind_is_left_out():
    assert {"hoist", *CRUCIAL} == set(KINDS)


@pytest.mark.parametrize("kind", CRUCIAL)
@pytest.mark.parametrize("seed", range(3))
def test_the_theory_holds_on_the_virtual_machine(kind, seed):
    rig = rig_of(kind)
    result = rigs.analyse(simulate(rig, seed=seed), rig)
    assert (result.theory_verdict, result.warnings) == ("pass", ())


@pytest.mark.parametrize(("kind", "key", "value", "unit"), MAIN)
@pytest.mark.parametrize("factor", [0.6, 1.4])
def test_a_rig_file_that_is_wrong_by_40_percent_fails(kind, key, value, unit, factor):
    wrong = rig_of(kind, **{key: f"{value * factor:g} {unit}"})
    assert verdict(simulate(rig_of(kind)), wrong) == "fail"


def spoiled(recording, role, how, moment):
    """Return the record with one channel spoiled at a moment."""
    channel = recording.channel(role)
    random, at = np.random.default_rng(0), float(np.interp(moment, channel.time, channel.values))
    start = float(np.median(channel.values[:100]))
    size = np.abs(channel.values).max()
    # The input saturates a little short of the reading at that moment.
    limit = at - 0.1 * (at - start)
    saturated = np.minimum if at > start else np.maximum
    changes = {
        "gap": lambda t, v: np.where(np.abs(t - moment) < 0.02, np.nan, v),
        "clipping": lambda _, v: saturated(v, limit),
        "clipping at a known limit": lambda _, v: saturated(v, limit),
        "dead": lambda t, _: random.normal(0, 0.002 * size, len(t)),
        "stuck": lambda t, _: np.full(len(t), at),
        "frozen midway": lambda t, v: np.where(t > moment - 0.04, at, v),
        "lost midway": lambda t, v: np.where(t > moment, np.nan, v),
    }
    known = tuple(sorted((limit, limit - 10 * (at - start)))) if "known" in how else None
    return changed(recording, role, changes[how], limits=known)


@pytest.mark.parametrize(("kind", "role"), CHANNELS)
@pytest.mark.parametrize(
    "how",
    [
        "gap",
        "clipping",
        "clipping at a known limit",
        "dead",
        "stuck",
        "frozen midway",
        "lost midway",
    ],
)
def test_a_spoiled_channel_never_passes(kind, role, how):
    rig = rig_of(kind)
    record = spoiled(simulate(rig), role, how, LEAD + CRUCIAL[kind])
    assert verdict(record, rig) in ("inconclusive", "refused")


@pytest.mark.parametrize("kind", CRUCIAL)
@pytest.mark.parametrize("share", [0.1, 0.5, 0.7, 1.1])
def test_a_gap_anywhere_in_the_event_never_passes(kind, share):
    rig = rig_of(kind)
    record = simulate(rig)
    for role in rig.channels:
        record = spoiled(record, role, "gap", LEAD + share * CRUCIAL[kind])
    assert verdict(record, rig) in ("inconclusive", "refused")


def test_a_gap_that_hides_a_springs_first_landing_never_passes():
    rig = rig_of("buffer", SPRING)
    record = simulate(rig)
    for role in rig.channels:
        record = changed(record, role, lambda t, v: np.where(abs(t - 1.75) < 0.2, np.nan, v))
    assert verdict(record, rig) in ("inconclusive", "refused")


@pytest.mark.parametrize("factor", [0.6, 1.4])
@pytest.mark.parametrize(
    ("buffer", "key", "value", "unit"),
    [
        (SPRING, "stiffness", 350, "kN/m"),
        (OIL, "design_mass", 2000, "kg"),
        (OIL, "stroke", 421, "mm"),
        (OIL, "mass", 1600, "kg"),
    ],
)
def test_a_wrong_file_of_a_spring_or_oil_buffer_fails(buffer, key, value, unit, factor):
    speeds = FAST if buffer == OIL else {}
    wrong = rig_of("buffer", buffer, **speeds, **{key: f"{value * factor:g} {unit}"})
    assert verdict(simulate(rig_of("buffer", buffer, **speeds)), wrong) == "fail"


@pytest.mark.parametrize("kind", CRUCIAL)
@pytest.mark.parametrize("share", [0.0, 0.15])
def test_a_record_that_ends_before_the_event_or_early_in_it_never_passes(kind, share):
    rig = rig_of(kind)
    whole, end = simulate(rig), LEAD - 0.01 + share * CRUCIAL[kind] * 3
    cut = replace(whole, channels=tuple(each.between(0, end) for each in whole.channels))
    assert verdict(cut, rig) in (("inconclusive", "refused") if share else ("refused",))


@pytest.mark.parametrize(
    ("kind", "role"), [("buffer", "buffer_force"), ("brake_shoe", "torque"), ("clutch", "torque")]
)
def test_a_drifted_zero_never_passes(kind, role):
    rig = rig_of(kind)
    drifted = changed(simulate(rig), role, lambda _, values: values + 0.07 * values.max())
    assert verdict(drifted, rig) == "inconclusive"
