"""The characteristic matrix of a delay equation with constant delays, in floats and in balls.

It is s I, or in discrete time exp(s) I, less each term's matrix times its transform. The equation has a solution that
moves like exp(s t) wherever that matrix is singular, so in both times it is stable if all roots s lie to the left.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import flint
import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from ..base.numbers import Exact, Floats, rational, rational_matrix
from ..systems.lags import Delays
from ..systems.terms import Exponential, Term
from .coupling import balancing, coupled_groups

Complexes: TypeAlias = NDArray[Any]

_TAYLOR_TERMS = 22


def diagonal_blocks(terms: Sequence[Term]) -> list[list[Term]]:
    """The equations of the groups of states that can be judged alone, at one point of the polytope.

    A block that is repeated is given once, and it holds only the terms that act within it, and the first.
    """
    blocks = {}
    for group in coupled_groups(term.matrices[0] for term in terms):
        first, *others = (replace(term, matrices=term.matrices[:, group][:, :, group]) for term in terms)
        content = tuple(entry for term in (first, *others) for entry in term.matrices.flat)
        blocks[content] = [first, *(term for term in others if term.matrices.any())]
    return list(blocks.values())


class Transform:
    """A sum of `Exponential`, as a function of s."""

    def __init__(self, summands: Sequence[Exponential]) -> None:
        self.summands = summands
        self.coefficients, self.powers, self.lags = np.array(summands, dtype=float).reshape(-1, 3).T
        self.longest = float(self.lags.max(initial=0))
        self.undelayed = float(self.coefficients[(self.powers == 0) & (self.lags == 0)].sum())

    def with_slope(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """Its values and its derivatives at many points."""
        column = s[:, None]
        parts = self.coefficients * np.exp(-column * self.lags)
        if not self.powers.any():
            return parts.sum(axis=1), parts @ -self.lags
        powers = self.powers.astype(int)
        from_power = powers * column ** np.where(powers, powers - 1, 0)
        value = (parts * column**powers).sum(axis=1)
        slope = (parts * (from_power - self.lags * column**powers)).sum(axis=1)
        if powers.min() < 0:  # the poles at 0 cancel, which floats cannot see
            near = np.abs(s) * self.longest < 1
            scaled = s[near] * self.longest
            value[near], slope[near] = self._taylor(scaled), self._taylor.deriv()(scaled) * self.longest
        return value, slope

    @cached_property
    def _taylor(self) -> Polynomial:
        """The series at 0, in the variable s * longest."""
        series = [Fraction(0)] * _TAYLOR_TERMS
        for coefficient, power, lag in self.summands:
            for k in range(max(power, 0), _TAYLOR_TERMS):
                series[k] += coefficient * (-lag) ** (k - power) / math.factorial(k - power)
        unit = Fraction(self.longest or 1)
        return Polynomial([float(value / unit**k) for k, value in enumerate(series)])

    def ball(self, s: Any) -> Any:
        """An enclosure of its value on a ball."""
        parts = ((-s * rational(lag)).exp() * s**power * rational(factor) for factor, power, lag in self.summands)
        return sum(parts, flint.acb(0))


@dataclass(frozen=True, eq=False)
class Characteristic:
    """The characteristic matrix of one system: a matrix and a transform for each term."""

    discrete: bool
    matrices: Sequence[Exact]
    transforms: Sequence[Transform]

    @staticmethod
    def of(terms: Sequence[Term], delays: Delays, time: str) -> Characteristic:
        """For terms at one point of the polytope, and exact values of their delays."""
        if time == "discrete":
            sums = [[Exponential(tap, 0, Fraction(lag)) for lag, tap in term.taps(delays).items()] for term in terms]
        else:
            sums = [term.transform(delays) for term in terms]
        return Characteristic(time == "discrete", [term.matrices[0] for term in terms], list(map(Transform, sums)))

    @property
    def size(self) -> int:
        return len(self.matrices[0])

    @cached_property
    def longest(self) -> float:
        """The longest lag."""
        return max(transform.longest for transform in self.transforms)

    @cached_property
    def floats(self) -> Floats:
        """The stack of the terms' matrices, in balanced units of the states."""
        stack = np.array(self.matrices, dtype=float)
        stack *= balancing(stack)
        return stack

    def with_slope(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """The matrix and its derivative at many points."""
        factors = np.array([transform.with_slope(s) for transform in self.transforms])
        value, slope = np.tensordot(-factors, self.floats, (0, 0))
        diagonal = np.arange(self.size)
        value[:, diagonal, diagonal] += (np.exp(s) if self.discrete else s)[:, None]
        slope[:, diagonal, diagonal] += np.exp(s)[:, None] if self.discrete else 1
        return value, slope

    def ball(self, s: Any) -> Any:
        """An enclosure of the matrix on a ball, at the working precision."""
        total = flint.acb_mat(self.size, self.size, s.exp() if self.discrete else s)
        for matrix, transform in zip(self._rationals, self.transforms, strict=True):
            total -= flint.acb_mat(flint.arb_mat(matrix)) * transform.ball(s)
        return total

    @cached_property
    def _rationals(self) -> list[Any]:
        return [rational_matrix(matrix) for matrix in self.matrices]

    @cached_property
    def neutral_parts(self) -> dict[float, Floats]:
        """For each lag, the matrix that multiplies the derivative so far back."""
        parts: dict[float, Floats] = {}
        for matrix, transform in zip(self.floats, self.transforms, strict=True):
            for coefficient, power, lag in transform.summands:
                if power == 1:
                    parts[float(lag)] = parts.get(float(lag), 0 * matrix) + float(coefficient) * matrix
        return parts
