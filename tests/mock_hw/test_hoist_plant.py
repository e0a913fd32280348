import numpy as np
import pytest

from hoistlab.mock_hw.machine import Machine
from support import G, hoist

SECOND = np.arange(1000) / 1000


def after(actions, rig=None, seed=0):
    machine = Machine(rig or hoist(), seed)
    for action in actions:
        machine.prepare(action)
    return machine


@pytest.mark.parametrize(
    ("actions", "rope", "brake", "speed"),
    [
        (["seat"], 0, 0, 0),
        (["seat", "lift"], 3000 * G, 18000 * G, 0),
        (["seat", "lift", "run"], 3000 * G, 0, 2.5),
        (["run", "trip"], 3000 * G, 18000 * G, 0),
    ],
)
def test_each_step_leaves_the_hoist_as_statics_says(actions, rope, brake, speed):
    machine = after(actions)
    assert machine.true_values("rope_force", SECOND) == pytest.approx(rope, abs=200)
    assert machine.true_values("brake_force", SECOND) == pytest.approx(brake, abs=2500)
    assert machine.true_values("speed", SECOND) == pytest.approx(speed)


def test_a_long_rope_rings_like_a_rod():
    # x tan x = rope / cage = 0.7 gives 0.40383 Hz for 1000 m, 80 MN, 7 kg/m and 10 t.
    rig = hoist(
        length="1000 m",
        stiffness="80 kN/m",
        mass_per_length="7 kg/m",
        cage_mass="10 t",
        counterweight_mass="15 t",
        decay_rate="0.05 1/s",
    )
    time = np.arange(0, 30, 0.01)
    swing = after(["run", "trip"], rig).true_values("rope_force", time) - 1e4 * G
    upward = time[1:][(swing[:-1] < 0) & (swing[1:] >= 0)]
    assert 1 / np.diff(upward).mean() == pytest.approx(0.40383, rel=0.005)


def test_a_seed_fixes_the_signals():
    first, again, other = (after([], seed=seed).read("rope_force", SECOND) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert abs(first.mean() - other.mean()) > 0.01


def test_a_bridge_picks_up_the_mains():
    spectrum = np.abs(np.fft.rfft(after(["seat"]).read("rope_force", SECOND)))
    assert spectrum[1:].argmax() + 1 == 50
