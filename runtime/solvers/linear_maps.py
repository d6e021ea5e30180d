"""The linear map M from the unknowns to the inequalities, and the Schur matrix of an interior-point step.

Inequalities of one size form a stack. The Schur matrix for the scaling W = G G' has the entries tr(M_p W M_q W), where
M_p is what unknown p contributes to the inequalities.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..base.numbers import Floats
from ..lmi.structure import Structure
from .layout import Layout, Unknowns
from .stacks import Shape, Stacks

_DENSE_UP_TO = 2_500_000
"""The most numbers in the explicit matrices M_p. Below this, a few large products beat many small ones."""

_CHUNK = 1 << 17
"""How many numbers of the Schur matrix are formed at a time, so that they stay in the cache."""


class Operator(Protocol):
    """What the interior-point method needs of M."""

    size: int
    shapes: list[Shape]

    def apply(self, y: Floats) -> Stacks:
        """M(y), the sum of y_p M_p."""

    def adjoint(self, stacks: Sequence[Floats]) -> Floats:
        """M*(Z), the vector of all tr(M_p Z)."""

    def schur(self, roots: Sequence[Floats], out: Floats) -> None:
        """Fill the upper triangle of `out` with the Schur matrix for G = `roots`."""

    def point(self, y: Floats) -> Mapping[str, Floats]:
        """The variables that y stands for."""


class LinearMap:
    """An `Operator` that works from the terms L' X R alone, and never forms an M_p."""

    def __init__(self, structure: Structure) -> None:
        layout = Layout(structure)
        self.size, self.shapes, self.point = layout.size, layout.shapes, layout.point
        self._variables, self._groups = layout.variables, layout.groups

    def apply(self, y: Floats) -> Stacks:
        halves = {name: np.zeros(item.variable.shape) for name, item in self._variables.items()}
        for name, item in self._variables.items():
            halves[name][item.rows, item.cols] = y[item.place] * item.share
        stacks = [np.zeros(shape) for shape in self.shapes]
        for stack, group in zip(stacks, self._groups, strict=True):
            for matrix, parts in zip(stack, group, strict=True):
                for name, (left, right) in parts.items():
                    # With the terms s on top of each other, one product gives the sum of left[s]' U right[s].
                    matrix += left.reshape(-1, len(matrix)).T @ (halves[name] @ right).reshape(-1, len(matrix))
        return [stack + stack.mT for stack in stacks]

    def adjoint(self, stacks: Sequence[Floats]) -> Floats:
        y = np.zeros(self.size)
        for stack, group in zip(stacks, self._groups, strict=True):
            for matrix, parts in zip(stack, group, strict=True):
                for name, (left, right) in parts.items():
                    # tr(He(L' U R) Z) = 2 tr(U' L Z R'), so the entries of 2 L Z R' are the coefficients of U's.
                    item, coefficients = self._variables[name], (left @ matrix @ right.mT).sum(axis=0)
                    y[item.place] += item.joined(2 * item.share * coefficients.ravel()[item.flat])
        return y

    def schur(self, roots: Sequence[Floats], out: Floats) -> None:
        # Each entry is a sum of products of two entries of small matrices L W L', L W R', R W L' and R W R'.
        products: dict[tuple[str, str], list[tuple[Floats, ...]]] = defaultdict(list)
        for stack, group in zip(roots, self._groups, strict=True):
            for root, parts in zip(stack, group, strict=True):
                names = sorted(parts, key=lambda name: self._variables[name].place.start)
                scaled = {name: [side @ root for side in parts[name]] for name in names}
                for x, y in combinations_with_replacement(names, 2):
                    products[x, y].append(tuple(_pairs(a, b) for a in scaled[x] for b in scaled[y]))
        out[:] = 0
        for (x, y), found in products.items():
            first, second = self._variables[x], self._variables[y]
            # The pairs of terms from all inequalities go side by side, so that one product sums over them.
            LL, LR, RL, RR = (np.concatenate(side, axis=1) for side in zip(*found, strict=True))
            block = _schur_block(first, second, LL, LR, RL, RR)
            out[first.place, second.place] = first.joined(second.joined(block, axis=1))


def _pairs(a: Floats, b: Floats) -> Floats:
    """The products a[s] b[t]' as an array [row of a, pair (s, t), row of b]."""
    product = a.transpose(1, 0, 2).reshape(-1, a.shape[2]) @ b.reshape(-1, b.shape[2]).T
    return product.reshape(a.shape[1], -1, b.shape[1])


def _schur_block(first: Unknowns, second: Unknowns, LL: Floats, LR: Floats, RL: Floats, RR: Floats) -> Floats:
    """The entries 2 sum of LL[a, c] RR[b, d] + RL[b, c] LR[a, d], for the unknowns (a, b) and (c, d)."""
    step = max(1, _CHUNK // (LL.shape[2] * RR.shape[2]))
    chunks = []
    for start in range(0, len(first.rows), step):
        chunk = slice(start, start + step)
        a, b = first.rows[chunk], first.cols[chunk]
        left = np.concatenate([LL[a], RL[b]], axis=1) * (2 * first.share[chunk, None, None])
        for_all_entries = left.mT @ np.concatenate([RR[b], LR[a]], axis=1)  # [(a, b), c, d]
        chunks.append(for_all_entries.reshape(len(a), -1).take(second.flat, axis=1) * second.share)
    return np.concatenate(chunks)


def as_stacks(entries: NDArray[Any], shapes: Sequence[Shape]) -> Stacks:
    """Cut the last axis, which runs over all entries of all inequalities, into stacks."""
    stacks, start = [], 0
    for shape in shapes:
        end = start + shape[0] * shape[1] * shape[2]
        stacks.append(entries[..., start:end].reshape(entries.shape[:-1] + shape))
        start = end
    return stacks


class TableMap:
    """An `Operator` whose M_p are the rows of a table. Its one variable is the vector y."""

    def __init__(self, table: Floats, shapes: list[Shape]) -> None:
        self.size, self.shapes, self._table = len(table), shapes, table
        self._stacks = []
        for matrices in as_stacks(table, shapes):
            # A stack keeps only the span of unknowns that occur in it, as [inequality, row, unknown, column].
            used = np.flatnonzero(matrices.any(axis=(1, 2, 3)))
            span = slice(used[0], used[-1] + 1) if used.size else slice(1)
            self._stacks.append((span, np.ascontiguousarray(matrices[span].transpose(1, 2, 0, 3))))

    def point(self, y: Floats) -> Mapping[str, Floats]:
        return {"y": y}

    def apply(self, y: Floats) -> Stacks:
        return as_stacks(y @ self._table, self.shapes)

    def adjoint(self, stacks: Sequence[Floats]) -> Floats:
        y: Floats = self._table @ np.concatenate([stack.ravel() for stack in stacks])
        return y

    def schur(self, roots: Sequence[Floats], out: Floats) -> None:
        # tr(M_p W M_q W) is the inner product of G' M_p G and G' M_q G. Two products form these for all p.
        out[:] = 0
        for (span, matrices), root in zip(self._stacks, roots, strict=True):
            count, size, unknowns, _ = matrices.shape
            scaled = (root.mT @ matrices.reshape(count, size, -1)).reshape(count, -1, size) @ root
            rows = scaled.reshape(-1, unknowns, size).swapaxes(0, 1).reshape(unknowns, -1)
            out[span, span] += rows @ rows.T


class DenseMap(TableMap):
    """The `TableMap` of a structure."""

    def __init__(self, structure: Structure) -> None:
        self._layout = Layout(structure)
        super().__init__(self._layout.table(self._layout.groups), self._layout.shapes)

    def point(self, y: Floats) -> Mapping[str, Floats]:
        return self._layout.point(y)


def table_size(structure: Structure) -> int:
    """How many numbers the explicit matrices M_p have."""
    return structure.unknowns * sum(inequality.size**2 for inequality in structure.inequalities)


def operator_bytes(structure: Structure) -> int:
    """A `DenseMap` holds its table twice, and up to three more copies while it forms the Schur matrix."""
    size = table_size(structure)
    return 5 * 8 * size if size <= _DENSE_UP_TO else 0


def linear_map(structure: Structure) -> Operator:
    """The quicker of the two operators for a structure in floating point."""
    return DenseMap(structure) if table_size(structure) <= _DENSE_UP_TO else LinearMap(structure)
