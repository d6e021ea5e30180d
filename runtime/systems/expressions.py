"""The exact value of a MATLAB-style expression. The text is parsed, never run."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

import lark
import numpy as np

from ..base.errors import InputError, unknown
from ..base.files import parse_decimal
from ..base.numbers import MAX_DIGITS, Exact, bounded, decimal, exact, mapped, rational_matrix
from .syntax import parse

MAX_SIZE = 300
"""The most rows or columns of a matrix."""

_ROUNDED: dict[str, Callable[[float], float]] = {
    name: getattr(math, name) for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "atan", "tanh")
}
_FUNCTIONS = (*_ROUNDED, "abs", "eye", "zeros", "ones", "diag", "blkdiag", "size")


@dataclass(frozen=True)
class Value:
    """A matrix, whether an entry had to be rounded, and the uncertain parameters that it is multi-affine in."""

    array: Exact
    rounded: bool = False
    uncertain: frozenset[str] = frozenset()

    @staticmethod
    def of(number: Fraction, *, rounded: bool = False) -> Value:
        return Value(np.array([[number]], dtype=object), rounded)

    @property
    def number(self) -> Fraction:
        if self.array.size != 1:
            raise InputError(f"expected a number, got a {shape_text(self.array)} matrix")
        result: Fraction = self.array.item()
        return result


def shape_text(array: Exact) -> str:
    return "x".join(map(str, array.shape))


def combined(array: Exact, parts: Sequence[Value], *, rounded: bool = False) -> Value:
    """A value computed from `parts`, within the limits on size."""
    require_size(array.shape)
    uncertain = frozenset[str]().union(*(part.uncertain for part in parts))
    return Value(mapped(bounded, array), rounded or any(part.rounded for part in parts), uncertain)


def evaluate(text: str, names: Mapping[str, Value]) -> Value:
    return _Evaluator(names).value(_parsed(text))


def evaluate_items(text: str, names: Mapping[str, Value]) -> list[Value]:
    """The entries of ``[a, b; c]``, or the arguments of ``f(a, b)``, each on its own."""
    tree: Any = _parsed(text)
    if tree.data not in ("matrix", "call"):
        raise InputError(f"expected a list, got {text[:40]!r}")
    items = tree.children[1:] if tree.data == "call" else [item for row in tree.children for item in row.children]
    return list(map(_Evaluator(names).value, items))


def _parsed(text: str) -> lark.Tree[Any]:
    """What is plainly too large is refused before the parser spends time on it."""
    if next(islice(re.finditer(r"[\w.]+|[-+']{2}", text), 3 * MAX_SIZE**2, None), None):
        raise InputError(f"this expression is longer than any matrix of up to {MAX_SIZE} rows and columns")
    if re.fullmatch(r"\s*-?\[[-\d.eE\s,;]*\]\s*", text) and not re.search(r"-\s|[\d.]-|\.\.\.", text):  # plain numbers
        widths = [len(row.replace(",", " ").split()) for row in re.split(r"[;\n]", text.strip().strip("-[]"))]
        require_size((sum(map(bool, widths)) or 1, max(widths) or 1))
    return parse(text)


def concatenated(rows: Sequence[Sequence[Value]]) -> Value:
    """The matrix [a b; c d]."""
    widths = [sum(part.array.shape[1] for part in row) for row in rows]
    require_size((sum(row[0].array.shape[0] for row in rows), max(widths)))
    for number, row in enumerate(rows, start=1):
        if len({part.array.shape[0] for part in row}) > 1:
            raise InputError(f"the blocks in row {number} have different heights")
        if widths[number - 1] != widths[0]:
            raise InputError(f"row {number} has {widths[number - 1]} entries, but row 1 has {widths[0]}")
    return combined(np.block([[part.array for part in row] for row in rows]), [part for row in rows for part in row])


def require_size(shape: Sequence[int]) -> None:
    if not 1 <= min(shape) <= max(shape) <= MAX_SIZE:
        raise InputError(f"a matrix must have 1 to {MAX_SIZE} rows and columns, not {'x'.join(map(str, shape))[:40]}")


def _require_certain(value: Value, how: str) -> None:
    for name in sorted(value.uncertain):
        raise InputError(
            f"the uncertain parameter {name} must enter multi-affinely, or the corners of its interval "
            f"do not cover it, but it is {how}; give the polytope by [[vertex]] tables"
        )


def _binary(operator: str, left: Value, right: Value) -> Value:
    a, b = left.array, right.array
    if operator.endswith("*"):
        _require_certain(Value(a, uncertain=left.uncertain & right.uncertain), "multiplied by itself")
    elif operator.endswith("/"):
        _require_certain(right, "in a denominator")
        if (b == 0).any():
            raise InputError("division by zero")
    if operator == "*" and a.size > 1 and b.size > 1:
        fits = a.shape[1] == b.shape[0]
    else:
        fits = b.size == 1 or (operator != "/" and (a.size == 1 or a.shape == b.shape))
    if not fits:
        raise InputError(f"cannot compute a {shape_text(a)} matrix {operator} a {shape_text(b)} matrix")
    if operator == "*" and a.size > 1 and b.size > 1:
        product = rational_matrix(a) * rational_matrix(b)
        entries = [Fraction(int(entry.p), int(entry.q)) for entry in product.entries()]
        return combined(np.array(entries, dtype=object).reshape(len(a), -1), [left, right])
    operation = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}[operator[-1]]
    return combined(operation(a, b), [left, right])


def _power(operator: str, base: Value, exponent: Value) -> Value:
    _require_certain(exponent, "in an exponent")
    power = exponent.number
    if power != 1:
        _require_certain(base, "raised to a power")
    if base.array.size > 1 and operator != ".^":
        if base.array.shape[0] != base.array.shape[1] or power.denominator != 1 or not 0 <= power <= 100:
            raise InputError("only a square matrix has powers, and the exponent must be a whole number up to 100")
        result = _call("eye", [Value.of(Fraction(len(base.array)))])
        for bit in f"{int(power):b}":
            result = _binary("*", result, result)
            result = _binary("*", result, base) if bit == "1" else result
        return combined(result.array, [base, exponent])
    if power.denominator != 1:
        return _rounded(lambda entry: math.pow(entry, power), "a power", base)
    bits = max(max(entry.numerator.bit_length(), entry.denominator.bit_length()) - 1 for entry in base.array.flat)
    if abs(power) * max(bits, 1) > 4 * MAX_DIGITS:
        raise InputError(f"a power needs more than {MAX_DIGITS} digits")
    if power < 0 and (base.array == 0).any():
        raise InputError("division by zero")
    return combined(mapped(lambda entry: entry ** int(power), base.array), [base, exponent])


def _rounded(function: Callable[[float], float], name: str, argument: Value) -> Value:
    try:
        array = mapped(lambda entry: decimal(function(float(entry))), argument.array)
    except (ValueError, OverflowError):
        raise InputError(f"{name} has no finite real value here") from None
    return combined(array, [argument], rounded=name != "sqrt" or bool((array * array != argument.array).any()))


def _block_diagonal(arguments: list[Value]) -> Value:
    shapes = [argument.array.shape for argument in arguments]
    require_size(whole := tuple(map(sum, zip(*shapes, strict=True))))
    array, corner = np.full(whole, Fraction(0)), (0, 0)
    for argument, (rows, cols) in zip(arguments, shapes, strict=True):
        array[corner[0] : corner[0] + rows, corner[1] : corner[1] + cols] = argument.array
        corner = corner[0] + rows, corner[1] + cols
    return combined(array, arguments)


def _call(name: str, arguments: list[Value]) -> Value:
    if name not in _FUNCTIONS:
        raise unknown("function", name, _FUNCTIONS)
    if name == "blkdiag":
        return _block_diagonal(arguments)
    if name == "size":
        if len(arguments) != 2 or arguments[1].number not in (1, 2):
            raise InputError("size takes a matrix, and then 1 or 2")
        return Value.of(Fraction(arguments[0].array.shape[int(arguments[1].number) - 1]))
    sized = name in ("eye", "zeros", "ones")
    if len(arguments) > 1 + sized:
        raise InputError(f"{name} has too many arguments")
    first = arguments[0]
    if name == "diag":
        array = np.diag(first.array.ravel()) if 1 in first.array.shape else np.diag(first.array)[:, None]
        return combined(mapped(Fraction, array), arguments)
    for argument in arguments:
        _require_certain(argument, f"inside {name}")
    if sized:
        if any(argument.number.denominator != 1 for argument in arguments):
            raise InputError(f"the size in {name} must be a whole number")
        shape = int(first.number), int(arguments[-1].number)
        require_size(shape)
        return Value(mapped(exact, np.eye(*shape) if name == "eye" else np.full(shape, int(name == "ones"))))
    return combined(abs(first.array), arguments) if name == "abs" else _rounded(_ROUNDED[name], name, first)


class _Evaluator:
    def __init__(self, names: Mapping[str, Value]) -> None:
        self._names = {"pi": Value.of(decimal(math.pi), rounded=True), **names}

    def value(self, tree: lark.Tree[Any]) -> Value:
        first, *rest = children = list[Any](tree.children)
        match tree.data:
            case "number":
                return Value.of(exact(parse_decimal(first)))
            case "name":
                if first not in self._names:
                    if first.lower() in ("nan", "inf"):
                        raise InputError(f"{first} is not a finite number")
                    raise unknown("name", str(first), self._names)
                return self._names[first]
            case "call":
                if first in self._names:
                    raise InputError(f"a part of {first} cannot be read; give that part a name of its own")
                return _call(str(first), [self.value(argument) for argument in rest])
            case "matrix":
                return concatenated([[self.value(entry) for entry in row.children] for row in children])
            case "negation":
                operand = self.value(rest[0])
                return combined(-operand.array, [operand]) if first.children.count("-") % 2 else operand
        result, pending = self.value(first), iter(rest)
        for operator in pending:
            if operator.type == "PRIME":
                result = combined(result.array.T, [result])
            else:
                apply = _power if operator.type == "CARET" else _binary
                result = apply(str(operator), result, self.value(next(pending)))
        return result


def number_from(value: object) -> Fraction:
    """A setting: a number, or text such as "1/3". A float stands for the decimal that it prints as."""
    if isinstance(value, str):
        result = evaluate(value, {})
        if result.rounded:
            raise InputError(f"{value[:40]} would have to be rounded; give a decimal, or put it into the system file")
        return result.number
    return decimal(value) if isinstance(value, float) else exact(value)
