"""The constant delays for which dx/dt = A x(t) + Ad x(t - h) is stable, from where roots cross the imaginary axis.

A root i w exists at the delay h if and only if i w is an eigenvalue of A + Ad exp(-i a) with a = w h modulo 2 pi.
The angles a come from the eigenvalues of a quadratic pencil (Chen, Gu, Nett 1995). As h grows, the roots cross in the
direction in which those eigenvalues do as a grows (Li, Niculescu, Cela 2015).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.linalg

from ..errors import InputError
from ..numbers import Floats

MAX_STATES = 25
MAX_CROSSINGS = 100_000
_NUDGE = 1e-5
"""Angles that are closer than this count as one."""


class Crossing(NamedTuple):
    """At each delay (angle + 2 pi m) / frequency, the number of unstable roots changes by `change`."""

    angle: float
    frequency: float
    change: int


def _balanced(A: Floats, Ad: Floats) -> tuple[Floats, Floats]:
    scale = scipy.linalg.matrix_balance(np.abs(A) + np.abs(Ad), permute=False, separate=True)[1][0]
    return A * scale / scale[:, None], Ad * scale / scale[:, None]


def _eigenvalues(A: Floats, Ad: Floats, angle: float) -> list[complex]:
    return [complex(value) for value in np.linalg.eigvals(A + Ad * np.exp(-1j * angle))]


def _angles(A: Floats, Ad: Floats) -> list[float]:
    size = max(np.abs(A).max(), np.abs(Ad).max())
    one, whole = np.eye(len(A)) / size, np.eye(len(A) ** 2)
    pencil = np.block([[0 * whole, whole], [-np.kron(one, Ad), -np.kron(A, one) - np.kron(one, A)]])
    points = scipy.linalg.eigvals(pencil, scipy.linalg.block_diag(whole, np.kron(Ad, one)))
    points = points[np.isfinite(points)]
    angles = np.sort(-np.angle(points[np.abs(np.abs(points) - 1) < 1e-2]) % (2 * np.pi))
    return [float(angle) for angle in angles if _NUDGE < angle < 2 * np.pi - _NUDGE]


def _unstable(A: Floats, Ad: Floats, angle: float) -> list[complex]:
    """Those that are to the right and above the real axis."""
    return [value for value in _eigenvalues(A, Ad, angle) if value.real > 0 and value.imag > 0]


def crossings(A: Floats, Ad: Floats) -> Iterator[Crossing]:
    """The pencil only suggests angles. Between them, each eigenvalue that changes sides is followed by bisection."""
    if len(A) > MAX_STATES:
        raise InputError(f"the exact stable delays are found for up to {MAX_STATES} states, not {len(A)}")
    A, Ad = _balanced(A, Ad)
    angles = _angles(A, Ad) if Ad.any() else []
    edges = np.concatenate(
        [np.linspace(_NUDGE, 2 * np.pi - _NUDGE, 65), *(np.add(angles, s * _NUDGE) for s in (-1, 1))]
    )
    edges = np.unique(np.concatenate([edges, np.convolve(angles, [0.5, 0.5], "valid") if len(angles) > 1 else []]))
    counts = [len(_unstable(A, Ad, edge)) for edge in edges]
    pending = [item for item in zip(edges, edges[1:], counts, counts[1:], strict=False) if item[2] != item[3]]
    while pending:
        low, high, before, after = pending.pop()
        if high - low > 1e-13:
            count = len(_unstable(A, Ad, middle := (low + high) / 2))
            halves = [(low, middle, before, count), (middle, high, count, after)]
            pending += [half for half in halves if half[2] != half[3]]
            continue
        inside = _unstable(A, Ad, high if after > before else low)
        for value in sorted(inside, key=lambda value: min(value.real, value.imag))[: abs(after - before)]:
            if value.real < value.imag:  # otherwise it only passed the real axis
                yield Crossing(low, value.imag, 2 if after > before else -2)


def stable_intervals(A: Floats, Ad: Floats, limit: float) -> list[tuple[float, float]]:
    """All stable intervals of h within [0, limit], in floating point. A crossing itself is not stable."""
    found, (A, Ad) = list(crossings(A, Ad)), _balanced(A, Ad)
    noise = 1e-13 * max(np.abs(A).max(), np.abs(Ad).max())
    start = _eigenvalues(A, Ad, 0)
    fixed = [
        value
        for value in start
        if all(np.abs(np.subtract(_eigenvalues(A, Ad, a), value)).min() <= noise for a in (1, 2))
    ]
    if any(abs(value) <= noise for value in start) or any(value.real >= -noise for value in fixed):
        return []
    nudged = _eigenvalues(A, Ad, _NUDGE)
    events = [(0.0, sum(value.real > noise for value in start))]
    for value in (value for value in start if value.imag > noise):  # a crossing at an angle below _NUDGE
        near = min(nudged, key=lambda other: abs(other - value))
        if (change := int(near.real > 0) - int(value.real > noise)) != 0:
            events.append((max(0, _NUDGE * value.real / (value.real - near.real) / value.imag), 2 * change))
    for value in (value for value in start if abs(value.real) < 1e-3 * value.imag):  # and its returns
        ends = [min(_eigenvalues(A, Ad, a), key=lambda other: abs(other - value)).real for a in (-_NUDGE, _NUDGE)]
        if (ends[0] > 0) != (ends[1] > 0):
            angle = 2 * math.pi + _NUDGE * (ends[0] + ends[1]) / (ends[0] - ends[1])
            found.append(Crossing(angle, value.imag, 2 if ends[1] > 0 else -2))
    for angle, frequency, change in found:
        if (turns := math.floor((limit * frequency - angle) / (2 * math.pi)) + 1) > MAX_CROSSINGS:
            raise InputError(f"more than {MAX_CROSSINGS} roots cross up to h = {limit:g}; give a smaller bound")
        events += [((angle + 2 * math.pi * turn) / frequency, change) for turn in range(turns)]
    return _runs(sorted(event for event in events if event[0] <= limit), limit)


def _runs(events: list[tuple[float, int]], limit: float) -> list[tuple[float, float]]:
    intervals, unstable = [], 0
    for (delay, change), (following, _) in zip(events, [*events[1:], (math.inf, 0)], strict=True):
        unstable += change
        if unstable == 0 and following - delay > 1e-9 * delay:
            intervals.append((float(delay), float(min(following, limit))))
    return intervals
