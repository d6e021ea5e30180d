"""Witnesses of instability in continuous time: constant delays, at fixed points of the polytope."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import reduce
from itertools import product, zip_longest
from typing import NamedTuple

import numpy as np

from ..base.numbers import Exact, decimal, plain
from ..search.extreme import halfway
from ..spectrum.crossings import crossings, stable_intervals
from ..spectrum.roots import proves_growth, rightmost
from ..systems.delays import MATRICES, Bounds
from ..systems.model import Model
from .witness import Falsification, interior_points

Intervals = list[tuple[float, float]]


class _Candidate(NamedTuple):
    root: complex
    point: Exact
    lags: tuple[Fraction, ...]


def _matrices(model: Model, point: Exact) -> list[Exact]:
    return [np.tensordot(point, model.closed[name], 1) for name in ("A", *map(MATRICES.__getitem__, model.delays))]


def _common(first: Intervals, second: Intervals) -> Intervals:
    pairs = ((max(a, c), min(b, d)) for a, b in first for c, d in second)
    return [(low, high) for low, high in pairs if low <= high]


def _stable_at(model: Model, point: Exact, low: Fraction, high: Fraction) -> Intervals:
    A, Ad = (matrix.astype(float) for matrix in _matrices(model, point))
    return _common(stable_intervals(A, Ad, float(high)), [(float(low), float(high))])


def stable_ranges(model: Model, low: Fraction, high: Fraction) -> Intervals:
    """For a system with one delay, its stable constant values at all the points of the polytope that are tried."""
    return reduce(_common, (_stable_at(model, point, low, high) for point in interior_points(model)))


def _gaps(stable: Intervals, low: Fraction, high: Fraction) -> list[Fraction]:
    """A short number in each of the first ranges that are not stable."""
    ends = [low, *(decimal(end) for span in stable for end in span), high]
    gaps = [(a, b) for a, b in zip(ends[::2], ends[1::2], strict=True) if float(a) < float(b)][:3]
    return [halfway(a, min(b, 3 * a or b), False, Fraction(0)) or a for a, b in gaps]


def _candidates(model: Model, point: Exact, bounds: Bounds, stable: Intervals | None) -> Iterator[_Candidate]:
    """With one delay, those outside its `stable` intervals at this point. With several, a grid."""
    matrices = [matrix.astype(float) for matrix in _matrices(model, point)]
    if stable is None:
        guesses, parts = [], 4 if len(bounds) < 3 else 1
        axes = [{low + (high - low) * part / parts for part in range(parts + 1)} for low, high in bounds.values()]
    else:
        guesses = [1j * crossing.frequency for crossing in crossings(*matrices)]
        axes = [{*(_gaps(stable, *bounds["h"]) or bounds["h"][1:])}]
    for lags in product(*map(sorted, axes)):
        yield _Candidate(rightmost(matrices, [0, *map(float, lags)], guesses), point, lags)


def falsify(model: Model, bounds: Bounds, settings: Mapping[str, int | float]) -> Falsification:
    points = interior_points(model)
    stable = [_stable_at(model, point, *bounds["h"]) for point in points if len(bounds) == 1]
    ranges = reduce(_common, stable) if stable else None
    found = (item for point, own in zip_longest(points, stable) for item in _candidates(model, point, bounds, own))
    candidates = sorted(found, key=lambda candidate: -candidate.root.real)
    for root, point, lags in candidates[:5]:
        if root.real > -1e-9 * abs(root) and proves_growth(_matrices(model, point), [Fraction(0), *lags], root):
            weights = [float(weight) for weight in point] if len(point) > 1 else None
            parts = [f"the constant delay {h} = {plain(lag)}" for h, lag in zip(bounds, lags, strict=True)]
            parts += [f"the fixed weights of the vertices {', '.join(map(str, weights))}"] if weights else []
            text = f"The state grows like exp({root.real:.4g} t)" + f" with {' and '.join(parts)}" * bool(parts) + "."
            delays = [plain(lags[0])] if len(lags) == 1 else [list(map(plain, lags))] * bool(lags)
            text += " The proof is for the rounded matrices." * model.rounded
            return Falsification("unstable", text, dict(settings), root.real, delays, None, weights, ranges)
    growth = candidates[0].root.real
    text = f"No witness was found among constant delays, which proves nothing. The largest rate seen is {growth:.4g}."
    return Falsification("not found", text, dict(settings), growth, stable_ranges=ranges)
