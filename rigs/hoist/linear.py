"""A linear system with one input, stepped exactly, and by whole blocks of samples."""

from collections.abc import Callable

import numpy as np
import scipy

from ...daq.recording import Array

_BLOCK = 48  # samples


class LinearSystem:
    """The rates of a state and some outputs, each a row of weights on the state and the input."""

    def __init__(self, rates: Array, outputs: Array, step: float) -> None:
        size = len(rates)
        moved = scipy.linalg.expm(np.vstack([rates, np.zeros(size + 1)]) * step)
        powers = [np.eye(size)]
        for _ in range(_BLOCK):
            powers.append(moved[:-1, :-1] @ powers[-1])
        self._powers = np.array(powers)
        self._pulses = self._powers[:-1] @ moved[:-1, -1]
        """The state so many steps after one step of unit input."""
        self._direct = outputs[:, -1]
        # A block's outputs, from its first state and its inputs.
        since = np.subtract.outer(np.arange(_BLOCK), np.arange(_BLOCK)) - 1
        forced = (self._pulses @ outputs[:, :-1].T)[since.clip(0)] * (since >= 0)[..., None]
        free = outputs[:, :-1] @ self._powers[:-1]
        self._block = (
            np.concatenate([free, forced.transpose(0, 2, 1)], axis=2).reshape(-1, size + _BLOCK).T
        )

    def run(self, state: Array, inputs: Array) -> tuple[Array, Callable[[int], Array]]:
        """Return a row for each output at the inputs' times, and a way to the state at a sample."""
        means = np.zeros((len(inputs) // _BLOCK + 1, _BLOCK))
        means.flat[: len(inputs) - 1] = (inputs[1:] + inputs[:-1]) / 2
        firsts, whole = [state], self._powers[-1]
        for kick in means[:-1] @ self._pulses[::-1]:
            firsts.append(whole @ firsts[-1] + kick)
        outputs = (np.hstack([firsts, means]) @ self._block).reshape(means.size, -1)

        def state_at(sample: int) -> Array:
            block, steps = divmod(sample, _BLOCK)
            pushed = means[block, :steps][::-1] @ self._pulses[:steps]
            return self._powers[steps] @ firsts[block] + pushed

        return outputs[: len(inputs)].T + np.outer(self._direct, inputs), state_at
