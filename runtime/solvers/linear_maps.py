"""The linear map from the unknowns to the inequalities, and the Schur matrix of an interior-point step.

Inequalities of one size form a stack. The Schur matrix for the scaling W = G G' has the entries tr(M_p W M_q W), where
M_p is what unknown p contributes to the inequalities.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ..base.numbers import Floats
from ..lmi.structure import Inequality, Structure, Variable

Stacks = list[Floats]

_DENSE_UP_TO = 2_500_000
"""The most numbers in the explicit matrices M_p. Below this, a few large products beat many small ones."""

_CHUNK = 1 << 17
"""How many numbers of the Schur matrix are formed at a time, so that they stay in the cache."""


class _Unknowns:
    """The entries of one variable that hold unknowns, and their place among all unknowns."""

    def __init__(self, variable: Variable, start: int) -> None:
        self.variable, self.place = variable, slice(start, start + variable.unknowns)
        self.rows, self.cols = np.nonzero(variable.free)
        self.flat = self.rows * variable.shape[1] + self.cols
        self.share = np.where(variable.symmetric & (self.rows == self.cols), 0.5, 1.0)

    def joined(self, array: Floats, axis: int = 0) -> Floats:
        """From a value for each entry to one for each unknown."""
        return array.sum(axis=axis, keepdims=True) if self.variable.tied else array


class _Part(NamedTuple):
    """One variable's terms in one inequality. Its entry (a, b) contributes the sum of He(left[s, a]' right[s, b])."""

    left: Floats
    right: Floats


def _parts(inequality: Inequality, variables: Mapping[str, _Unknowns]) -> dict[str, _Part]:
    sides = defaultdict(list)
    for term in inequality.terms:
        weight, name = inequality.sign * term.weight, str(term.variable)
        sides[name].append((weight * term.left, term.other))
        if term.right is not None and variables[name].variable.symmetric:
            sides[name].append((weight * term.right, term.left))
    return {name: _Part(*map(np.array, zip(*pairs, strict=True))) for name, pairs in sides.items()}


class LinearMap:
    """Works from the terms L' X R alone. Every term must have a variable."""

    def __init__(self, structure: Structure) -> None:
        starts = list(accumulate((variable.unknowns for variable in structure.variables), initial=0))
        self.size = starts[-1]
        self._variables = {
            item.name: _Unknowns(item, start) for item, start in zip(structure.variables, starts, strict=False)
        }
        by_size = defaultdict(list)
        for inequality in structure.inequalities:
            by_size[inequality.size].append(_parts(inequality, self._variables))
        self._groups = list(by_size.values())
        self.shapes = [(len(group), size, size) for size, group in by_size.items()]

    def point(self, y: Floats) -> dict[str, Floats]:
        """The variables."""
        return {
            name: half + half.T if self._variables[name].variable.symmetric else half
            for name, half in self._halves(y).items()
        }

    def _halves(self, y: Floats) -> dict[str, Floats]:
        halves = {name: np.zeros(item.variable.shape) for name, item in self._variables.items()}
        for name, item in self._variables.items():
            halves[name][item.rows, item.cols] = y[item.place] * item.share
        return halves

    def apply(self, y: Floats) -> Stacks:
        halves, stacks = self._halves(y), [np.zeros(shape) for shape in self.shapes]
        for stack, group in zip(stacks, self._groups, strict=True):
            for matrix, parts in zip(stack, group, strict=True):
                for name, (left, right) in parts.items():
                    matrix += left.reshape(-1, len(matrix)).T @ (halves[name] @ right).reshape(-1, len(matrix))
        return [stack + stack.mT for stack in stacks]

    def adjoint(self, stacks: Sequence[Floats]) -> Floats:
        y = np.zeros(self.size)
        for stack, group in zip(stacks, self._groups, strict=True):
            for matrix, parts in zip(stack, group, strict=True):
                for name, (left, right) in parts.items():
                    item = self._variables[name]
                    y[item.place] += item.joined(
                        2 * item.share * (left @ matrix @ right.mT).sum(axis=0).ravel()[item.flat]
                    )
        return y

    def schur(self, roots: Sequence[Floats], out: Floats) -> None:
        """Fill the upper triangle of `out`, from a few small products for each pair of variables."""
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
            block = np.concatenate(
                list(_block(first, second, *(np.concatenate(side, axis=1) for side in zip(*found, strict=True))))
            )
            out[first.place, second.place] = first.joined(second.joined(block, axis=1))


def _pairs(a: Floats, b: Floats) -> Floats:
    """The products a[s] b[t]' as an array [row of a, pair (s, t), row of b]."""
    product = a.transpose(1, 0, 2).reshape(-1, a.shape[2]) @ b.reshape(-1, b.shape[2]).T
    return product.reshape(a.shape[1], -1, b.shape[1])


def _block(first: _Unknowns, second: _Unknowns, LL: Floats, LR: Floats, RL: Floats, RR: Floats) -> list[Floats]:
    """The entries 2 sum of LL[a, c] RR[b, d] + RL[b, c] LR[a, d], for the unknowns (a, b) and (c, d)."""
    step, chunks = max(1, _CHUNK // (LL.shape[2] * RR.shape[2])), []
    for start in range(0, len(first.rows), step):
        a, b = first.rows[start : start + step], first.cols[start : start + step]
        left = np.concatenate([LL[a], RL[b]], axis=1) * (2 * first.share[start : start + step, None, None])
        full = left.mT @ np.concatenate([RR[b], LR[a]], axis=1)
        chunks.append(full.reshape(len(a), -1).take(second.flat, axis=1) * second.share)
    return chunks


class DenseMap(LinearMap):
    """The same with every M_p written out. A stack keeps only the unknowns that occur in it."""

    def __init__(self, structure: Structure) -> None:
        super().__init__(structure)
        bases = [np.zeros((self.size, *shape)) for shape in self.shapes]
        for basis, group in zip(bases, self._groups, strict=True):
            for place, parts in enumerate(group):
                for name, (left, right) in parts.items():
                    item = self._variables[name]
                    first, second = left[:, item.rows] * item.share[:, None], right[:, item.cols]
                    half = first.transpose(1, 2, 0) @ second.transpose(1, 0, 2)
                    basis[item.place, place] = item.joined(half + half.mT)
        self._table = np.hstack([basis.reshape(self.size, -1) for basis in bases])
        self._edges = list(accumulate((count * size * size for count, size, _ in self.shapes), initial=0))
        self._stacks = []
        for basis in bases:
            used = np.flatnonzero(basis.any(axis=(1, 2, 3)))
            span = slice(used[0], used[-1] + 1) if used.size else slice(1)
            self._stacks.append((span, np.ascontiguousarray(basis[span].transpose(1, 2, 0, 3))))

    def apply(self, y: Floats) -> Stacks:
        flat = y @ self._table
        return [
            flat[start:end].reshape(shape)
            for start, end, shape in zip(self._edges, self._edges[1:], self.shapes, strict=False)
        ]

    def adjoint(self, stacks: Sequence[Floats]) -> Floats:
        y: Floats = self._table @ np.concatenate([stack.ravel() for stack in stacks])
        return y

    def schur(self, roots: Sequence[Floats], out: Floats) -> None:
        out[:] = 0
        for (span, basis), root in zip(self._stacks, roots, strict=True):
            count, size, unknowns, _ = basis.shape
            scaled = (root.mT @ basis.reshape(count, size, -1)).reshape(count, -1, size) @ root
            rows = scaled.reshape(-1, unknowns, size).swapaxes(0, 1).reshape(unknowns, -1)
            out[span, span] += rows @ rows.T


def linear_map(structure: Structure) -> LinearMap:
    unknowns = structure.unknowns
    small = unknowns * sum(inequality.size**2 for inequality in structure.inequalities) <= _DENSE_UP_TO
    return DenseMap(structure) if small else LinearMap(structure)
