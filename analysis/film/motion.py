"""How likely it is that a line goes on as it does, from the way that it has moved so far.

A line's row, slope and bend drift with some process noise, from ruled straight to oscillating fast.
Now and then the noise level changes, or the line turns a corner. Each guess at the last such change
has a Kalman filter, and the likeliest are kept. Rows are in pen widths, and time is in samples.
"""

from collections.abc import Sequence

import numpy as np

from ...daq.recording import Array

_JERKS = np.array([2e-5, 4e-4, 3e-3, 1.5e-2, 1e-1])  # each noise level: the usual change of bend
_CHANGES = (  # the chance in one sample, and the usual jumps of row, slope and bend
    (0.02, (0, 0, 0)),  # only the noise level changes
    (0.004, (0.05, 0.4, 0.03)),  # a corner
    (0.001, (0.3, 3, 0.2)),  # a sharp corner
    (0.00005, (10, 3, 0.2)),  # a step
)
_MEMORY = 40  # samples, after which a line's past no longer matters
_GUESSES = 40
_HEAD_START = 6.0  # a new guess is kept as if it cost this much less, until the rows can judge it
_AGEING = 0.8

Motion = Array
"""The guesses at one line's motion, by guess and field. A leading axis, if any, counts lines."""
_WEIGHT, _YOUTH, _MEAN, _COVARIANCE, _FIELDS = 0, 1, slice(2, 5), slice(5, 14), 14 + len(_JERKS)
_NOISE_LEVEL = slice(14, _FIELDS)  # 1 for the guess's own, and 0 for the others


def _advance() -> Array:
    """Return the matrix that takes a guess one sample on: a Kalman filter's prediction."""
    step = np.array([[1, 1, 0.5], [0, 1, 1], [0, 0, 0.98]])
    matrix = np.eye(_FIELDS)
    matrix[_YOUTH, _YOUTH], matrix[_MEAN, _MEAN] = _AGEING, step.T
    matrix[_COVARIANCE, _COVARIANCE] = np.kron(step, step).T
    matrix[_NOISE_LEVEL, _COVARIANCE] = np.outer(
        _JERKS**2, np.kron([1 / 6, 0.5, 1], [1 / 6, 0.5, 1])
    )
    return matrix


def _changes() -> tuple[Motion, Array]:
    """Return a guess for each change and new noise level, and its chance from each noise level."""
    count = len(_JERKS)
    steps = np.abs(np.arange(count) - np.arange(count)[:, None])
    guesses, chances = np.zeros((len(_CHANGES), count, _FIELDS)), []
    guesses[..., _YOUTH], guesses[..., _NOISE_LEVEL] = _HEAD_START, np.eye(count)
    for guess, (chance, jumps) in zip(guesses, _CHANGES, strict=True):
        guess[:, _COVARIANCE] = np.diag(np.square(jumps)).ravel()
        shares = 0.4**steps if any(jumps) else (steps > 0) * 0.15**steps
        chances.append(chance * shares / shares.sum(axis=1, keepdims=True))
    return guesses.reshape(-1, _FIELDS), np.hstack(chances)


_ADVANCE = _advance()
_NEW_GUESSES, _NEW_CHANCES = _changes()


def unknown_motion() -> Motion:
    """Return the motion of a line that has not been seen yet."""
    motion = np.zeros((_GUESSES, _FIELDS))
    motion[: len(_JERKS), _WEIGHT] = 1 / len(_JERKS)
    motion[:, _NOISE_LEVEL] = np.eye(_GUESSES, len(_JERKS))
    motion[:, _COVARIANCE] = np.diag([1e5, 1, 1e-3]).ravel()
    return motion


def follow(motions: Sequence[Motion], rows: Array, errors: Array) -> tuple[Motion, Array]:
    """Take several lines through the same rows, of which NaN are unseen.

    Return their motions at the end, and the cost to each: minus the log of its likelihood, less
    any part that is the same for all.
    """
    distinct = {each.tobytes(): each for each in motions}
    places = {key: place for place, key in enumerate(distinct)}
    which = [places[each.tobytes()] for each in motions]
    starts, seen = np.stack(list(distinct.values())), np.flatnonzero(np.isfinite(rows))
    if len(seen) <= 2 * _MEMORY:
        ends, costs = _filtered(starts, rows, errors)
        return ends[which], costs[which]
    head, tail = slice(seen[_MEMORY]), slice(seen[-_MEMORY], None)
    end = _filtered(unknown_motion()[None], rows[tail], errors[tail])[0]
    return end.repeat(len(motions), axis=0), _filtered(starts, rows[head], errors[head])[1][which]


def _filtered(motions: Motion, rows: Array, errors: Array) -> tuple[Motion, Array]:
    costs, lines = np.zeros(len(motions)), np.arange(len(motions))[:, None]
    for row, error in zip(rows.tolist(), errors.tolist(), strict=True):
        motions = np.concatenate([motions, _changed(motions)], axis=1) @ _ADVANCE
        logs = np.log(motions[..., _WEIGHT] + 1e-300)
        if not np.isnan(row):
            logs += _correct(motions, row, error)
        best = logs.max(axis=1, keepdims=True)
        chances = np.exp(logs - best)
        total = chances.sum(axis=1, keepdims=True)
        costs -= (best + np.log(total))[:, 0]
        motions[..., _WEIGHT] = chances / total
        ranks = np.argpartition(-logs - motions[..., _YOUTH], _GUESSES)
        motions = motions[lines, ranks[:, :_GUESSES]]
    return motions, costs


def _changed(motions: Motion) -> Motion:
    """Return the guesses that each line changes just now, from where it most likely is."""
    chances = motions[:, None, :, _WEIGHT]
    chances = chances / chances.sum(axis=2, keepdims=True)
    usual = chances @ motions
    off = motions[..., _MEAN] - usual[..., _MEAN]
    scatter = (chances * off.swapaxes(1, 2)) @ off
    new = np.tile(_NEW_GUESSES, (len(motions), 1, 1))
    new[..., _WEIGHT] = usual[:, 0, _NOISE_LEVEL] @ _NEW_CHANCES
    new[..., _MEAN] = usual[..., _MEAN]
    new[..., _COVARIANCE] += usual[..., _COVARIANCE] + scatter.reshape(-1, 1, 9)
    return new


def _correct(motions: Motion, row: float, error: float) -> Array:
    """Bring the guesses up to date with a row, and return the log of its likelihood by each."""
    means, covariances = motions[..., _MEAN], motions[..., _COVARIANCE]
    innovations, variances = row - means[..., 0], covariances[..., 0] + error**2
    gains = covariances[..., :3] / variances[..., None]
    means += gains * innovations[..., None]
    covariances -= gains.repeat(3, axis=2) * np.tile(covariances[..., :3], 3)
    return -0.5 * (innovations**2 / variances + np.log(variances))
