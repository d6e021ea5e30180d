"""Functions that build, measure and rearrange arrays."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...base.errors import InputError
from .arithmetic import binary, concatenated, joined
from .indexing import shape_of, stacked
from .library import builtin
from .values import (
    EMPTY,
    Cell,
    Datum,
    Struct,
    Value,
    combined,
    filled,
    from_truths,
    identity,
    numeric,
    rearranged,
    require_certain,
    require_count,
    require_size,
    same,
    whole,
)


def _sizes(arguments: Sequence[Value]) -> list[int]:
    """The sizes in zeros(), zeros(n), zeros(m, n) or zeros([m n])."""
    for argument in arguments:
        require_certain(argument.uncertain, "used as a size")
    entries = [entry for argument in arguments for entry in argument.array.flat] or [Fraction(1)]
    sizes = [max(0, whole(Value.of(entry), "a size")) for entry in entries]
    return sizes * 2 if len(sizes) == 1 else sizes


def _constant(number: int, arguments: Sequence[Value]) -> Datum:
    rows, cols, *pages = _sizes(arguments)
    if len(pages) > 1:
        raise InputError("an array has at most three dimensions here")
    require_count(math.prod(pages))
    return stacked([Value(filled((rows, cols), number))] * math.prod(pages))


@builtin("zeros")
def _zeros(*sizes: Value) -> Datum:
    return _constant(0, sizes)


@builtin("ones")
def _ones(*sizes: Value) -> Datum:
    return _constant(1, sizes)


@builtin("eye", "speye")
def _eye(*sizes: Value) -> Value:
    rows, cols = _sizes(sizes)
    return identity(rows, cols)


@builtin("true")
def _true(*sizes: Value) -> Value:
    return from_truths(numeric(_constant(1, sizes)).array)


@builtin("false")
def _false(*sizes: Value) -> Value:
    return from_truths(numeric(_constant(0, sizes)).array)


@builtin("cell")
def _cell(*sizes: Value) -> Cell:
    rows, cols = _sizes(sizes)
    require_count(max(rows, 1) * max(cols, 1))
    return Cell.of([[EMPTY] * cols] * rows)


@builtin("struct", affine=True, any_data=True)
def _struct(*pairs: Datum) -> Struct:
    fields = {}
    for name, value in zip(pairs[::2], pairs[1::2], strict=True):
        if not isinstance(name, str) or (isinstance(value, Cell) and value.array.size != 1):
            raise InputError("an array of structs is not evaluated")
        fields[name] = value.items[0] if isinstance(value, Cell) else value
    return Struct(fields)


@builtin("linspace")
def _linspace(first: Value, last: Value, count: Value) -> Value:
    length = whole(count, "a count")
    require_size((1, length))
    step = (last.number - first.number) / max(length - 1, 1)
    return combined(np.array([[last.number - step * k for k in reversed(range(length))]]), [first, last])


@builtin("size", affine=True, any_data=True)
def _size(datum: Datum, dimension: Datum | None = None, *, outputs: int) -> tuple[Value, ...]:
    shape = shape_of(datum)
    if dimension is not None:
        axis = whole(dimension, "a dimension")
        if axis < 1:
            raise InputError("size takes a matrix, and then 1 or 2")
        return (Value.of(math.prod(shape[axis - 1 : axis])),)
    if outputs == 1:
        return (concatenated([[Value.of(size) for size in shape]]),)
    sizes = [math.prod(shape[axis : axis + 1]) for axis in range(outputs - 1)] + [math.prod(shape[outputs - 1 :])]
    return tuple(map(Value.of, sizes))


@builtin("length", affine=True, any_data=True)
def _length(datum: Datum) -> Value:
    return Value.of(0 if 0 in shape_of(datum) else max(shape_of(datum)))


@builtin("numel", affine=True, any_data=True)
def _numel(datum: Datum) -> Value:
    return Value.of(math.prod(shape_of(datum)))


@builtin("isempty", affine=True, any_data=True)
def _isempty(datum: Datum) -> Value:
    return from_truths(0 in shape_of(datum))


@builtin("strcmp", any_data=True)
def _strcmp(first: Datum, second: Datum) -> Value:
    if not isinstance(first, str) or not isinstance(second, str):
        raise InputError("only two texts are compared")
    return from_truths(first == second)


@builtin("strcmpi", any_data=True)
def _strcmpi(first: Datum, second: Datum) -> Value:
    return _strcmp(_lower(first), _lower(second))


@builtin("lower", any_data=True)
def _lower(text: Datum) -> Datum:
    return text.lower() if isinstance(text, str) else text


@builtin("isequal")
def _isequal(first: Value, second: Value) -> Value:
    return from_truths(same(Value(first.array), Value(second.array)))


@builtin("deal", affine=True, any_data=True)
def _deal(*data: Datum, outputs: int) -> tuple[Datum, ...]:
    return data * outputs if len(data) == 1 else data


@builtin("double", "full", "sparse", "real", affine=True)
def _unchanged(value: Value) -> Value:
    return combined(value.array, [value])


@builtin("transpose", "ctranspose", affine=True)
def _transpose(value: Value) -> Value:
    return rearranged(value.array.T, [value])


@builtin("fliplr", affine=True)
def _fliplr(value: Value) -> Value:
    return rearranged(value.array[:, ::-1], [value])


@builtin("flipud", affine=True)
def _flipud(value: Value) -> Value:
    return rearranged(value.array[::-1], [value])


@builtin("circshift", affine=True)
def _circshift(value: Value, shift: Value, dimension: Value | None = None) -> Value:
    if shift.array.size == 2 and dimension is None:
        down, right = (whole(rearranged(np.array([[entry]]), [shift]), "a shift") for entry in shift.array.flat)
        return rearranged(np.roll(value.array, (down, right), (0, 1)), [value])
    return rearranged(np.roll(value.array, whole(shift, "a shift"), axis_of(value, dimension)), [value])


def axis_of(value: Value, dimension: Value | None) -> int:
    """The axis along which a function works: the one given, or else the first that is longer than 1."""
    if dimension is None:
        return int(value.shape[0] == 1)
    if whole(dimension, "a dimension") not in (1, 2):
        raise InputError("a dimension must be 1 or 2")
    return whole(dimension, "a dimension") - 1


@builtin("reshape", affine=True)
def _reshape(value: Value, *sizes: Value) -> Value:
    if len(sizes) == 2 and min(size.array.size for size in sizes) == 0:  # [] stands for the size that is left
        sizes_left = [whole(size, "a size") if size.array.size else -1 for size in sizes]
        return rearranged(value.array.reshape(sizes_left, order="F"), [value])
    shape = _sizes(sizes)
    if len(shape) != 2:
        raise InputError("reshape gives only matrices here")
    return rearranged(value.array.reshape(shape, order="F"), [value])


@builtin("repmat", affine=True)
def _repmat(value: Value, *counts: Value) -> Datum:
    down, across, *pages = _sizes(counts)
    require_size((down * max(value.shape[0], 1), across * max(value.shape[1], 1)), least=0)
    require_count(math.prod(pages))
    return stacked([rearranged(np.tile(value.array, (down, across)), [value])] * math.prod(pages))


@builtin("horzcat", affine=True, any_data=True)
def _horzcat(*parts: Datum) -> Datum:
    return joined([parts])


@builtin("vertcat", affine=True, any_data=True)
def _vertcat(*parts: Datum) -> Datum:
    return joined([[part] for part in parts])


@builtin("cat", affine=True)
def _cat(dimension: Value, *parts: Value) -> Datum:
    if whole(dimension, "a dimension") == 3:
        return stacked([part for part in parts if part.array.size])
    return _horzcat(*parts) if axis_of(EMPTY, dimension) else _vertcat(*parts)


@builtin("cell2mat", any_data=True)
def _cell2mat(cell: Datum) -> Datum:
    if not isinstance(cell, Cell):
        raise InputError("cell2mat takes a cell array")
    return joined([list(row) for row in cell.array])


@builtin("diag", affine=True)
def _diag(value: Value, offset: Value | None = None) -> Value:
    shift = 0 if offset is None else whole(offset, "an offset")
    if 1 not in value.shape:
        return combined(np.diag(value.array, shift)[:, None], [value])
    require_size([value.array.size + abs(shift)] * 2, least=0)
    return combined(np.diag(value.array.ravel(), shift), [value])


@builtin("blkdiag", affine=True)
def block_diagonal(*blocks: Value) -> Value:
    array = filled([sum(block.shape[axis] for block in blocks) for axis in (0, 1)])
    row = col = 0
    for block in blocks:
        array[row : row + block.shape[0], col : col + block.shape[1]] = block.array
        row, col = row + block.shape[0], col + block.shape[1]
    return combined(array, blocks)


@builtin("tril", affine=True)
def _tril(value: Value, offset: Value | None = None) -> Value:
    return combined(np.tril(value.array, 0 if offset is None else whole(offset, "an offset")), [value])


@builtin("triu", affine=True)
def _triu(value: Value, offset: Value | None = None) -> Value:
    return combined(np.triu(value.array, 0 if offset is None else whole(offset, "an offset")), [value])


@builtin("toeplitz", affine=True)
def _toeplitz(column: Value, row: Value | None = None) -> Value:
    row = row or column
    down, across = column.array.ravel(order="F"), row.array.ravel(order="F")
    require_size((len(down), len(across)))
    entries = [[down[i - j] if i >= j else across[j - i] for j in range(len(across))] for i in range(len(down))]
    return combined(np.array(entries), [column, row])


@builtin("kron", affine=True)
def _kron(left: Value, right: Value) -> Value:
    require_size([a * b for a, b in zip(left.shape, right.shape, strict=True)], least=0)
    spread = rearranged(left.array.repeat(right.shape[0], 0).repeat(right.shape[1], 1), [left])
    return binary(".*", spread, rearranged(np.tile(right.array, left.shape), [right]))
