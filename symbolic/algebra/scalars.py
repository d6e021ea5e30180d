"""Scalar coefficients: sympy expressions in a canonical form."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

import sympy as sp

from ..errors import DerivationError
from .rational_functions import Generators, generators_of, rational_function

Scalar: TypeAlias = sp.Expr
"""A delay, a time, a size or a coefficient. sympy ships no types, so stubs/sympy states those of its expressions."""

Operand: TypeAlias = Scalar | int | Fraction
"""What a scalar may be multiplied by, or added to, and stay exact."""

ZERO: Scalar = sp.Integer(0)
ONE: Scalar = sp.Integer(1)


def _evaluate_ratio(cls: object, top: Scalar, bottom: Scalar) -> Scalar | None:
    if bottom.is_number:
        return top / bottom if bottom > 0 else ONE
    return None


Ratio = sp.Function("ratio", eval=classmethod(_evaluate_ratio))
"""``ratio(a, b)`` is a/b where b > 0, and 1 elsewhere."""


Exp = sp.Function(
    "exp",
    eval=classmethod(lambda cls, exponent: ONE if exponent == 0 else None),
    fdiff=lambda self, argindex=1: self,
    _eval_is_extended_positive=lambda self: True,
    _eval_is_finite=lambda self: True,
)
"""The exponential function, as a symbol that sympy does not rewrite."""


def exp(exponent: Scalar) -> Scalar:
    """An exponential weight, such as ``exp(2 * alpha * (s - t))``."""
    weight: Scalar = Exp(canonical(as_scalar(exponent)))
    return weight


def by_exponent(value: Scalar) -> dict[Scalar, Scalar]:
    """A scalar as the sum of ``coefficient * exp(exponent)`` over the items."""
    parts: dict[Scalar, Scalar] = {}
    for term in sp.Add.make_args(sp.expand(value) if value.has(Exp) else value):
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term)]
        exponent = sp.expand(sum((base.args[0] * power for base, power in powers if base.func == Exp), ZERO))
        parts[exponent] = parts.get(exponent, ZERO) + sp.Mul(*(b**power for b, power in powers if b.func != Exp))
    return parts


def ratio(top: Operand, bottom: Operand) -> Scalar:
    """The weight top/bottom of a term that vanishes where bottom <= 0, so that any finite weight is right there.

    This is how one formula covers empty windows (h1 = 0, h1 = h2) and the factor (h+1)/(h-1) at h = 1.
    """
    top, bottom = as_scalar(top), as_scalar(bottom)
    quotient = canonical(top / bottom)
    return quotient if sp.denom(quotient).is_number else Ratio(canonical(top), canonical(bottom))


def is_scalar(value: object) -> bool:
    """Whether `as_scalar` accepts the value."""
    return isinstance(value, int | float | Fraction) or (isinstance(value, sp.Expr) and not value.is_Matrix)


def as_scalar(value: object) -> Scalar:
    """An exact sympy scalar. A float stands for the decimal that it prints as: 0.1 is 1/10."""
    if not is_scalar(value):
        raise DerivationError(f"expected a number or a scalar expression, got {value!r}")
    if isinstance(value, sp.Expr):
        if all(generator.is_Symbol for generator in generators_of(value)):
            return value
        own = value.replace(sp.exp, Exp) if value.has(sp.exp) else value
        return own.xreplace({number: sp.Rational(repr(float(number))) for number in value.atoms(sp.Float)})
    return sp.Rational(repr(value)) if isinstance(value, float) else sp.Rational(value)


@lru_cache(maxsize=1 << 16)
def canonical(value: Scalar) -> Scalar:
    """The normal form in which equal rational functions are identical."""
    if value.is_Atom:
        return value
    if _has_symbolic_power(generators_of(value)):
        # alpha**(h + 1) and alpha * alpha**h are one, which only sympy's own expansion sees.
        value = sp.expand(value)
        if any(power.exp.could_extract_minus_sign() for power in value.atoms(sp.Pow)):
            value = sp.cancel(value)
        if _has_symbolic_power(generators_of(value)):
            return value
    value = _with_canonical_arguments(value)
    generators = generators_of(value)
    if not generators or _is_undefined(generators):
        return value
    try:
        return rational_function(value, generators).expanded()
    except ZeroDivisionError:
        raise DerivationError(f"{value} divides by zero") from None


def canonical_sum(values: Sequence[Scalar]) -> Scalar:
    """The normal form of the sum of one or more scalars."""
    return canonical(values[0] if len(values) == 1 and isinstance(values[0], sp.Expr) else sp.Add(*values))


def _with_canonical_arguments(value: Scalar) -> Scalar:
    changed = {}
    for call in generators_of(value):
        arguments = tuple(map(canonical, call.args))
        if arguments != call.args:
            changed[call] = call.func(*arguments)
    return value.xreplace(changed) if changed else value


@lru_cache(maxsize=1 << 12)
def _has_symbolic_power(generators: Generators) -> bool:
    return any(not power.exp.is_Integer for generator in generators for power in generator.atoms(sp.Pow))


@lru_cache(maxsize=1 << 12)
def _is_undefined(generators: Generators) -> bool:
    return any(generator.has(sp.zoo, sp.nan) for generator in generators)


def leading_term(polynomial: Scalar, symbol: Scalar) -> tuple[int, Scalar]:
    """The degree of a nonzero polynomial in a symbol, and its leading coefficient."""
    generators = generators_of(polynomial)
    if symbol not in generators:
        return 0, polynomial
    degree, coefficient = rational_function(polynomial, generators).leading(symbol)
    return degree, coefficient.expanded()


@lru_cache(maxsize=1 << 12)
def _is_opaque(generator: Scalar) -> bool:
    """Whether sympy's `expand` and `factor` take a generator for a plain variable too, as they do not `alpha**h`."""
    return generator.is_Symbol or (generator.func == Ratio and sp.expand(generator) == generator)


def expanded(value: Scalar) -> Scalar:
    """What `sympy.expand` returns. For a polynomial that is the canonical form, which is found sooner."""
    generators = generators_of(value)
    if generators and all(map(_is_opaque, generators)):
        function = rational_function(value, generators)
        if function.bottom.is_one():
            return function.expanded()
    return sp.expand(value)


@lru_cache(maxsize=1 << 12)
def factored(value: Scalar) -> Scalar:
    """What `sympy.factor` returns. Where it can, python-flint finds that, many times sooner."""
    generators = generators_of(value)
    if value.is_Atom or not all(map(_is_opaque, generators)):
        return sp.factor(value)
    number, product = rational_function(value, _in_order_of_sympy(generators)).factors()
    if product.is_Add and abs(number) != 1:  # sympy would multiply the number into the sum again
        return sp.Mul(number, product, evaluate=False)
    return number * product


@lru_cache(maxsize=1 << 10)
def _in_order_of_sympy(generators: Generators) -> Generators:
    """The order of the symbols settles the sign of each factor: h1 - h2, and not h2 - h1."""
    return tuple(sp.Poly(sp.Add(*generators)).gens)


@lru_cache(maxsize=1 << 12)
def tidy(value: Scalar) -> Scalar:
    """The shorter of the expanded and the factored form, for people to read."""
    product = factored(value)
    return value if product == value else min(product, value, key=sp.count_ops)


def signed_sum(parts: Iterable[tuple[Scalar, str]]) -> str:
    """Print a linear combination, given as pairs of a coefficient and the text that it multiplies."""
    text = ""
    for coefficient, name in parts:
        negative, factor = _signed_factor(coefficient)
        text += (" - " if negative else " + ") + factor + name
    if not text:
        return "0"
    return text[3:] if text.startswith(" + ") else "-" + text[3:]


@lru_cache(maxsize=1 << 12)
def _signed_factor(coefficient: Scalar) -> tuple[bool, str]:
    """Whether a coefficient is written with a minus, and the text that then stands before what it multiplies."""
    value = tidy(coefficient)
    negative = all(term.could_extract_minus_sign() for term in sp.Add.make_args(value))
    if negative:
        value = -value
    if value == 1:
        return negative, ""
    return negative, f"({value}) " if value.is_Add else f"{value} "


def checked_name(name: str) -> str:
    """Refuse a name that would not stay plain text in every output format."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise DerivationError(f"{name!r} is not a usable name: use a letter, then letters, digits or underscores")
    return name


def parameter(name: str, *, integer: bool = False, positive: bool = False) -> Scalar:
    """A non-negative, or `positive`, scalar that is given when the criterion is run, as ``NAME=VALUE``."""
    traits = {"integer": integer, "positive": positive, "nonnegative": True}
    return sp.Symbol(checked_name(name), **{trait: True for trait, wanted in traits.items() if wanted})
