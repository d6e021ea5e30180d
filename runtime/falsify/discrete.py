"""Witnesses of instability in discrete time: constant delays, then periodic delay and vertex sequences."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, combinations, groupby, islice, permutations, product
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.numbers import Exact
from ..spectrum import monodromy
from ..systems.delays import MATRICES, Bounds
from ..systems.model import Model
from .ascent import Choices, Game, ascents, cycles
from .witness import MAX_POINTS, Falsification, interior_points

MAX_DIMENSION = 1000


class _Candidate(NamedTuple):
    """`point` holds the weights of a fixed point in the polytope. Without one, the choices pick the vertices."""

    growth: float
    choices: Choices
    point: Exact | None


class _Hunt:
    def __init__(self, model: Model, bounds: Bounds) -> None:
        self.model, self.bounds = model, [(int(low), int(high)) for low, high in bounds.values()]
        self.stacks = [model.closed[name] for name in ("A", *(MATRICES[letter] for letter in bounds))]
        size = len(self.stacks[0][0]) * (1 + max((high for _, high in self.bounds), default=0))
        if size > MAX_DIMENSION:
            raise InputError(f"falsify needs states times (delay + 1) <= {MAX_DIMENSION}, not {size}")

    def at(self, point: Exact | None) -> list[Exact]:
        return self.stacks if point is None else [np.tensordot(point, stack, 1)[None] for stack in self.stacks]

    def tried(self, stacks: Sequence[Any], choices: Choices, point: Exact | None) -> _Candidate:
        return _Candidate(monodromy.growth(_steps(stacks, choices)), choices, point)

    def constants(self) -> Iterator[_Candidate]:
        """Each constant delay, at each point. With several delays, a grid of them."""
        most = None if len(self.bounds) < 2 else round(400 ** (1 / len(self.bounds)))
        axes = [
            np.unique(np.linspace(low, high, most or high - low + 1).round().astype(int)) for low, high in self.bounds
        ]
        for point in [None] if self.model.steps or len(self.model.vertices) == 1 else interior_points(self.model):
            stacks = [stack.astype(float) for stack in self.at(point)]
            for lags in product(*axes):
                yield self.tried(stacks, np.array([[mode, *lags] for mode in self.model.schedule]), point)

    def sequences(self, best: _Candidate, effort: int) -> Iterator[_Candidate]:
        model, random = self.model, np.random.default_rng(0)
        fixed = model.uncertainty == "constant" and len(model.vertices) > 1
        if all(low == high for low, high in self.bounds) and (fixed or model.steps or len(model.vertices) == 1):
            return
        if len(model.vertices) > 1 and not fixed and not model.steps:  # short cycles, which need no start that survives
            stacks, corners = [stack.astype(float) for stack in self.stacks], range(len(model.vertices))
            for cycle in islice(chain(combinations(corners, 2), permutations(corners, 3)), MAX_POINTS):
                for lags in zip(*self.bounds, strict=True) if self.bounds else [()]:
                    yield self.tried(stacks, np.array([[vertex, *lags] for vertex in cycle]), None)
        for point in [best.point, *interior_points(model)[: min(len(model.vertices), 8)]] if fixed else [None]:
            A, *Ad = stacks = [stack.astype(float) for stack in self.at(point)]
            game = Game(A, Ad, self.bounds, model.schedule if model.steps else None)
            rate = max(best.growth, 0.01 ** (1 / (game.depth + 1)))
            for choices in ascents(game, rate, 2 * effort if fixed else 5 * effort, random):
                distinct = {cycle.tobytes(): cycle for cycle in cycles(choices, len(model.schedule), 8)}
                yield max((self.tried(stacks, cycle, point) for cycle in distinct.values()), key=_merit)

    def is_witness(self, candidate: _Candidate) -> bool:
        return (
            candidate.growth > 1
            and monodromy.proved_stable(_steps(self.at(candidate.point), candidate.choices)) is False
        )


def _merit(candidate: _Candidate) -> tuple[float, int]:
    return round(candidate.growth, 10), -len(candidate.choices)


def _steps(stacks: Sequence[Any], choices: Choices) -> list[monodromy.Step]:
    matrices = [list(stack) for stack in stacks]
    return [
        [(stack[vertex], lag) for stack, lag in zip(matrices, (0, *lags), strict=True)]
        for vertex, *lags in choices.tolist()
    ]


def falsify(model: Model, bounds: Bounds, settings: Mapping[str, int | float], effort: int = 1) -> Falsification:
    hunt = _Hunt(model, bounds)
    constants = list(hunt.constants())
    ranges = _stable_ranges(constants) if len(bounds) == 1 else None
    best = max(constants, key=_merit)
    found = hunt.is_witness(best)
    for candidate in () if found else hunt.sequences(best, effort):
        if _merit(candidate) > _merit(best):
            best = candidate
            if found := hunt.is_witness(best):
                break
    if not found:
        text = f"No witness was found, which proves nothing. The largest growth seen is {best.growth:.6g} a step."
        return Falsification("not found", text, dict(settings), best.growth, stable_ranges=ranges)
    return _witness(best, model, dict(settings), ranges)


def _stable_ranges(constants: Sequence[_Candidate]) -> list[tuple[float, float]]:
    worst: dict[int, float] = {}
    for growth, choices, _ in constants:
        worst[int(choices[0, 1])] = max(growth, worst.get(int(choices[0, 1]), 0))
    runs = (list(run) for stable, run in groupby(worst, key=lambda lag: worst[lag] < 1 - 1e-12) if stable)
    return [(run[0], run[-1]) for run in runs]


def _witness(best: _Candidate, model: Model, settings: dict[str, int | float], ranges: Any) -> Falsification:
    rows = best.choices.tolist()
    rows = rows if model.steps else min(rows[shift:] + rows[:shift] for shift in range(len(rows)))
    rows = rows[:1] if all(row[1:] == rows[0][1:] for row in rows) and model.steps else rows
    delays = [lags[0] if len(lags) == 1 else lags for _, *lags in rows if lags]
    moving = best.point is None and len(model.vertices) > 1 and not model.steps
    vertices = [row[0] + 1 for row in rows] if moving else None
    weights = None if best.point is None else [float(weight) for weight in best.point]
    listed = {"delays": delays, "vertices": vertices, "fixed weights of the vertices": weights}
    parts = [f"the {name} {', '.join(map(str, values))}" for name, values in listed.items() if values]
    how = f" with {' and '.join(parts)}" + ", repeated" * (len(rows) > 1) if parts else ""
    rounded = " The proof is for the rounded matrices." * model.rounded
    text = f"The state grows by the factor {best.growth:.7g} a step{how}.{rounded}"
    return Falsification("unstable", text, settings, best.growth, delays, vertices, weights, ranges)
