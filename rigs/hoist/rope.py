"""Morecki's two masses on an elastic rope (equations 8 to 10), from the trip on.

Up is positive, s = +1 lowering and −1 raising, and u is the stretch beyond the static one:

    m₁a₁ = sF − T + (counterweight − ⅔ rope) g        m₂a₂ = T − m₂g        T = m₂g + cu + zu'

Their sum moves the centre of mass, and their difference is one oscillator:

    (m₁ + m₂) a = sF + unbalance                      u'' + 2εu' + p²u = (sF + unbalance)/m₁
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy import integrate, signal

from ...daq.errors import InputError
from ...daq.recording import Array
from ...daq.units import GRAVITY
from .rig import HoistRig


@dataclass(frozen=True)
class TwoMasses:
    """The hoist reduced to a drum and a cage. Masses in kg, stiffness in N/m."""

    drum: float
    cage: float
    stiffness: float
    decay_rate: float
    unbalance: float
    """The pull (N) of gravity on the whole, upwards on the cage's side."""

    @property
    def reduced_mass(self) -> float:
        return self.drum * self.cage / (self.drum + self.cage)

    @property
    def damper(self) -> float:
        """z, in N s/m."""
        return 2 * self.decay_rate * self.reduced_mass

    @property
    def angular_frequency(self) -> float:
        """p, in rad/s: undamped, with the drum turning."""
        return sqrt(self.stiffness / self.reduced_mass)

    def pole(self, mass: float) -> complex:
        """Return −decay + i·(damped angular frequency) of a mass that swings on this rope."""
        decay = self.damper / (2 * mass)
        return complex(-decay, sqrt(self.stiffness / mass - decay**2))


def two_masses(rig: HoistRig, decay_rate: float) -> TwoMasses:
    """Reduce a hoist by the one-third rule, which holds for shafts to about 100 m."""
    machine, rope = rig.machine, rig.rope
    model = TwoMasses(
        drum=machine.rotating_mass + machine.counterweight_mass + 2 / 3 * rope.mass,
        cage=machine.cage_mass + rope.mass / 3,
        stiffness=rope.spring_rate,
        decay_rate=decay_rate,
        unbalance=(machine.counterweight_mass - rope.mass - machine.cage_mass) * GRAVITY,
    )
    p = model.angular_frequency
    if not 0.2 <= p <= 300:
        raise InputError(
            f"rope.stiffness and the masses make the cage swing at {p / (2 * np.pi):.3g} Hz, "
            "which no hoist does. Check their units."
        )
    if decay_rate >= p:
        raise InputError(f"rope.decay_rate must be below {p:.3g} 1/s, or the rope could not swing.")
    return model


def while_braking(
    model: TwoMasses, force: Array, sign: int, speed: float, step: float
) -> tuple[Array, Array, Array]:
    """Return u, u' and the rim's speed along its travel, for a brake force sampled from the trip.

    With q' = λq + drive, where λ is the oscillator's pole, u = Im q / Im λ. The trapezoidal rule
    turns that into a recursion of first order.
    """
    push = sign * force + model.unbalance
    pole = model.pole(model.reduced_mass)
    turn = np.exp(pole * step)
    drive = push / model.drum
    gained = np.concatenate([[0], step / 2 * (turn * drive[:-1] + drive[1:])])
    q = np.asarray(signal.lfilter([1], [1, -turn], gained))
    stretch, stretching = np.imag(q) / pole.imag, np.imag(pole * q) / pole.imag
    total = model.drum + model.cage
    centre = integrate.cumulative_trapezoid(push / total, dx=step, initial=0)
    return stretch, stretching, speed - sign * (centre + model.cage / total * stretching)


def ring_down(
    model: TwoMasses, stretch: float, stretching: float, time: Array
) -> tuple[Array, Array]:
    """Return u and u' of the cage alone below a drum at rest, from their values at time 0."""
    pole = model.pole(model.cage)
    q = (stretching - pole.conjugate() * stretch) * np.exp(pole * time)
    return q.imag / pole.imag, (pole * q).imag / pole.imag


def tension(model: TwoMasses, stretch: Array, stretching: Array) -> Array:
    """Return T, in N."""
    return model.cage * GRAVITY + model.stiffness * stretch + model.damper * stretching
