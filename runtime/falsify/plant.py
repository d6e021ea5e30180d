"""A discrete-time system under given delays and vertices: how fast it grows, and whether that can be proved."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.numbers import Exact
from ..spectrum import stability
from ..spectrum.characteristic import Characteristic, diagonal_blocks
from ..spectrum.monodromy import Cycle, rough_growth
from ..spectrum.roots import proved_rate, rightmost
from ..spectrum.winding import along_line
from ..systems.model import Model
from ..systems.terms import at_point, tap_matrices
from .ascent import Choices

MAX_DIMENSION = 1000
"""The most states times (delay + 1) for which a monodromy matrix is formed."""

_SMALL_DIMENSION = 64
"""Up to here a constant delay is judged by eigenvalues, and beyond by its characteristic matrix, which stays small."""

_MARGINAL = 1e-12

Lags = tuple[int, ...]


class Plant:
    """The system at a fixed `point` of its polytope. With none, the choices of each step pick a vertex or a mode.

    It remembers what it has found about constant delays, since a bracket asks again and again.
    """

    def __init__(self, model: Model, point: Exact | None) -> None:
        self.point, self._names, self._schedule = point, model.delays, model.schedule
        self.terms = model.equation_terms if point is None else at_point(model.equation_terms, point)
        self._blocks = diagonal_blocks(self.terms)
        self._taps: dict[tuple[Lags, bool], dict[int, Any]] = {}
        self._growth: dict[Lags, float] = {}
        self._stable: dict[Lags, bool | None] = {}

    def dimension(self, lags: Lags) -> int:
        """The number of states times the number of past states that a step reads."""
        delays = dict(zip(self._names, lags, strict=True))
        longest = max(lag.at(delays) for term in self.terms for lag in term.lags)
        return len(self.terms[0].matrices[0]) * (1 + int(longest))

    def constant(self, lags: Lags) -> Choices:
        """One period with constant delays."""
        return np.array([[mode, *lags] for mode in self._schedule])

    def is_long(self, lags: Lags) -> bool:
        """Whether these constant delays are judged by the characteristic matrix."""
        return len(self._schedule) == 1 and self.dimension(lags) > _SMALL_DIMENSION and max(lags, default=0) > 8

    def constant_is_stable(self, lags: Lags) -> bool | None:
        """The verdict of floating point, or None if it has none."""
        if lags not in self._stable:
            self._stable[lags] = self._by_counting(lags) if self.is_long(lags) else self._by_growth(lags)
        return self._stable[lags]

    def _by_growth(self, lags: Lags) -> bool | None:
        rate = self.constant_growth(lags)
        return None if math.isnan(rate) else rate < 1 - _MARGINAL

    def _by_counting(self, lags: Lags) -> bool | None:
        counts = [along_line(equation).count for equation in self._equations(lags)]
        if any(counts):
            return False
        if None in counts:  # a root that is found on or outside the circle still decides, but one inside does not
            return False if self._by_growth(lags) is False else None
        return True

    def constant_growth(self, lags: Lags) -> float:
        """The growth in a step, or nan if it could not be found."""
        if lags not in self._growth:
            if self.is_long(lags):
                self._growth[lags] = math.exp(max(rightmost(equation).real for equation in self._equations(lags)))
            else:
                self._growth[lags] = self.growth(self.constant(lags))
        return self._growth[lags]

    def growth(self, choices: Choices) -> float:
        """The growth in a step when the choices repeat, or nan if it could not be found."""
        return stability.growth(self._cycle(choices, exact=True))

    def rough_growth(self, choices: Choices) -> float:
        """A quick guess at `growth`."""
        return rough_growth(self._cycle(choices, exact=False))

    def provably_grows(self, choices: Choices) -> bool:
        """Whether ball arithmetic shows a growing solution when the choices repeat."""
        lags = tuple(choices[0, 1:].tolist())
        if (choices == choices[0]).all() and len(self.terms[0].matrices) == 1 and self.is_long(lags):
            roots = ((equation, rightmost(equation)) for equation in self._equations(lags))
            return any(root.real > 0 and proved_rate(equation, root) for equation, root in roots)
        return stability.provably_grows(self._cycle(choices, exact=True))

    def _equations(self, lags: Lags) -> Sequence[Characteristic]:
        delays = dict(zip(self._names, lags, strict=True))
        return [Characteristic.of(block, delays, "discrete") for block in self._blocks]

    def _cycle(self, choices: Choices, *, exact: bool) -> Cycle:
        distinct, order = np.unique(choices, axis=0, return_inverse=True)
        steps = [
            [(stack[vertex], lag) for lag, stack in self._tap_matrices(tuple(lags), exact).items()]
            for vertex, *lags in distinct.tolist()
        ]
        cycle = Cycle(steps, order.ravel().tolist())
        if cycle.dimension > MAX_DIMENSION and cycle.depth > 1:
            raise InputError(f"falsify needs states times (delay + 1) <= {MAX_DIMENSION}, not {cycle.dimension}")
        return cycle

    def _tap_matrices(self, lags: Lags, exact: bool) -> dict[int, Any]:
        if (lags, exact) not in self._taps:
            stacks = tap_matrices(self.terms, dict(zip(self._names, lags, strict=True)))
            self._taps[lags, exact] = stacks if exact else {lag: stack.astype(float) for lag, stack in stacks.items()}
        return self._taps[lags, exact]
