"""Functionals: sums of quadratic forms, kept as their author wrote them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import sympy as sp

from ..algebra.matrix import Matrix, bmat
from ..algebra.scalars import ONE, ZERO, Operand, Scalar, as_scalar, canonical, is_scalar, signed_sum
from ..algebra.terms import require_symmetric
from ..errors import DerivationError, ShapeError
from ..hooks import as_mathematics
from .signals import Range, Vector, col, is_continuous, k, refuse_capture, spell_summed, t, unbound, whole_number


@dataclass(frozen=True)
class Quadratic:
    """``coefficient * vector' weight vector``, summed over `ranges` (innermost first)."""

    coefficient: Scalar
    weight: Matrix
    vector: Vector
    ranges: tuple[Range, ...] = ()

    @property
    def free_symbols(self) -> set[Scalar]:
        inside = self.coefficient.free_symbols | self.weight.free_symbols | self.vector.free_symbols
        return unbound(inside, self.ranges)

    def subs(self, values: Mapping[Scalar, Scalar]) -> Quadratic:
        return Quadratic(
            canonical(self.coefficient.xreplace(values)),
            self.weight.subs(values),
            self.vector.subs(values),
            tuple(limits.subs(values) for limits in self.ranges),
        )

    def __str__(self) -> str:
        return str(Functional((self,)))


@dataclass(frozen=True, repr=False)
class Functional:
    """A sum of quadratic terms. Build one with `quad`, `Sum` and `Integral`."""

    terms: tuple[Quadratic, ...] = ()

    @staticmethod
    def collect(terms: Iterable[Quadratic]) -> Functional:
        totals: dict[Quadratic, Scalar] = defaultdict(lambda: ZERO)
        for term in terms:
            if term.vector.parts and term.weight:
                totals[replace(term, coefficient=ONE)] += term.coefficient
        merged = (replace(term, coefficient=canonical(total)) for term, total in totals.items())
        return Functional(tuple(term for term in merged if term.coefficient != 0))

    @property
    def free_symbols(self) -> set[Scalar]:
        return set().union(*(term.free_symbols for term in self))

    def subs(self, values: Mapping[Scalar, Scalar]) -> Functional:
        """Replace free scalar symbols, all at once."""
        return Functional.collect(term.subs(values) for term in self)

    def summed(self, limits: Range) -> Functional:
        for term in self:
            outer = [limits.variable, *limits.first.free_symbols, *limits.last.free_symbols]
            refuse_capture(term.ranges + term.vector.ranges, outer)
        return Functional(tuple(replace(term, ranges=(*term.ranges, limits)) for term in self))

    def spell(self, vector: Callable[[Vector], str] = str) -> str:
        """The functional as text, with a chosen spelling of its vectors."""
        return signed_sum(
            spell_summed(
                term.coefficient, f"quad({term.weight}, {(str if term.ranges else vector)(term.vector)})", term.ranges
            )
            for term in self
        )

    def __iter__(self) -> Iterator[Quadratic]:
        return iter(self.terms)

    def __add__(self, other: Functional | int) -> Functional:
        if not isinstance(other, Functional):
            return self if other == 0 else NotImplemented
        return Functional.collect(self.terms + other.terms)

    __radd__ = __add__

    def __neg__(self) -> Functional:
        return self * -1

    def __sub__(self, other: Functional) -> Functional:
        return self + -other

    def __mul__(self, other: Operand) -> Functional:
        if not is_scalar(other):
            return NotImplemented
        factor = as_scalar(other)
        refuse_capture((limits for term in self for limits in term.ranges), factor.free_symbols)
        return Functional.collect(replace(term, coefficient=term.coefficient * factor) for term in self)

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Functional:
        quotient: Functional = self * (1 / as_scalar(other))
        return quotient

    def _repr_latex_(self) -> str:
        return as_mathematics(self)

    def __repr__(self) -> str:
        return self.spell()


def quad(weight: Matrix, vector: Vector) -> Functional:
    """The quadratic form ``vector' weight vector``. The weight must be symmetric."""
    if not isinstance(weight, Matrix) or not isinstance(vector, Vector):
        raise DerivationError("quad takes a matrix and then a signal, as in quad(P, x(k))")
    if weight.cols != vector.rows:
        size = sp.Add(*vector.rows)
        raise ShapeError(
            f"quad({weight}, {vector}): the weight is {weight.describe_shape()}, the vector has size {size}"
        )
    require_symmetric(weight, f"the weight of quad({weight}, {vector})")
    values = set(weight.entries.values())
    common = values.pop() if len(values) == 1 else ONE
    return Functional.collect([Quadratic(common, weight / common, vector)])


def cross(left: Vector, weight: Matrix, right: Vector) -> Functional:
    """The form ``2 left' weight right``."""
    if (weight.rows, weight.cols) != (left.rows, right.rows):
        raise ShapeError(f"{weight} ({weight.describe_shape()}) does not fit between {left} and {right}")
    return quad(bmat([[0, weight], [weight.T, 0]]), col(left, right))


Summand = TypeVar("Summand", Functional, Vector)


def Sum(summand: Summand, *limits: tuple[Scalar, object, object]) -> Summand:
    """Sum a signal or a quadratic form over ``(index, first, last)``, both limits included.

    As in sympy, the first limits given are those of the innermost sum.
    """
    return _nested(summand, limits, "Sum", "Sum(x(i), (i, k - h1, k - 1))")


def Integral(integrand: Summand, *limits: tuple[Scalar, object, object]) -> Summand:
    """Integrate a signal or a quadratic form over ``(variable, first, last)``. The innermost limits come first."""
    return _nested(integrand, limits, "Integral", "Integral(x(s), (s, t - h1, t))")


def _nested(inside: Summand, limits: Sequence[Any], name: str, example: str) -> Summand:
    if not isinstance(inside, Functional | Vector) or not limits:
        raise DerivationError(f"{name} takes a signal or a quadratic form and limits, as in {example}")
    real = name == "Integral"
    for triple in limits:
        variable = triple[0] if isinstance(triple, tuple) and len(triple) == 3 else None
        if (
            not isinstance(variable, sp.Symbol)
            or variable in (k, t)
            or not (is_continuous(variable) if real else variable.is_integer)
        ):
            raise DerivationError(
                f"the limits are (index, first, last), with an index other than {t if real else k}, "
                f"as in {example}, not {triple}"
            )
        ends = [canonical(as_scalar(end)) if real else whole_number(end, "the limit of a sum") for end in triple[1:]]
        span = Range(variable, *ends)
        refuse_capture([span], span.first.free_symbols | span.last.free_symbols)
        inside = inside.summed(span)
    return inside
