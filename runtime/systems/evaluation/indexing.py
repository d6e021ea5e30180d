"""Reading and setting parts of matrices, 3-D arrays, cell arrays and structs. MATLAB counts from 1, by columns."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from .values import (
    EMPTY,
    MAX_SIZE,
    MAX_VERTICES,
    Cell,
    Datum,
    Pages,
    Struct,
    Value,
    known,
    numeric,
    rearranged,
    require_certain,
    require_count,
    require_size,
)

Subscript: TypeAlias = Value | None
"""None is the lone colon."""


def shape_of(datum: Datum) -> tuple[int, ...]:
    datum = known(datum)
    if isinstance(datum, Pages):
        return (*max(page.shape for page in datum.pages), len(datum.pages))
    if isinstance(datum, str):
        return (1, len(datum))
    if isinstance(datum, Struct) and datum.state_space:
        return shape_of(datum.fields["D"])
    return datum.array.shape if hasattr(datum, "array") else (1, 1)


def extent(datum: Datum, position: int, count: int) -> int:
    """What `end` stands for in one of `count` subscripts. The last subscript runs over all remaining dimensions."""
    sizes = shape_of(datum)[position:]
    return int(np.prod(sizes if position == count - 1 else sizes[:1]))


def _places(subscript: Subscript, size: int, limit: int) -> list[int]:
    """The places, from 0, that a subscript picks along a dimension of this size."""
    if subscript is None:
        return list(range(size))
    require_certain(subscript.uncertain, "used as an index")
    entries = list(subscript.array.ravel(order="F"))
    if subscript.logical:
        entries = [Fraction(place) for place, entry in enumerate(entries, start=1) if entry]
    for entry in entries:
        if entry.denominator != 1 or not 1 <= entry <= limit:
            raise InputError(f"the index {str(entry)[:20]} is not a whole number from 1 to {limit}")
    return [int(entry) - 1 for entry in entries]


def _picked(array: NDArray[Any], subscripts: Sequence[Subscript]) -> NDArray[Any]:
    if len(subscripts) == 2:
        rows, cols = (_places(subscript, size, size) for subscript, size in zip(subscripts, array.shape, strict=True))
        return array[np.ix_(rows, cols)]
    if len(subscripts) != 1:
        raise InputError(f"a matrix takes one or two indices, not {len(subscripts)}")
    subscript = subscripts[0]
    entries = array.ravel(order="F")[_places(subscript, array.size, array.size)]
    if subscript is None:
        return entries.reshape(-1, 1)
    if 1 in array.shape and array.size > 1 and (1 in subscript.shape or subscript.logical):  # a vector keeps its way
        return entries.reshape((1, -1) if len(array) == 1 else (-1, 1))
    if subscript.logical:
        return entries.reshape((1, -1) if len(subscript.array) == 1 else (-1, 1))
    return entries.reshape(subscript.shape, order="F")


def part(datum: Datum, subscripts: Sequence[Subscript]) -> Datum:
    """`datum(subscripts)`."""
    if isinstance(datum, Cell):
        return Cell(_picked(datum.array, subscripts))
    if len(subscripts) == 3:
        pages = _pages(datum)
        picked = [numeric(part(pages[k], subscripts[:2])) for k in _places(subscripts[2], len(pages), len(pages))]
        return stacked(picked)
    value = numeric(datum)
    return rearranged(_picked(value.array, subscripts), [value])


def stacked(pages: Sequence[Value]) -> Datum:
    require_count(len(pages))
    if len({page.shape for page in pages if page.array.size}) > 1 or not pages:
        raise InputError("the pages of a 3-D array must have one size")
    return pages[0] if len(pages) == 1 else Pages(tuple(pages))


def _pages(datum: Datum) -> list[Value]:
    return list(datum.pages) if isinstance(datum, Pages) else [numeric(datum)]


def contents(datum: Datum, subscripts: Sequence[Subscript]) -> list[Datum]:
    """`datum{subscripts}`, which may be several values."""
    return Cell(_picked(_cell(datum).array, subscripts)).items


def _cell(datum: Datum) -> Cell:
    if isinstance(datum, Value) and datum.array.size == 0:
        return Cell.of([])
    if not isinstance(datum := known(datum), Cell):
        raise InputError("braces index only a cell array")
    return datum


def with_part(datum: Datum, subscripts: Sequence[Subscript], new: Datum) -> Datum:
    """The datum after `datum(subscripts) = new`."""
    if isinstance(datum, Cell) or isinstance(new, Cell):
        return Cell(_placed(_cell(datum).array, subscripts, _cell(new).array, cells=True))
    if len(subscripts) == 3:
        pages = _pages(datum)
        places = _places(subscripts[2], len(pages), MAX_VERTICES)
        if len(places) != 1:
            raise InputError("only one page of a 3-D array can be set at a time")
        pages += [EMPTY] * (places[0] + 1 - len(pages))
        page = pages[places[0]]
        if page.array.size == 0:
            page = Value(np.full(shape_of(datum)[:2], Fraction(0), dtype=object))
        pages[places[0]] = numeric(with_part(page, subscripts[:2], new))
        return stacked(pages)
    value, piece = numeric(datum), numeric(new)
    return rearranged(_placed(value.array, subscripts, piece.array, cells=False), [value, piece])


def with_content(datum: Datum, subscripts: Sequence[Subscript], new: Datum) -> Cell:
    """The cell array after `datum{subscripts} = new`."""
    return Cell(_placed(_cell(datum).array, subscripts, Cell.of([[new]]).array, cells=True))


def _placed(array: NDArray[Any], subscripts: Sequence[Subscript], new: NDArray[Any], *, cells: bool) -> NDArray[Any]:
    """A copy with a part replaced. It grows as needed."""
    limit = MAX_VERTICES if cells else MAX_SIZE
    if len(subscripts) == 1:
        places = _places(subscripts[0], array.size, max(array.size, limit))
        length = max(places, default=-1) + 1
        if length <= array.size:
            shape = array.shape
        elif min(array.shape) > 1:
            raise InputError(f"the index {length} is not a whole number from 1 to {array.size}")
        else:
            shape = (length, 1) if len(array) > 1 else (1, length)
        target, wanted = np.unravel_index(np.array(places, dtype=int), shape, order="F"), (len(places),)
        fits = new.size == len(places)
    elif len(subscripts) == 2:
        sizes = array.shape
        if sizes == (0, 0):  # the colons of a new matrix take their lengths from the right side
            sizes = new.shape if all(subscript is None for subscript in subscripts) else (new.size, new.size)
        rows, cols = (_places(subscript, size, limit) for subscript, size in zip(subscripts, sizes, strict=True))
        shape = (max(len(array), max(rows, default=-1) + 1), max(array.shape[1], max(cols, default=-1) + 1))
        target, wanted = np.ix_(rows, cols), (len(rows), len(cols))  # type: ignore[assignment]
        fits = [size for size in new.shape if size != 1] == [size for size in wanted if size != 1]
    else:
        raise InputError(f"a matrix takes one or two indices, not {len(subscripts)}")
    if new.size != 1 and not fits:
        raise InputError("the two sides have different sizes")
    if cells:
        require_count(shape[0] * shape[1])
    else:
        require_size(shape, least=0)
    result = np.empty(shape, dtype=object)
    result.fill(EMPTY if cells else Fraction(0))
    if array.size:
        result[: array.shape[0], : array.shape[1]] = array
    result[target] = new.ravel() if new.size == 1 else new.reshape(wanted, order="F")
    return result


def without_part(datum: Datum, subscripts: Sequence[Subscript]) -> Datum:
    """The matrix after `datum(subscripts) = []`, which deletes rows, columns or entries of a vector."""
    value = numeric(datum)
    axes = [axis for axis, subscript in enumerate(subscripts) if subscript is not None]
    if len(axes) != 1 or len(subscripts) > 2 or (len(subscripts) == 1 and 1 not in value.shape):
        raise InputError("only whole rows or columns can be deleted")
    axis = axes[0] if len(subscripts) == 2 else int(len(value.array) == 1)
    places = _places(subscripts[axes[0]], value.shape[axis], value.shape[axis])
    return replace(value, array=np.delete(value.array, places, axis))


def _field_name(struct: Struct, name: str) -> str:
    """The properties of a model may be written in any case."""
    return name.capitalize() if struct.state_space else name


def field_of(datum: Datum, name: str) -> Datum:
    datum = known(datum)
    if not isinstance(datum, Struct) or _field_name(datum, name) not in datum.fields:
        raise InputError(f"there is no field {name}")
    return datum.fields[_field_name(datum, name)]


def with_field(datum: Datum, name: str, new: Datum) -> Struct:
    if isinstance(datum, Value) and datum.array.size == 0:
        return Struct({name: new})
    if not isinstance(datum := known(datum), Struct):
        raise InputError(f"only a struct has a field {name}")
    if datum.state_space and _field_name(datum, name) not in datum.fields:
        if name.lower().endswith("name"):
            return datum
        raise InputError(f"the property {name} of a model is not evaluated")
    return replace(datum, fields={**datum.fields, _field_name(datum, name): new})
