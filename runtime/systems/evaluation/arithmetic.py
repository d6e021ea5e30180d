"""MATLAB's operators on exact matrices."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.numbers import MAX_DIGITS, Exact, decimal, mapped, rational_matrix
from .values import (
    EMPTY,
    Cell,
    Complex,
    Datum,
    Pages,
    Value,
    combined,
    from_floats,
    from_truths,
    identity,
    numeric,
    rearranged,
    require_certain,
    require_count,
    require_size,
    shape_text,
)

_ENTRYWISE = {"+": operator.add, "-": operator.sub, ".*": operator.mul, "./": operator.truediv}
_TESTS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "~=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "&": lambda a, b: (a != 0) & (b != 0),
    "|": lambda a, b: (a != 0) | (b != 0),
}


def operate(symbol: str, left: Datum, right: Datum) -> Datum:
    """`left symbol right` for any data that have such an operation."""
    if isinstance(left, Complex) or isinstance(right, Complex):
        return _complex_operation(symbol, left, right)
    if isinstance(left, Pages) and symbol in ("*", "/", *_ENTRYWISE):
        return Pages(tuple(binary(symbol, page, _scalar(right)) for page in left.pages))
    if isinstance(right, Pages) and symbol in ("*", *_ENTRYWISE):
        return Pages(tuple(binary(symbol, _scalar(left), page) for page in right.pages))
    return binary(symbol, numeric(left), numeric(right))


def _scalar(datum: Datum) -> Value:
    if numeric(datum).array.size != 1:
        raise InputError("a 3-D array can be combined only with a number")
    return numeric(datum)


def binary(symbol: str, left: Value, right: Value) -> Value:
    if symbol in ("^", ".^"):
        return _power(symbol, left, right)
    if symbol == ".\\" or (symbol == "\\" and left.array.size == 1):
        return _entrywise("./", right, left)
    if symbol == "\\":
        return solved(left, right)
    if symbol == "/" and right.array.size != 1:
        if left.shape[1] != right.shape[1]:
            raise _misfit(symbol, left, right)
        return transposed(solved(transposed(right), transposed(left)))
    if symbol == "*" and left.array.size != 1 and right.array.size != 1:
        return _product(left, right)
    return _entrywise({"*": ".*", "/": "./"}.get(symbol, symbol), left, right)


def transposed(value: Value) -> Value:
    return replace(value, array=value.array.T)


def negated(value: Value) -> Value:
    return Value(-value.array, value.rounded, value.uncertain)


def _misfit(symbol: str, left: Value, right: Value) -> InputError:
    return InputError(f"cannot compute a {shape_text(left.array)} matrix {symbol} a {shape_text(right.array)} matrix")


def _entrywise(symbol: str, left: Value, right: Value) -> Value:
    """A row or a column is repeated to fit the other side."""
    if any(a != b and 1 not in (a, b) for a, b in zip(left.shape, right.shape, strict=True)):
        raise _misfit(symbol, left, right)
    if symbol in _TESTS:
        require_certain(left.uncertain | right.uncertain, "compared")
        return replace(from_truths(_TESTS[symbol](left.array, right.array)), rounded=left.rounded or right.rounded)
    if symbol == ".*":
        require_certain(left.uncertain & right.uncertain, "multiplied by itself")
    if symbol == "./":
        require_certain(right.uncertain, "in a denominator")
        if (right.array == 0).any():
            raise InputError("division by zero")
    return combined(_ENTRYWISE[symbol](left.array, right.array), [left, right])


def _product(left: Value, right: Value) -> Value:
    require_certain(left.uncertain & right.uncertain, "multiplied by itself")
    if left.shape[1] != right.shape[0]:
        raise _misfit("*", left, right)
    return combined(_from_flint(rational_matrix(left.array) * rational_matrix(right.array)), [left, right])


def _from_flint(matrix: Any) -> Exact:
    entries = [Fraction(int(entry.p), int(entry.q)) for entry in matrix.entries()]
    return np.array(entries, dtype=object).reshape(matrix.nrows(), matrix.ncols())


def bits(value: Value) -> int:
    """The length of the longest numerator or denominator."""
    return max((max(e.numerator.bit_length(), e.denominator.bit_length()) for e in value.array.flat), default=0)


def solved(matrix: Value, right: Value) -> Value:
    """`matrix \\ right`: exact if the result fits the limit on digits, and else rounded."""
    require_certain(matrix.uncertain, "in a matrix that is inverted")
    rows, cols = matrix.shape
    if rows != right.shape[0] or rows < cols or cols == 0:
        raise _misfit("\\", matrix, right)
    if rows > cols:  # least squares, by the normal equations
        return solved(_product(transposed(matrix), matrix), _product(transposed(matrix), right))
    singular = InputError("a matrix that is inverted is singular")
    if rows * bits(matrix) <= 10 * MAX_DIGITS:
        try:
            exact = _from_flint(rational_matrix(matrix.array).solve(rational_matrix(right.array)))
        except ZeroDivisionError:
            raise singular from None
        if bits(Value(exact)) <= 3 * MAX_DIGITS:
            return combined(exact, [matrix, right])
    require_certain(right.uncertain, "in a result that has to be rounded")
    if np.linalg.cond(matrix.floats) > 1e14:
        raise singular
    return from_floats(np.linalg.solve(matrix.floats, right.floats))


def _power(symbol: str, base: Value, exponent: Value) -> Value:
    require_certain(exponent.uncertain, "in an exponent")
    if (exponent.array != 1).any():
        require_certain(base.uncertain, "raised to a power")
    if symbol == "^" and base.array.size != 1:
        power = _matrix_power(base, exponent.number)
        return combined(power.array, [power, base, exponent])
    if symbol == "^" and exponent.array.size != 1:
        raise _misfit(symbol, base, exponent)
    if any(a != b and 1 not in (a, b) for a, b in zip(base.shape, exponent.shape, strict=True)):
        raise _misfit(symbol, base, exponent)
    fractional = any(entry.denominator != 1 for entry in exponent.array.flat)
    powers = np.asarray(np.frompyfunc(_number_power, 2, 1)(base.array, exponent.array))
    return combined(powers, [base, exponent], rounded=fractional)


def _number_power(base: Fraction, power: Fraction) -> Fraction:
    if power.denominator != 1:
        try:
            return decimal(math.pow(base, power))
        except (ValueError, OverflowError):
            raise InputError("a power has no finite real value here") from None
    if abs(power) * max(max(base.numerator.bit_length(), base.denominator.bit_length()) - 1, 1) > 4 * MAX_DIGITS:
        raise InputError(f"a power needs more than {MAX_DIGITS} digits")
    if power < 0 and base == 0:
        raise InputError("division by zero")
    return base ** int(power)


def _matrix_power(base: Value, power: Fraction) -> Value:
    if base.shape[0] != base.shape[1] or power.denominator != 1 or abs(power) > 100:
        raise InputError("only a square matrix has powers, and the exponent must be a whole number up to 100")
    result = identity(len(base.array))
    factor = solved(base, result) if power < 0 else base
    for bit in f"{abs(int(power)):b}":
        result = _product(result, result)
        if bit == "1":
            result = _product(result, factor)
    return result


def rounded_entries(function: Callable[[float], float], name: str, argument: Value) -> Value:
    try:
        return combined(mapped(lambda entry: decimal(function(float(entry))), argument.array), [argument], rounded=True)
    except (ValueError, OverflowError):
        raise InputError(f"{name} has no finite real value here") from None


def as_complex(datum: Datum) -> Any:
    if isinstance(datum, Complex):
        return datum.array
    require_certain(numeric(datum).uncertain, "in a complex number")
    return numeric(datum).floats.astype(complex)


def _complex_operation(symbol: str, left: Datum, right: Datum) -> Complex:
    a, b = as_complex(left), as_complex(right)
    entrywise = _ENTRYWISE.get({"*": ".*", "/": "./"}.get(symbol, symbol))
    if entrywise is None or not (b.size == 1 or (a.size == 1 and symbol != "/")):
        raise InputError("this operation on complex numbers is not evaluated")
    with np.errstate(all="ignore"):
        return Complex(entrywise(a, b))


def joined(rows: Sequence[Sequence[Datum]]) -> Datum:
    """`[a b; c d]` of matrices, of complex numbers, of texts, or of cell arrays in one row."""
    parts = [part for row in rows for part in row]
    if len(rows) == 1 and all(isinstance(part, str) for part in parts):
        return "".join(map(str, parts))[:10_000]
    if len(rows) == 1 and any(isinstance(part, Cell) for part in parts):
        return _joined_cells(parts)
    if any(isinstance(part, Complex) for part in parts):
        real, imaginary = (
            concatenated([[from_floats(component(as_complex(part))) for part in row] for row in rows]).floats
            for component in (np.real, np.imag)
        )
        return Complex(real + 1j * imaginary)
    return concatenated([[numeric(part) for part in row] for row in rows])


def _joined_cells(parts: Sequence[Datum]) -> Cell:
    items: list[Datum] = []
    for part in parts:
        if isinstance(part, Cell) and len(part.array) > 1:
            raise InputError("only cell arrays of one row are joined")
        if isinstance(part, Cell):
            items += part.items
        elif not isinstance(part, Value) or part.array.size:
            items.append(part)
    require_count(len(items))
    return Cell.of([items])


def concatenated(rows: Sequence[Sequence[Value]]) -> Value:
    """The matrix [a b; c d]. Empty blocks are left out."""
    rows = [kept for row in rows if (kept := [part for part in row if part.array.size])]
    if not rows:
        return EMPTY
    widths = [sum(part.shape[1] for part in row) for row in rows]
    require_size((sum(row[0].shape[0] for row in rows), max(widths)))
    for number, row in enumerate(rows, start=1):
        if len({part.shape[0] for part in row}) > 1:
            raise InputError(f"the blocks in row {number} have different heights")
        if widths[number - 1] != widths[0]:
            raise InputError(f"row {number} has {widths[number - 1]} entries, but row 1 has {widths[0]}")
    array = np.concatenate([np.concatenate([part.array for part in row], axis=1) for row in rows])
    return rearranged(array, [part for row in rows for part in row])


def range_length(start: Value, step: Value, stop: Value) -> int:
    """How many numbers `start:step:stop` holds."""
    require_certain(start.uncertain | step.uncertain | stop.uncertain, "in a range")
    if step.number == 0:
        return 0
    # A rounded step, as in 0:pi/4:pi, must not lose the last number.
    slack = Fraction(1, 10**12) if start.rounded or step.rounded or stop.rounded else 0
    return max(0, math.floor((stop.number - start.number) / step.number + slack) + 1)
