"""Functions of numbers, sums over entries, and linear algebra."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.numbers import MAX_DIGITS, decimal, mapped, rational_matrix
from .arithmetic import binary, bits, rounded_entries, solved, transposed
from .arrays import axis_of
from .library import builtin
from .values import Value, combined, from_floats, from_truths, identity, require_size

_IRRATIONAL: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("exp", "log", "log2", "log10", "sin", "cos", "tan", "asin", "acos")},
    **{name: getattr(math, name) for name in ("atan", "sinh", "cosh", "tanh")},
    "sind": lambda degrees: math.sin(math.radians(degrees)),
    "cosd": lambda degrees: math.cos(math.radians(degrees)),
    "tand": lambda degrees: math.tan(math.radians(degrees)),
    "deg2rad": math.radians,
    "rad2deg": math.degrees,
}
_EXACT: dict[str, Callable[[Fraction], Any]] = {
    "abs": abs,
    "floor": math.floor,
    "ceil": math.ceil,
    "fix": math.trunc,
    "round": lambda x: math.trunc(x + Fraction(1 if x > 0 else -1, 2)),
    "sign": lambda x: (x > 0) - (x < 0),
}


def _exact_entries(function: Callable[[Fraction], Any], value: Value) -> Value:
    return combined(mapped(function, value.array), [value])


for _name, _irrational in _IRRATIONAL.items():
    builtin(_name)(partial(rounded_entries, _irrational, _name))
for _name, _exact in _EXACT.items():
    builtin(_name)(partial(_exact_entries, _exact))


@builtin("pi")
def _pi() -> Value:
    return Value.of(decimal(math.pi), rounded=True)


@builtin("eps")
def _eps() -> Value:
    return Value.of(Fraction(1, 2**52))


@builtin("sqrt")
def _sqrt(value: Value) -> Value:
    root = rounded_entries(math.sqrt, "sqrt", value)
    return replace(root, rounded=value.rounded or bool((root.array * root.array != value.array).any()))


@builtin("atan2")
def _atan2(y: Value, x: Value) -> Value:
    return from_floats(np.arctan2(y.floats, x.floats))


@builtin("factorial")
def _factorial(value: Value) -> Value:
    if value.number.denominator != 1 or not 0 <= value.number <= 170:
        raise InputError("factorial takes a whole number from 0 to 170")
    return Value.of(math.factorial(int(value.number)))


@builtin("mod")
def _mod(value: Value, divisor: Value) -> Value:
    return combined(np.frompyfunc(lambda x, y: x % y if y else x, 2, 1)(value.array, divisor.array), [value, divisor])


@builtin("rem")
def _rem(value: Value, divisor: Value) -> Value:
    remainder = np.frompyfunc(lambda x, y: x - y * math.trunc(x / y), 2, 1)
    return combined(remainder(value.array, divisor.array), [value, divisor])


@builtin("sum", affine=True)
def _sum(value: Value, dimension: Value | None = None) -> Value:
    if value.shape == (0, 0):
        return Value.of(0)
    return combined(value.array.sum(axis_of(value, dimension), keepdims=True), [value])


@builtin("mean", affine=True)
def _mean(value: Value, dimension: Value | None = None) -> Value:
    return binary("/", _sum(value, dimension), Value.of(value.shape[axis_of(value, dimension)]))


@builtin("prod")
def _prod(value: Value, dimension: Value | None = None) -> Value:
    axis = axis_of(value, dimension)
    if value.array.size == 0 or bits(value) * value.shape[axis] > 40 * MAX_DIGITS:
        raise InputError(f"a product must have factors, and at most {MAX_DIGITS} digits")
    return combined(value.array.prod(axis, keepdims=True), [value])


def _extreme(pick: Any, value: Value, other: Value | None = None, dimension: Value | None = None) -> Value:
    if other is not None and other.array.size:
        return combined(pick(value.array, other.array), [value, other])
    return combined(pick.reduce(value.array, axis_of(value, dimension), keepdims=True), [value])


builtin("max")(partial(_extreme, np.maximum))
builtin("min")(partial(_extreme, np.minimum))


@builtin("any")
def _any(value: Value) -> Value:
    return from_truths(_extreme(np.maximum, from_truths(value.array)).array)


@builtin("all")
def _all(value: Value) -> Value:
    return from_truths(_extreme(np.minimum, from_truths(value.array)).array)


def square_size(value: Value) -> int:
    if value.shape[0] != value.shape[1] or value.array.size == 0:
        raise InputError("expected a square matrix")
    return value.shape[0]


def _small(value: Value) -> Any:
    """The matrix for FLINT, if exact elimination on it is quick."""
    if max(value.shape) * bits(value) > 10 * MAX_DIGITS:
        raise InputError("this matrix is too large for exact elimination")
    return rational_matrix(value.array)


@builtin("trace", affine=True)
def _trace(value: Value) -> Value:
    square_size(value)
    return combined(np.array([[value.array.trace()]]), [value])


@builtin("inv")
def _inv(value: Value) -> Value:
    return solved(value, identity(square_size(value)))


@builtin("pinv")
def _pinv(value: Value) -> Value:
    rows, cols = value.shape
    if _small(value).rank() < min(rows, cols):
        return from_floats(np.linalg.pinv(value.floats, rtol=max(rows, cols) * 2.0**-52))
    return solved(value, identity(rows)) if rows >= cols else transposed(solved(transposed(value), identity(cols)))


@builtin("det")
def _det(value: Value) -> Value:
    square_size(value)
    determinant = _small(value).det()
    return combined(np.array([[Fraction(int(determinant.p), int(determinant.q))]]), [value])


@builtin("rank")
def _rank(value: Value) -> Value:
    return Value.of(int(np.linalg.matrix_rank(value.floats)))


@builtin("norm")
def _norm(value: Value) -> Value:
    return from_floats(np.array(np.linalg.norm(value.floats, 2)))


@builtin("eig")
def _eig(value: Value) -> Value:
    if not np.array_equal(value.array, value.array.T):
        raise InputError("eig is evaluated only for a symmetric matrix, whose eigenvalues come in a fixed order")
    return from_floats(np.linalg.eigvalsh(value.floats)[:, None])


@builtin("expm")
def exponential(value: Value) -> Value:
    """Exact for a small nilpotent matrix, such as a chain of integrators, whose series ends."""
    size = square_size(value)
    if size <= 12 and size * bits(value) <= MAX_DIGITS:
        total = term = identity(size)
        for power in range(1, size + 1):
            term = binary("/", binary("*", term, value), Value.of(power))
            total = binary("+", total, term)
        if not term.array.any():
            return total
    from scipy.linalg import expm

    return from_floats(expm(value.floats))


@builtin("conv")
def _conv(first: Value, second: Value) -> Value:
    require_size((1, first.array.size + second.array.size - 1))
    if len(first.array) != 1 or len(second.array) != 1:
        raise InputError("conv is evaluated for two rows")
    return combined(np.convolve(first.array[0], second.array[0])[None, :], [first, second])
