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

from ..base.errors import InputError
from ..base.numbers import Floats
from .roots import resolves, rightmost

MAX_STATES = 25
MAX_CROSSINGS = 100_000
_NUDGE = 1e-5
"""Angles that are closer than this count as one."""

_MOST_DOUBTS = 24
"""How many intervals with few unstable roots are also judged by their rightmost root."""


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


def _noise(A: Floats, Ad: Floats) -> float:
    return float(1e-13 * max(np.abs(A).max(), np.abs(Ad).max()))


def _counts(A: Floats, Ad: Floats, angle: float) -> tuple[int, int]:
    """The eigenvalues to the right, and those of them above the real axis. Either alone can hide a crossing."""
    right = [value for value in _eigenvalues(A, Ad, angle) if value.real > _noise(A, Ad)]
    return len(right), sum(value.imag > _noise(A, Ad) for value in right)


def _nearest(values: list[complex], value: complex) -> complex:
    return min(values, key=lambda other: abs(other - value))


def crossings(A: Floats, Ad: Floats) -> Iterator[Crossing]:
    """The pencil only suggests angles. Between them, each eigenvalue that changes sides is followed by bisection."""
    if len(A) > MAX_STATES:
        raise InputError(f"the exact stable delays are found for up to {MAX_STATES} states, not {len(A)}")
    A, Ad = _balanced(A, Ad)
    angles, noise = np.array(_angles(A, Ad) if Ad.any() else []), _noise(A, Ad)
    grid = np.linspace(_NUDGE, 2 * np.pi - _NUDGE, 64)
    edges = np.unique(np.concatenate([grid, angles - _NUDGE, angles + _NUDGE, (angles[1:] + angles[:-1]) / 2]))
    counts = [_counts(A, Ad, edge) for edge in edges]
    for low, last, before, after in zip(edges, edges[1:], counts, counts[1:], strict=False):
        for _ in range(4 * len(A)):  # rounding noise can make the counts flicker without end
            if before == after:
                break
            high = last
            while high - low > 1e-13:
                middle = (low + high) / 2
                low, high = (middle, high) if _counts(A, Ad, middle) == before else (low, middle)
            old, new = _eigenvalues(A, Ad, low), _eigenvalues(A, Ad, high)
            for value in (value for value in old if value.imag > 1e4 * noise):
                new.remove(moved := _nearest(new, value))
                if change := int(moved.real > noise) - int(value.real > noise):
                    yield Crossing(low, value.imag, 2 * change)
            low, before = high, _counts(A, Ad, high)


def stable_intervals(A: Floats, Ad: Floats, limit: float) -> list[tuple[float, float]]:
    """All stable intervals of h within [0, limit], in floating point. A crossing itself is not stable."""
    A, Ad = _balanced(A, Ad)
    noise, start, others = _noise(A, Ad), _eigenvalues(A, Ad, 0), [_eigenvalues(A, Ad, angle) for angle in (1, 2)]
    fixed = [value for value in start if all(abs(_nearest(other, value) - value) <= noise for other in others)]
    if any(abs(value) <= noise for value in start) or any(value.real >= -noise for value in fixed):
        return []
    found, events = list(crossings(A, Ad)), [(0.0, sum(value.real > noise for value in start))]
    for value in (value for value in start if value.imag > noise):  # crossings at angles within _NUDGE of zero
        before, after = (_nearest(_eigenvalues(A, Ad, angle), value).real for angle in (-_NUDGE, _NUDGE))
        if change := int(after > noise) - int(value.real > noise):
            events.append((max(0, _NUDGE * value.real / (value.real - after) / value.imag), 2 * change))
        if change := int(after > noise) - int(before > noise):
            found.append(Crossing(2 * math.pi + _NUDGE * (before + after) / (before - after), value.imag, 2 * change))
    for angle, frequency, change in found:
        if (turns := math.floor((limit * frequency - angle) / (2 * math.pi)) + 1) > MAX_CROSSINGS:
            raise InputError(f"more than {MAX_CROSSINGS} roots cross up to h = {limit:g}; give a smaller bound")
        events += [((angle + 2 * math.pi * turn) / frequency, change) for turn in range(turns)]
    return _runs([A, Ad], sorted(event for event in events if event[0] <= limit), limit)


def _runs(matrices: list[Floats], events: list[tuple[float, int]], limit: float) -> list[tuple[float, float]]:
    """Rounding can miscount a multiple root, so near stability the rightmost root has the last word."""
    intervals, unstable, doubts = [], 0, 0
    for (delay, change), (following, _) in zip(events, [*events[1:], (math.inf, 0)], strict=True):
        unstable += change
        if following - delay <= 1e-9 * delay:
            continue
        places = (delay + (min(following, limit) - delay) * 0.382**power for power in range(1, 9))
        near = unstable <= 4 and (doubts := doubts + 1) <= _MOST_DOUBTS
        if near and (inside := next((place for place in places if resolves(matrices, place)), None)):
            root = rightmost(matrices, [0, inside])
            if abs(root.real) > 1e-6 * abs(root):
                unstable = 0 if root.real < 0 else max(unstable, 2)
        if unstable == 0:
            intervals.append((float(delay), float(min(following, limit))))
    return intervals
