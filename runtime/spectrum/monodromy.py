"""The monodromy matrix of x(k+1) = sum of M(k) x(k - lag(k)), which maps the past over one period, in floats."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.numbers import Floats
from .coupling import balancing, coupled_groups

Step: TypeAlias = Sequence[tuple[NDArray[Any], int]]
"""One step, as pairs of a matrix and the delay of the state that it multiplies."""

MAX_DIMENSION = 3000

_NOISE = 1e-15
_TRUSTED_ERROR = 1e-8
_KRYLOV_VECTORS = 24


@dataclass(frozen=True, eq=False)
class Cycle:
    """A periodic system: its distinct steps, and which of them is taken at each time of the period."""

    steps: Sequence[Step]
    order: Sequence[int]

    @property
    def matrices(self) -> list[NDArray[Any]]:
        return [matrix for step in self.steps for matrix, _ in step]

    @property
    def states(self) -> int:
        return len(self.steps[0][0][0])

    @cached_property
    def depth(self) -> int:
        """How many states, from the present one backwards, a step may read."""
        return 1 + max(lag for step in self.steps for _, lag in step)

    @property
    def dimension(self) -> int:
        return self.states * self.depth

    def mapped(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Cycle:
        return Cycle([[(change(matrix), lag) for matrix, lag in step] for step in self.steps], self.order)

    def parts(self) -> list[Cycle]:
        """The diagonal blocks, each without the delays that it does not use. The fastest one decides the growth."""
        parts = []
        for group in coupled_groups(self.matrices):
            block = np.ix_(group, group)
            steps = [
                [(matrix[block], lag if matrix[block].any() else 0) for matrix, lag in step] for step in self.steps
            ]
            parts.append(Cycle(steps, self.order))
        return parts


class Estimate(NamedTuple):
    """The growth in a step. It is not `trusted` if errors of the size of rounding change the monodromy matrix."""

    growth: float
    trusted: bool


def estimate(cycle: Cycle) -> Estimate:
    """The spectral radius of the monodromy matrix, to the power 1/period.

    A direction that shrinks for long is lost to rounding or underflow, and may be the one that grows in the end. So one
    trajectory is also followed with noise in every direction, and must end where the matrix says.
    """
    if cycle.dimension > MAX_DIMENSION:
        raise InputError(f"an exact analysis needs states times (delay + 1) <= {MAX_DIMENSION}, not {cycle.dimension}")
    cycle = cycle.mapped(lambda matrix: matrix.astype(float))
    factors = balancing(cycle.matrices)
    cycle = cycle.mapped(lambda matrix: matrix * factors)
    random = np.random.default_rng(0)
    probe = random.normal(size=cycle.dimension)
    noise = random.normal(size=(len(cycle.order), cycle.states))
    with np.errstate(all="ignore"):
        ends, exponent = _after_period(cycle, np.column_stack([np.eye(cycle.dimension), probe]), noise)
    if not np.isfinite(ends).all():
        return Estimate(math.nan, False)
    monodromy, disturbed = ends[:, :-1], ends[:, -1]
    radius = _spectral_radius(monodromy)
    error = np.abs(disturbed - monodromy @ probe).max()
    return Estimate(_per_step(radius, exponent, cycle), bool(error <= _TRUSTED_ERROR * radius))


def rough_growth(cycle: Cycle) -> float:
    """A quick guess at the growth of a cycle of floats, good only for ranking many of them."""
    with np.errstate(all="ignore"):
        monodromy, exponent = _after_period(cycle, np.eye(cycle.dimension))
    if not np.isfinite(monodromy).all():
        return 0.0
    # A period that outlasts the delay damps all but a few directions, and a small Krylov space holds those.
    if cycle.dimension > 2 * _KRYLOV_VECTORS and 4 * len(cycle.order) >= cycle.depth:
        monodromy = _on_krylov_space(monodromy)
    return _per_step(_spectral_radius(monodromy), exponent, cycle)


def _after_period(cycle: Cycle, starts: Floats, noise: Floats | None = None) -> tuple[Floats, int]:
    """Where each column of past states is after a period, divided by 2^exponent. `noise` disturbs the last column."""
    depth, exponent = cycle.depth, 0
    rows = starts.reshape(depth, cycle.states, -1)  # x(time) is rows[-time % depth], and older states follow it
    for time, place in enumerate(cycle.order):
        new: Any = 0
        for matrix, lag in cycle.steps[place]:
            new = new + matrix @ rows[(lag - time) % depth]
        size = np.abs(new).max()
        if noise is not None:
            new[:, -1] += noise[time] * (_NOISE * size + 1e-290)
        rows[(-time - 1) % depth] = new
        if not 1e-40 < size < 1e40 and (shift := math.frexp(np.abs(rows).max())[1]):
            rows, exponent = np.ldexp(rows, -shift), exponent + shift
    return np.roll(rows, len(cycle.order), axis=0).reshape(cycle.dimension, -1), exponent


def _spectral_radius(matrix: Floats) -> float:
    used = np.flatnonzero(matrix.any(axis=0))
    return float(np.abs(np.linalg.eigvals(matrix[np.ix_(used, used)])).max(initial=0))


def _per_step(radius: float, exponent: int, cycle: Cycle) -> float:
    return float(2 ** ((math.log2(radius) + exponent) / len(cycle.order))) if radius else 0.0


def _on_krylov_space(matrix: Floats) -> Floats:
    """A small matrix with nearly the same largest eigenvalues, by Arnoldi's method."""
    basis = np.zeros((0, len(matrix)))
    vector = np.random.default_rng(0).normal(size=len(matrix))
    for _ in range(_KRYLOV_VECTORS):
        length = np.linalg.norm(vector)
        for _ in range(2):  # one pass of Gram-Schmidt leaves rounding errors along the basis
            vector = vector - (basis @ vector) @ basis
        if np.linalg.norm(vector) <= 1e-12 * length:
            break
        basis = np.vstack([basis, vector / np.linalg.norm(vector)])
        vector = matrix @ basis[-1]
    return basis @ matrix @ basis.T
