"""A virtual rim: a closed frame of straight beams, on soft spokes."""

from dataclasses import dataclass

import numpy as np

from ...daq.recording import Array

NODES = 120
ANGLES = 2 * np.pi * np.arange(NODES) / NODES
_SLENDERNESS = 60.0  # the rim's radius over its section's radius of gyration
_SPOKES = 1e-3  # at each node, beside a bending stiffness and a radius of 1


@dataclass(frozen=True, eq=False)
class Influences:
    """What a unit load at each node (column) does at each node (row), for R = 1 and EI = 1."""

    inward: Array
    tilt: Array
    """Of the rim's normal, toward larger angles."""
    moment: Array
    """Positive where the rim is flattened."""


def _beam(length: float) -> Array:
    """Return a beam's stiffness, for the shifts along and across it and the turn at each end."""
    stiffness = np.zeros((6, 6))
    stiffness[np.ix_((0, 3), (0, 3))] = _SLENDERNESS**2 / length * np.array([[1, -1], [-1, 1]])
    shape = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    arms = np.array([1, length, 1, length])
    stiffness[np.ix_((1, 2, 4, 5), (1, 2, 4, 5))] = shape * np.outer(arms, arms) / length**3
    return stiffness


def influences(drag: float) -> Influences:
    """Return the frame's answer to an inward force with `drag` times it toward larger angles."""
    half = np.pi / NODES
    # A node moves along the rim, moves inward, and turns; a beam lies half a step askew of both.
    askew = np.eye(6)
    for at, angle in ((0, half), (3, -half)):
        cos, sin = np.cos(angle), np.sin(angle)
        askew[at : at + 2, at : at + 2] = [[cos, sin], [-sin, cos]]
    beam = askew.T @ _beam(2 * np.sin(half)) @ askew
    frame = np.diag(np.tile([_SPOKES, _SPOKES, 0], NODES))
    ends = (3 * np.arange(NODES)[:, None] + np.arange(6)) % (3 * NODES)
    for each in ends:
        frame[np.ix_(each, each)] += beam
    load = np.zeros((NODES, 3))
    load[0, :2] = drag, 1
    load[:, 0] -= drag / NODES  # the spokes take the torque evenly
    moved = np.linalg.solve(frame, load.ravel())
    moments = (moved[ends] @ beam.T)[:, 2]
    apart = (np.arange(NODES)[:, None] - np.arange(NODES)) % NODES
    return Influences(moved[1::3][apart], moved[2::3][apart], moments[apart])
