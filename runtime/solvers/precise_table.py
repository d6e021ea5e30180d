"""Re-centring with no loss: the matrices M_p written out in long integers, and kept orthonormal.

Inequalities that have no solution usually have the best margin 0 exactly, and a change in the 16th digit of their data
gives them a positive one. Floats can therefore not tell them from the inequalities of a stiff plant, whose margin is
1e-20 or less. Here every change of coordinates is an exact product, and only its result is rounded for the solver.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import flint
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import qr

from ..base.numbers import Exact, Floats, mapped
from ..lmi.equilibration import magnifier
from ..lmi.structure import Structure
from .layout import Groups, Layout, Part
from .linear_maps import Operator, TableMap, as_stacks
from .long_integers import BITS, Digits, carried, digits_of, leading_floats, short_integers
from .stacks import Shape

_DEPENDENT = 1e-13
"""An unknown whose M_p is this near to a combination of the others changes nothing."""

_GAIN = 1e-6
"""The least relative singular value that one pass of orthonormalisation resolves from the Gram matrix."""

_WELL_CONDITIONED = 1e-2
"""With a larger relative singular value, rounding the table to floats is harmless."""

_MOST_PASSES = 4


def table_bytes(numbers: int, bits: int) -> float:
    """A product holds its old and its new digits, of 4 bytes each, and about ten tables of floats."""
    return numbers * (8 * (bits / BITS + 3) + 80)


class PreciseTable:
    """`Coordinates` for exact homogeneous inequalities whose coefficients are near 1.

    The table has a row for each unknown, with the upper triangles of what it contributes to the inequalities.
    `bits` is its precision. Each re-centring uses up as many bits as it magnifies by.
    """

    least_floor = 1e-8
    operator: Operator

    def __init__(self, exact: Structure, bits: int) -> None:
        self._layout = Layout(exact)
        self._count = bits // BITS + 1
        self._triangles = _Triangles(self._layout.shapes)
        digits = carried(map(self._triangles.packed, _table_columns(self._layout, self._count)), self._count)
        self._kept = _independent_rows(leading_floats(digits))
        self._digits: Digits = [digit[self._kept] for digit in digits]
        self._changes: list[Floats] = []

    def values(self, point: Mapping[str, Floats]) -> list[Floats]:
        return [value for stack in self.operator.apply(point["y"]) for value in stack]

    def recentre(self, values: Sequence[Floats], floor: float) -> None:
        """Replace each inequality M by E' M E, for the `magnifier` E of its value at a point."""
        shapes = self._layout.shapes
        stacks = [np.array([value for value in values if len(value) == size]) for _, size, _ in shapes]
        magnifiers = short_integers([magnifier(stack, floor).mT for stack in stacks])

        def transposed_product(digit: NDArray[Any]) -> Floats:
            """(E' M)' for every M. Since M is symmetric, doing it twice gives E' M E."""
            products = [(E @ stack).mT for E, stack in zip(magnifiers, as_stacks(digit, shapes), strict=True)]
            return np.hstack([stack.reshape(len(digit), -1) for stack in products])

        packed, unpacked = self._triangles.packed, self._triangles.unpacked
        self._digits = carried((transposed_product(unpacked(digit)) for digit in reversed(self._digits)), self._count)
        self._digits = carried((packed(transposed_product(digit)) for digit in reversed(self._digits)), self._count)
        self._orthonormalise()

    def original(self, point: Mapping[str, Floats]) -> dict[str, Exact]:
        """Undo the changes of the unknowns. The inequalities are homogeneous, so a common factor does not matter."""
        y = self._last_change.T @ point["y"]
        integers = mapped(int, np.ldexp(y / np.abs(y).max(), 62))
        for change in reversed(self._changes):
            integers = change.T.astype(np.int64).astype(object) @ integers
        unknowns = np.zeros(self._layout.size, dtype=object)
        unknowns[self._kept] = integers
        # Dividing by the largest keeps the numbers of a certificate near 1.
        return self._layout.point(mapped(flint.fmpq, unknowns) / max(np.abs(integers)))

    def _orthonormalise(self) -> None:
        """Change the unknowns until the rows of the table are well conditioned, and finish the job in floats."""
        for passes in range(_MOST_PASSES + 1):
            table = leading_floats(self._digits)
            squares, vectors = np.linalg.eigh(table @ table.T)
            # For the singular values s and vectors U of the table, diag(1/s) U' makes its rows orthonormal.
            change = (vectors / np.sqrt(np.maximum(squares, _GAIN**2 * squares[-1]))).T
            if squares[0] > _WELL_CONDITIONED**2 * squares[-1] or passes == _MOST_PASSES:
                break
            [change] = short_integers([change])
            self._digits = carried((change @ digit for digit in reversed(self._digits)), self._count)
            self._changes.append(change)
        self._last_change = change
        self.operator = TableMap(self._triangles.unpacked(change @ table), self._layout.shapes)


class _Triangles:
    """Between rows with all entries of symmetric stacks, and rows with their upper triangles, which halve the work."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        places = as_stacks(np.arange(sum(map(math.prod, shapes))), shapes)
        # Of an entry and its mirror image, the one in the upper triangle comes first.
        first = np.concatenate([np.minimum(stack, stack.mT).ravel() for stack in places])
        self._upper, self._source = np.unique(first, return_inverse=True)

    def packed(self, rows: NDArray[Any]) -> NDArray[Any]:
        return rows.take(self._upper, axis=1)

    def unpacked(self, rows: NDArray[Any]) -> NDArray[Any]:
        return rows.take(self._source, axis=1)


def _independent_rows(table: Floats) -> NDArray[np.intp]:
    """Rows that span all others, by a QR factorisation with pivoting."""
    lengths = np.linalg.norm(table, axis=1, keepdims=True)
    triangle, order = qr((table / np.where(lengths > 0, lengths, 1)).T, mode="r", pivoting=True)
    rows: NDArray[np.intp] = np.sort(order[: np.count_nonzero(np.abs(triangle.diagonal()) > _DEPENDENT)])
    return rows


def _table_columns(layout: Layout, count: int) -> Iterator[Floats]:
    """The columns of the long multiplication that gives the table from the digits of the terms, the last one first."""
    groups = [
        [{name: _in_digits(part, count) for name, part in parts.items()} for parts in group] for group in layout.groups
    ]
    for column in reversed(range(count)):
        paired: Groups = [
            [{name: _digit_pairs(part, column) for name, part in parts.items()} for parts in group] for group in groups
        ]
        yield 2 * layout.table(paired)  # twice, since the diagonal of a symmetric variable counts half


def _digit_pairs(part: Part, column: int) -> Part:
    """Terms whose sum is one column of a product: digit k on the left with digit `column` - k on the right."""
    left, right = part.left[: column + 1], part.right[column::-1]
    return Part(left.reshape(-1, *left.shape[2:]), right.reshape(-1, *right.shape[2:]))


def _in_digits(part: Part, count: int) -> Part:
    """Exact factors as arrays [digit, term, row, column], where the first digit is the whole part."""
    lefts, rights = [], []
    for left, right in zip(*part, strict=True):
        if left.any() and right.any():
            # A power of two moves from the larger factor to the smaller, which leaves their product as it is.
            shift = (_exponent(left) - _exponent(right)) // 2
            lefts.append(_fixed_point(left, BITS * (count - 1) - shift))
            rights.append(_fixed_point(right, BITS * (count - 1) + shift))
    if not lefts:
        return Part(np.zeros((count, *part.left.shape)), np.zeros((count, *part.right.shape)))
    return Part(digits_of(np.array(lefts), count), digits_of(np.array(rights), count))


def _exponent(factor: Exact) -> int:
    """About log2 of the largest entry."""
    return max(int(entry.numerator.bit_length() - entry.denominator.bit_length()) for entry in factor.flat if entry)


def _fixed_point(factor: Exact, bits: int) -> Exact:
    """The whole part of each entry times 2^bits."""
    up, down = max(bits, 0), max(-bits, 0)
    return mapped(lambda entry: (int(entry.numerator) << up) // (int(entry.denominator) << down), factor)
