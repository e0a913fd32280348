"""The oscillator q'' + 2σq' + ω²q = f: a brake's linkage, and each mode of a rope."""

import cmath

import numpy as np
import scipy

from ...daq.recording import Array

_FADED = 25.0  # e-foldings after which nothing is left of an oscillation


def free_response(omega: float, decay: float, start: float, rate: float, time: Array) -> Array:
    """Return q at rising times (s), from q = `start` and q' = `rate`, however strong the decay."""
    if abs(decay - omega) < 1e-9 * omega:  # at critical damping the two poles would coincide
        decay = omega * (1 + 1e-9)
    root = cmath.sqrt(decay**2 - omega**2)
    fast = -decay - root
    slow = omega**2 / fast
    alive = time[: time.searchsorted(_FADED / max(-slow.real, 1e-12))]
    part = (rate - fast * start) / (slow - fast)
    response = np.zeros(len(time))
    if root.imag:  # the poles are conjugate, and so are their parts
        response[: len(alive)] = 2 * (part * np.exp(slow * alive)).real
    else:
        response[: len(alive)] = part.real * np.exp(slow.real * alive)
        response[: len(alive)] += (start - part.real) * np.exp(fast.real * alive)
    return response


def forced_acceleration(omega: float, decay: float, force: Array, step: float) -> Array:
    """Return q'' from rest under a sampled f, by the trapezoidal rule, which is always stable."""
    s = 2 / step
    difference = s**2 * np.array([1.0, -2.0, 1.0])
    motion = difference + 2 * decay * s * np.array([1, 0, -1]) + omega**2 * np.array([1, 2, 1])
    # The recursion is a banded triangular system, which LAPACK solves by substitution.
    bands, pushed = np.repeat(motion[:, None], len(force), axis=1), np.convolve(force, difference)
    return scipy.linalg.lapack.dtbtrs(bands, pushed[: len(force)], uplo="L")[0]
