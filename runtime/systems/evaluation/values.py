"""What an expression can evaluate to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.numbers import Exact, Floats, bounded, decimal, mapped
from ...matlab import tree

MAX_SIZE = 300
"""The most rows or columns of a matrix."""

MAX_VERTICES = 4096
"""The most vertices or modes of a system, and so the most entries of a cell array or pages of a 3-D array."""


@dataclass(frozen=True)
class Value:
    """A matrix, whether an entry had to be rounded, and the uncertain parameters that it is multi-affine in.

    A `logical` matrix is the result of a comparison. As an index it is a mask.
    """

    array: Exact
    rounded: bool = False
    uncertain: frozenset[str] = frozenset()
    logical: bool = False

    @staticmethod
    def of(number: Fraction | int, *, rounded: bool = False) -> Value:
        return Value(np.array([[Fraction(number)]], dtype=object), rounded)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape

    @property
    def number(self) -> Fraction:
        if self.array.size != 1:
            raise InputError(f"expected a number, got a {shape_text(self.array)} matrix")
        result: Fraction = self.array.item()
        return result

    @property
    def floats(self) -> Floats:
        try:
            return self.array.astype(float)
        except OverflowError:
            raise InputError("a number is too large for floating point") from None


EMPTY = Value(np.empty((0, 0), dtype=object))


@dataclass(frozen=True)
class Complex:
    """Complex numbers in floating point. They serve only as the poles for `place` and `acker`."""

    array: NDArray[np.complex128]


@dataclass(frozen=True)
class Pages:
    """A 3-D array. A page that was never set is `EMPTY`."""

    pages: tuple[Value, ...]


@dataclass(frozen=True)
class Cell:
    array: NDArray[Any]

    @staticmethod
    def of(rows: Sequence[Sequence[Datum]]) -> Cell:
        if len({len(row) for row in rows}) > 1:
            raise InputError("the rows of a cell array have different lengths")
        array = np.empty((len(rows), len(rows[0]) if rows else 0), dtype=object)
        for row, col in np.ndindex(array.shape):
            array[row, col] = rows[row][col]
        return Cell(array)

    @property
    def items(self) -> list[Datum]:
        return list(self.array.ravel(order="F"))


@dataclass(frozen=True)
class Struct:
    """A struct, or a `state_space` model, whose fields are A, B, C, D and Ts."""

    fields: Mapping[str, Datum]
    state_space: bool = False


@dataclass(frozen=True)
class Closure:
    """A function handle, with the variables that it captured."""

    function: tree.Lambda | tree.Handle
    captured: Mapping[str, Datum] = field(default_factory=dict)


Origin: TypeAlias = Literal["solver", "input", "nonlinear", "time", "undecided", "large", "other"]


@dataclass(frozen=True)
class Unknown:
    """A value that could not be found.

    `name` is the variable where that began. With the origin "undecided", a value that the variable had before may
    still be the right one. With "large", it holds numbers that do not fit the limits.
    """

    cause: str
    origin: Origin = "other"
    name: str = ""


Datum: TypeAlias = Value | str | Complex | Pages | Cell | Struct | Closure | Unknown


class NotKnown(InputError):
    """An expression needs a value that is `Unknown`."""

    def __init__(self, unknown: Unknown | str) -> None:
        self.unknown = Unknown(unknown) if isinstance(unknown, str) else unknown
        super().__init__(self.unknown.cause)


class NotAffine(InputError):
    """An uncertain parameter does not enter multi-affinely."""


def shape_text(array: Exact) -> str:
    return "x".join(map(str, array.shape))


def require_size(shape: Sequence[int], *, least: int = 1) -> None:
    if not least <= min(shape) <= max(shape) <= MAX_SIZE:
        raise InputError(f"a matrix must have 1 to {MAX_SIZE} rows and columns, not {'x'.join(map(str, shape))[:40]}")


def require_count(count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(f"a cell array or a 3-D array must have 1 to {MAX_VERTICES} entries or pages")


def require_certain(uncertain: frozenset[str], how: str) -> None:
    if uncertain:
        raise NotAffine(
            f"the uncertain parameter {min(uncertain)} must enter multi-affinely, or the corners of its interval "
            f"do not cover it, but it is {how}; give the polytope by [[vertex]] tables"
        )


def known(datum: Datum) -> Datum:
    if isinstance(datum, Unknown):
        raise NotKnown(datum)
    return datum


def numeric(datum: Datum) -> Value:
    """The datum, if it is a real matrix."""
    if not isinstance(datum, Value):
        kinds = {str: "text", Complex: "a complex number", Pages: "a 3-D array", Cell: "a cell array"}
        found = kinds.get(type(known(datum)), "a struct, a model or a function")
        raise InputError(f"expected a real matrix, got {found}")
    return datum


def whole(datum: Datum, what: str) -> int:
    """A size, an index or a count."""
    value = numeric(datum)
    require_certain(value.uncertain, f"used as {what}")
    if value.number.denominator != 1:
        raise InputError(f"{what} must be a whole number")
    return int(value.number)


def rearranged(array: Exact, parts: Sequence[Value]) -> Value:
    """A value whose entries are taken from `parts`."""
    require_size(array.shape, least=0)
    uncertain = frozenset[str]().union(*(part.uncertain for part in parts))
    logical = bool(parts) and all(part.logical for part in parts)
    return Value(array, any(part.rounded for part in parts), uncertain, logical)


def combined(array: Exact, parts: Sequence[Value], *, rounded: bool = False) -> Value:
    """A value computed from `parts`, within the limits on size and digits."""
    taken = rearranged(array, parts)
    return Value(mapped(lambda entry: bounded(Fraction(entry)), array), rounded or taken.rounded, taken.uncertain)


def from_floats(array: NDArray[Any]) -> Value:
    """The result of a computation in floating point."""
    return combined(mapped(decimal, np.atleast_2d(array)), [], rounded=True)


def from_truths(truths: Any) -> Value:
    return Value(mapped(lambda truth: Fraction(bool(truth)), np.atleast_2d(truths)), logical=True)


def filled(shape: Sequence[int], number: int = 0) -> Exact:
    require_size(shape, least=0)
    return np.full(shape, Fraction(number), dtype=object)


def identity(rows: int, cols: int | None = None) -> Value:
    array = filled((rows, rows if cols is None else cols))
    np.fill_diagonal(array, Fraction(1))
    return Value(array)


def same(first: Datum, second: Datum) -> bool:
    """Whether two data are known to be equal."""
    if first is second:
        return True
    if isinstance(first, Value) and isinstance(second, Value):
        return first.rounded == second.rounded and np.array_equal(first.array, second.array)
    if isinstance(first, Pages) and isinstance(second, Pages):
        return _all_same(first.pages, second.pages)
    if isinstance(first, Cell) and isinstance(second, Cell):
        return first.array.shape == second.array.shape and _all_same(first.items, second.items)
    if isinstance(first, Struct) and isinstance(second, Struct):
        return list(first.fields) == list(second.fields) and _all_same(first.fields.values(), second.fields.values())
    return isinstance(first, str) and first == second


def _all_same(first: Iterable[Datum], second: Iterable[Datum]) -> bool:
    left, right = list(first), list(second)
    return len(left) == len(right) and all(map(same, left, right))
