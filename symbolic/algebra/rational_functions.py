"""Scalars as quotients of python-flint's polynomials, in which arithmetic is far faster than on sympy's expressions.

The variables of these polynomials are the *generators* of a scalar: its symbols, and whatever else in it is no sum,
product or whole power, such as ``floor(h/2)`` or ``alpha**h``.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

Generators: TypeAlias = tuple[sp.Expr, ...]


def from_sympy_number(number: sp.Expr) -> fmpq:
    """A rational number of sympy as one of python-flint."""
    return fmpq(number.p, number.q)


def to_sympy_number(number: fmpq) -> sp.Expr:
    """A rational number of python-flint as one of sympy."""
    return sp.Rational(int(number.p), int(number.q))


@lru_cache(maxsize=1 << 16)
def generators_of(value: sp.Expr) -> Generators:
    """What a scalar is a rational function of, in an order that is the same in every run."""
    if value.is_Rational:
        return ()
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        return _in_order(frozenset().union(*map(generators_of, value.args)))
    return (value,)


@lru_cache(maxsize=1 << 12)
def _in_order(generators: frozenset[sp.Expr]) -> Generators:
    return tuple(sorted(generators, key=sp.default_sort_key))


@lru_cache(maxsize=1 << 6)
def polynomial_ring(count: int) -> fmpq_mpoly_ctx:
    """The polynomials in `count` variables, ordered lexicographically."""
    return fmpq_mpoly_ctx.get(("g", count), "lex")


class RationalFunction(NamedTuple):
    """``top / bottom`` in lowest terms. The leading coefficient of `bottom` is 1."""

    generators: Generators
    top: fmpq_mpoly
    bottom: fmpq_mpoly

    def at(self, numbers: Sequence[fmpq]) -> fmpq:
        """The value at one number for each generator. A pole raises ZeroDivisionError."""
        if self.bottom.is_one():
            return self.top(*numbers)
        return self.top(*numbers) / self.bottom(*numbers)

    def leading(self, generator: sp.Expr) -> tuple[int, RationalFunction]:
        """The degree of `top` in a generator, and the coefficient of that power."""
        place = self.generators.index(generator)
        degree, top = int(self.top.degrees()[place]), self.top
        for power in range(degree, 0, -1):
            top = top.derivative(place) / power
        return degree, _in_lowest_terms(self.generators, top, self.bottom)

    def expanded(self) -> sp.Expr:
        """An expanded polynomial, or a quotient of two whose coefficients are whole and have no common divisor."""
        if self.bottom.is_one():
            return _expression(self.top, self.generators)
        content = _content([*self.top.coeffs(), *self.bottom.coeffs()])
        return _expression(self.top / content, self.generators) / _expression(self.bottom / content, self.generators)

    def factors(self) -> tuple[sp.Expr, sp.Expr]:
        """A rational number, and the product of powers of irreducible polynomials that it multiplies."""
        above, upper = self.top.factor()
        below, lower = self.bottom.factor()
        powers = [_expression(base, self.generators) ** int(power) for base, power in upper]
        powers += [_expression(base, self.generators) ** -int(power) for base, power in lower]
        return to_sympy_number(above / below), sp.Mul(*powers)


@lru_cache(maxsize=1 << 16)
def rational_function(value: sp.Expr, generators: Generators) -> RationalFunction:
    """A scalar as a function of `generators`, which must include its own. It may raise ZeroDivisionError."""
    ring = polynomial_ring(len(generators))
    top = bottom = ring.constant(1)
    if value.is_Rational:
        top = ring.constant(from_sympy_number(value))
    elif value.is_Add:
        top = ring.constant(0)
        for _, other_top, other_bottom in (rational_function(term, generators) for term in value.args):
            if other_bottom == bottom:
                top = top + other_top
            else:
                common = bottom.gcd(other_bottom)
                top = top * (other_bottom / common) + other_top * (bottom / common)
                bottom = bottom * (other_bottom / common)
    elif value.is_Mul:
        for _, other_top, other_bottom in (rational_function(factor, generators) for factor in value.args):
            top, bottom = top * other_top, bottom * other_bottom
    elif value.is_Pow and value.exp.is_Integer:
        _, top, bottom = rational_function(value.base, generators)
        power = int(value.exp)
        top, bottom = (top**power, bottom**power) if power >= 0 else (bottom**-power, top**-power)
    else:
        top = ring.gen(generators.index(value))
    return _in_lowest_terms(generators, top, bottom)


def _in_lowest_terms(generators: Generators, top: fmpq_mpoly, bottom: fmpq_mpoly) -> RationalFunction:
    if bottom.is_zero():
        raise ZeroDivisionError
    if bottom.is_one():
        return RationalFunction(generators, top, bottom)
    common = top.gcd(bottom) * bottom.leading_coefficient()
    return RationalFunction(generators, top / common, bottom / common)


def _content(numbers: Sequence[fmpq]) -> fmpq:
    """The largest rational of which all the numbers are whole multiples."""
    return fmpq(math.gcd(*(int(number.p) for number in numbers)), math.lcm(*(int(number.q) for number in numbers)))


def _expression(polynomial: fmpq_mpoly, generators: Generators) -> sp.Expr:
    return sp.Add(*(_term(int(share.p), int(share.q), powers, generators) for powers, share in polynomial.terms()))


@lru_cache(maxsize=1 << 16)
def _term(numerator: int, denominator: int, powers: tuple[Any, ...], generators: Generators) -> sp.Expr:
    share, monomial = sp.Rational(numerator, denominator), _monomial(powers, generators)
    if share is sp.S.One or not monomial.is_Mul or monomial.args[0].is_Number:
        return share * monomial
    return sp.Mul(share, *monomial.args, evaluate=False)  # already in sympy's order, which is slow to find again


@lru_cache(maxsize=1 << 14)
def _monomial(powers: tuple[Any, ...], generators: Generators) -> sp.Expr:
    return sp.Mul(*(generator ** int(power) for generator, power in zip(generators, powers, strict=True) if power))
