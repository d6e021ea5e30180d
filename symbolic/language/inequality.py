"""Strict linear matrix inequalities, and where each one is imposed."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from ..algebra.matrix import Matrix, zeros
from ..algebra.scalars import ONE, ZERO, Scalar, canonical
from ..algebra.terms import Term, factor
from ..algebra.words import Sizes, Symbol
from .domain import Fact


class Span(NamedTuple):
    """The values that a time-varying delay, or its rate, takes in one case."""

    delay: Scalar
    low: Scalar
    high: Scalar


@dataclass(frozen=True)
class Scope:
    """An inequality is imposed if all `guards` hold: at both ends of each span, or at `every` integer in it."""

    guards: tuple[Fact, ...] = ()
    spans: tuple[Span, ...] = ()
    every: bool = False

    def widest(self, gap: Scalar) -> Scalar:
        """The largest value of a window's length over all that one inequality stands for."""
        ends = {symbol: high if gap.coeff(symbol) > ZERO else low for symbol, low, high in self.spans}
        return canonical(gap if self.every else gap.xreplace(ends))


class Coincidence(NamedTuple):
    """Where `gap` <= 0, the entry `block` of the augmented vector is the sum of its `share`s of earlier entries."""

    block: int
    same_as: int
    gap: Scalar
    share: Scalar = ONE


@dataclass(frozen=True)
class Form:
    """The matrix ``coefficient * L' weight L``, where L is `coordinates`."""

    coefficient: Scalar
    weight: Matrix
    coordinates: Matrix

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        parts = factor(self.weight, str(self.weight))
        return tuple(term.congruence(self.coordinates).scaled(self.coefficient) for term in parts)


@dataclass(frozen=True)
class Inequality:
    """The sum of `terms` is positive definite (``">"``) or negative definite (``"<"``)."""

    name: str = field(compare=False)
    sense: Literal["<", ">"]
    sizes: Sizes
    terms: tuple[Term, ...]
    scope: Scope = Scope()
    labels: tuple[str, ...] = ()
    coincidences: tuple[Coincidence, ...] = ()
    forms: tuple[Form, ...] = field(default=(), compare=False)
    """The quadratic forms that the terms came from, as long as no transformation has mixed them."""
    control_point: bool = field(default=False, compare=False)
    """Whether it only serves to carry another inequality from the ends of a delay's range to the delays between."""

    @cached_property
    def matrix(self) -> Matrix:
        """The blocks, multiplied out."""
        return sum((term.expand() for term in self.terms), zeros(self.sizes))

    @property
    def spans(self) -> tuple[Span, ...]:
        """The spans of the delays that it depends on."""
        used = self.free_symbols.union(*(item.gap.free_symbols for item in self.coincidences))
        return tuple(span for span in self.scope.spans if span.delay in used)

    @property
    def sign(self) -> int:
        return 1 if self.sense == ">" else -1

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The decision variables and the data, in order of appearance."""
        variables = (term.variable for term in self.terms if term.variable)
        others = (symbol for term in self.terms for side in term.factors for symbol in side.symbols)
        return tuple(dict.fromkeys([*variables, *others]))

    @property
    def free_symbols(self) -> set[Scalar]:
        return set().union(*(term.free_symbols for term in self.terms))


def positive(matrix: Matrix, name: str = "") -> Inequality:
    """The condition that a matrix is positive definite."""
    name = name or str(matrix)
    return Inequality(name, ">", matrix.rows, factor(matrix, name))
