"""Stability for a delay that varies in [h1, h2], by the Wirtinger-based summation inequality.

Seuret, Gouaisbaut, Fridman (2015), Theorem 5.

System
  x(k+1) = A x(k) + Ad x(k-h), where h = h(k) is any sequence with h1 <= h(k) <= h2
  for 0 <= h1, 0 <= h2, 0 < decay, h1 <= h2, decay <= 1, decay**2 <= 1

Functional, with quad(W, v) = v' W v
  V(k) = quad(P, col(x(k), sum[i=k-h1..k-1] x(i), sum[i=k-h2..k-h1-1] x(i)))
       + sum[i=k-h1..k-1] decay**(-2*i + 2*k) quad(Q1, x(i))
       + sum[i=k-h2..k-h1-1] decay**(-2*i + 2*k) quad(Q2, x(i))
       + h1 sum[i=-h1+1..0] sum[j=k+i..k] decay**(-2*j + 2*k) quad(Z1, x(j) - x(j-1))
       + (-h1 + h2) sum[i=-h2+1..-h1] sum[j=k+i..k] decay**(-2*j + 2*k) quad(Z2, x(j) - x(j-1))

Variables (21*n**2/2 + 7*n/2 numbers)
  P: 3*n x 3*n, symmetric
  Q1: n x n, symmetric
  Q2: n x n, symmetric
  Z1: n x n, symmetric
  Z2: n x n, symmetric
  X: 2*n x 2*n

The system is exponentially stable, with |x(k)|^2 decaying like (decay**2)^k, if
  P > 0
  Q1 > 0
  Q2 > 0
  Z1 > 0
  Z2 > 0
  Psi > 0, where Psi is symmetric and its nonzero blocks are
    (1,1)  Z2
    (1,3)  X[1,1]
    (1,4)  X[1,2]
    (2,2)  3 Z2
    (2,3)  X[2,1]
    (2,4)  X[2,2]
    (3,3)  Z2
    (4,4)  3 Z2
  Phi < 0 at h = h1 and at h = h2, where Phi is symmetric and its nonzero blocks are
    (1,1)  A' P[1,1] A + h1**2 A' Z1 A + (h1 - h2)**2 A' Z2 A - h1**2 A' Z1 - (h1 - h2)**2 A' Z2 - h1**2 Z1 A - (h1 - h2)**2 Z2 A - decay**2 P[1,1] + decay**2 P[1,2] + decay**2 P[1,2]' - decay**2 P[2,2] + decay**2 Q1 + (-3*decay**(2*h1)*ratio(h1 + 1, h1 - 1) - decay**(2*h1) + h1**2) Z1 + (h1 - h2)**2 Z2
    (1,2)  -A' P[1,2] + decay**2 P[1,3] - decay**2 P[2,3] - decay**(2*h1)*(3*ratio(h1 + 1, h1 - 1) - 1) Z1
    (1,3)  A' P[1,1] Ad + h1**2 A' Z1 Ad + (h1 - h2)**2 A' Z2 Ad - A' P[1,3] - h1**2 Z1 Ad - (h1 - h2)**2 Z2 Ad + decay**2 P[1,3] - decay**2 P[2,3]
    (1,4)  -A' P[1,3]
    (1,5)  (h1 + 1) A' P[1,2] - decay**2*(h1 + 1) P[1,2] + decay**2*(h1 + 1) P[2,2] + 6*decay**(2*h1)*ratio(h1 + 1, h1 - 1) Z1
    (1,6)  (h - h1 + 1) A' P[1,3] - decay**2*(h - h1 + 1) P[1,3] + decay**2*(h - h1 + 1) P[2,3]
    (1,7)  (-h + h2 + 1) A' P[1,3] + decay**2*(h - h2 - 1) P[1,3] - decay**2*(h - h2 - 1) P[2,3]
    (2,2)  P[2,2] - decay**2 P[3,3] - decay**(2*h1 + 2) Q1 + decay**(2*h1 + 2) Q2 - decay**(2*h1)*(3*ratio(h1 + 1, h1 - 1) + 1) Z1 - 4*decay**(2*h2) Z2
    (2,3)  -P[1,2]' Ad + P[2,3] - decay**2 P[3,3] - decay**(2*h2) X[1,1] - decay**(2*h2) X[1,2] - decay**(2*h2) X[2,1] - decay**(2*h2) X[2,2] - 2*decay**(2*h2) Z2
    (2,4)  P[2,3] + decay**(2*h2) X[1,1] - decay**(2*h2) X[1,2] + decay**(2*h2) X[2,1] - decay**(2*h2) X[2,2]
    (2,5)  -(h1 + 1) P[2,2] + decay**2*(h1 + 1) P[2,3]' + 6*decay**(2*h1)*ratio(h1 + 1, h1 - 1) Z1
    (2,6)  (-h + h1 - 1) P[2,3] + decay**2*(h - h1 + 1) P[3,3] + 6*decay**(2*h2) Z2
    (2,7)  (h - h2 - 1) P[2,3] - decay**2*(h - h2 - 1) P[3,3] + 2*decay**(2*h2) X[1,2] + 2*decay**(2*h2) X[2,2]
    (3,3)  Ad' P[1,1] Ad + h1**2 Ad' Z1 Ad + (h1 - h2)**2 Ad' Z2 Ad - Ad' P[1,3] - P[1,3]' Ad + (1 - decay**2) P[3,3] + decay**(2*h2) X[1,1] + decay**(2*h2) X[1,1]' + decay**(2*h2) X[1,2] + decay**(2*h2) X[1,2]' - decay**(2*h2) X[2,1] - decay**(2*h2) X[2,1]' - decay**(2*h2) X[2,2] - decay**(2*h2) X[2,2]' - 8*decay**(2*h2) Z2
    (3,4)  -Ad' P[1,3] + P[3,3] - decay**(2*h2) X[1,1] + decay**(2*h2) X[1,2] + decay**(2*h2) X[2,1] - decay**(2*h2) X[2,2] - 2*decay**(2*h2) Z2
    (3,5)  (h1 + 1) Ad' P[1,2] + (decay - 1)*(decay + 1)*(h1 + 1) P[2,3]'
    (3,6)  (h - h1 + 1) Ad' P[1,3] + (decay - 1)*(decay + 1)*(h - h1 + 1) P[3,3] + 2*decay**(2*h2) X[2,1]' + 2*decay**(2*h2) X[2,2]' + 6*decay**(2*h2) Z2
    (3,7)  (-h + h2 + 1) Ad' P[1,3] - (decay - 1)*(decay + 1)*(h - h2 - 1) P[3,3] - 2*decay**(2*h2) X[1,2] + 2*decay**(2*h2) X[2,2] + 6*decay**(2*h2) Z2
    (4,4)  P[3,3] - decay**(2*h2 + 2) Q2 - 4*decay**(2*h2) Z2
    (4,5)  -(h1 + 1) P[2,3]'
    (4,6)  (-h + h1 - 1) P[3,3] - 2*decay**(2*h2) X[2,1]' + 2*decay**(2*h2) X[2,2]'
    (4,7)  (h - h2 - 1) P[3,3] + 6*decay**(2*h2) Z2
    (5,5)  -(decay - 1)*(decay + 1)*(h1 + 1)**2 P[2,2] - 12*decay**(2*h1)*ratio(h1 + 1, h1 - 1) Z1
    (5,6)  -(decay - 1)*(decay + 1)*(h1 + 1)*(h - h1 + 1) P[2,3]
    (5,7)  (decay - 1)*(decay + 1)*(h1 + 1)*(h - h2 - 1) P[2,3]
    (6,6)  -(decay - 1)*(decay + 1)*(h - h1 + 1)**2 P[3,3] - 12*decay**(2*h2) Z2
    (6,7)  (decay - 1)*(decay + 1)*(h - h1 + 1)*(h - h2 - 1) P[3,3] - 4*decay**(2*h2) X[2,2]
    (7,7)  -(decay - 1)*(decay + 1)*(h - h2 - 1)**2 P[3,3] - 12*decay**(2*h2) Z2
    with selectors for
      e1: x(k)
      e2: x(k-h1)
      e3: x(k-h)
      e4: x(k-h2)
      e5: mean[i=k-h1..k] x(i)
      e6: mean[i=k-h..k-h1] x(i)
      e7: mean[i=k-h2..k-h] x(i)
    if h1 <= 0, then e2 = e1
    if h2 <= h1, then e3 = e2
    if h2 <= h1, then e4 = e3
    if h1 <= 0, then e5 = e1
    if h2 <= h1, then e6 = e2
    if h2 <= h1, then e7 = e3
  ratio(a, b) is a/b if b > 0, and 1 otherwise.

Polytopes of systems
  constant uncertainty: test every vertex, with its own Q1, Q2, X
  time-varying uncertainty: test every vertex, with the same variables

Use
  variables, lmis = constraints(A, Ad, h1=..., h2=..., decay=..., margin=1e-6)
  cvxpy.Problem(cvxpy.Minimize(0), lmis).solve()

Generated by lmigen. Change the template, not this file.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

ABOUT: dict[str, Any] = {
    'summary': 'Stability for a delay that varies in [h1, h2], by the Wirtinger-based summation inequality.',
    'derived': True,
    'designs': False,
    'system': 'polytope',
    'time': 'discrete',
    'delay': 'varying',
    'delays': ['h'],
    'data': {'A': ('n', 'n'), 'Ad': ('n', 'n')},
    'settings': {'h1': 'integer', 'h2': 'integer', 'decay': 'real'},
    'defaults': {},
    'options': {},
    'goals': True,
    'takes rate': False,
    'unknowns': '21*n**2/2 + 7*n/2',
    'every delay': False,
    'footprint': 177,
    'invariant': True,
    'obstacles': {'constant': None, 'time-varying': None},
    'terms': {'terms': 0, 'delayed_terms': 0},
    'shorter delays': False,
    'perturbation': '',
}


def constraints(A: ArrayLike, Ad: ArrayLike, *, h1: int, h2: int, decay: float, margin: float = 1e-6, constant: bool = False, blocks: Blocks | None = None) -> tuple[dict[str, Any], list[Any]]:
    """The cvxpy variables by name, and the constraints that every inequality holds with the given margin."""
    variables, matrices = expressions(structure(A, Ad, h1=h1, h2=h2, decay=decay, constant=constant, blocks=blocks))
    return variables, [matrix >> margin * np.eye(matrix.shape[0]) for matrix in matrices]


def structure(A: ArrayLike, Ad: ArrayLike, *, h1: int, h2: int, decay: float, constant: bool = False, blocks: Blocks | None = None) -> Structure:
    """The inequalities as sums of L' X R terms. They are exact if the arrays and settings hold exact rationals.

    A list of matrices gives the vertices of a polytope; `constant` says that the point in it does not move.
    `blocks`, such as {"n": [2, 2], "m": [1, 1]}, gives the blocks of the block-diagonal variables.
    """
    one, [A, Ad] = _arrays(A=A, Ad=Ad)
    for problem in violated(h1=h1, h2=h2, decay=decay):
        raise ValueError(f"the criterion needs {problem}")
    n = A.shape[-2]
    variables = [
        Variable('P', [n, n, n], [n, n, n], symmetric=True, units=((1, 1, 1), (1, 1, 1))),
        Variable('Q1', [n], [n], symmetric=True, units=((1,), (1,)), per_vertex=True),
        Variable('Q2', [n], [n], symmetric=True, units=((1,), (1,)), per_vertex=True),
        Variable('Z1', [n], [n], symmetric=True, units=((1,), (1,))),
        Variable('Z2', [n], [n], symmetric=True, units=((1,), (1,))),
        Variable('X', [n, n], [n, n], symmetric=False, units=((1, 1), (1, 1)), per_vertex=True),
    ]
    parts = [list(_inequalities(one, A[_i], Ad[_i], one * h1, one * h2, one * decay)) for _i in range(len(A))]
    return _at_vertices(variables, parts, constant)


def goals(*, h1: Any, h2: Any, decay: Any) -> dict[str, Any]:
    """What the inequalities prove beyond stability: the factor by which |x|^2 decays, and the bound on the l2 gain."""
    return {'decay': decay**2}


def violated(*, h1: Any, h2: Any, decay: Any) -> list[str]:
    """The requirements on the settings that do not hold."""
    requirements: dict[str, bool] = {
        'a whole number for h1': h1 == int(h1),
        'a whole number for h2': h2 == int(h2),
        '0 <= h1': h1 >= 0,
        '0 <= h2': h2 >= 0,
        '0 < decay': decay > 0,
        'h1 <= h2': h2 >= h1,
        'decay <= 1': decay <= 1,
        'decay**2 <= 1': decay**2 <= 1,
    }
    return [text for text, holds in requirements.items() if not holds]


def _inequalities(one: Any, A: NDArray[Any], Ad: NDArray[Any], h1: Any, h2: Any, decay: Any) -> Iterator[Inequality]:
    n = A.shape[-2]
    yield Inequality('P', '>', [Term(1, _identity(one, 3*n), 'P')])
    yield Inequality('Q1', '>', [Term(1, _identity(one, n), 'Q1')])
    yield Inequality('Q2', '>', [Term(1, _identity(one, n), 'Q2')])
    yield Inequality('Z1', '>', [Term(1, _identity(one, n), 'Z1')])
    yield Inequality('Z2', '>', [Term(1, _identity(one, n), 'Z2')])
    [e1, e2, e3, e4] = _selectors(one, [n, n, n, n])
    L1 = np.vstack([e1, e2])
    L2 = np.vstack([e3, e4])
    yield Inequality('Psi', '>', [
        Term(1, e1, 'Z2'),
        Term(3, e2, 'Z2'),
        Term(1, e3, 'Z2'),
        Term(3, e4, 'Z2'),
        Term(1, L1, 'X', L2),
    ])
    for h in _ends(h1, h2):
        # e1: x(k), e2: x(k-h1), e3: x(k-h), e4: x(k-h2), e5: mean[i=k-h1..k] x(i), e6: mean[i=k-h..k-h1] x(i), e7: mean[i=k-h2..k-h] x(i)
        [e1, e2, e3, e4, e5, e6, e7] = _selectors(one, [n, n, n, n, n, n, n], [(2, 1, h1, 1), (3, 2, -h1 + h2, 1), (4, 3, -h1 + h2, 1), (5, 1, h1, 1), (6, 2, -h1 + h2, 1), (7, 3, -h1 + h2, 1)])
        L1 = np.vstack([e1, -e1 + (h1 + 1) * e5, -e2 - e3 + (h - h1 + 1) * e6 + (-h + h2 + 1) * e7])
        L2 = e1 - e2
        L3 = e1 + e2 - 2 * e5
        L4 = e2 - e3
        L5 = e2 + e3 - 2 * e6
        L6 = e3 - e4
        L7 = e3 + e4 - 2 * e7
        L8 = np.vstack([e2 - e3, e2 + e3 - 2 * e6])
        L9 = np.vstack([e3 - e4, e3 + e4 - 2 * e7])
        L10 = np.vstack([A @ e1 + Ad @ e3, -e2 + (h1 + 1) * e5, -e3 - e4 + (h - h1 + 1) * e6 + (-h + h2 + 1) * e7])
        L11 = A @ e1 - e1 + Ad @ e3
        yield Inequality('Phi' + f'(h={int(h)})', '<', [
            Term(-decay**2, L1, 'P'),
            Term(-(one*decay)**int(2*h1 + 2), e2, 'Q1'),
            Term(decay**2, e1, 'Q1'),
            Term(-(one*decay)**int(2*h2 + 2), e4, 'Q2'),
            Term((one*decay)**int(2*h1 + 2), e2, 'Q2'),
            Term(-(one*decay)**int(2*h1), L2, 'Z1'),
            Term(-3*(one*decay)**int(2*h1)*ratio(h1 + 1, h1 - 1), L3, 'Z1'),
            Term(-(one*decay)**int(2*h2), L4, 'Z2'),
            Term(-3*(one*decay)**int(2*h2), L5, 'Z2'),
            Term(-(one*decay)**int(2*h2), L6, 'Z2'),
            Term(-3*(one*decay)**int(2*h2), L7, 'Z2'),
            Term(-(one*decay)**int(2*h2), L8, 'X', L9),
            Term(1, L10, 'P'),
            Term(h1**2, L11, 'Z1'),
            Term((h1 - h2)**2, L11, 'Z2'),
        ], holds_data=True)


# What follows does not depend on the functional.

Blocks = Mapping[str, Sequence[int]]


class Variable(NamedTuple):
    """A decision variable with its block sizes, and a `mask` of its free entries if the others are zero.

    If `tied`, those entries are all one number. With x = T z, block (i, j) becomes T^units[0][i] X T^units[1][j].
    """

    name: str
    rows: Sequence[int]
    cols: Sequence[int]
    symmetric: bool
    units: tuple[tuple[int, ...], tuple[int, ...]] | None = None
    mask: NDArray[np.bool_] | None = None
    tied: bool = False
    per_vertex: bool = False


class Term(NamedTuple):
    """weight * L' X L if `right` is None, else weight * (L' X R + R' X' L). With no variable, X is the identity."""

    weight: Any
    left: NDArray[Any]
    variable: str | None
    right: NDArray[Any] | None = None


class Inequality(NamedTuple):
    """The sum of the terms is positive definite (">") or negative definite ("<")."""

    name: str
    sense: str
    terms: list[Term]
    holds_data: bool = False


class Structure(NamedTuple):
    variables: list[Variable]
    inequalities: list[Inequality]


def expressions(lmis: Structure) -> tuple[dict[str, Any], list[Any]]:
    """The cvxpy variables by name, and for each inequality the expression that must be positive definite."""
    import cvxpy as cp  # here, so that reading the structure does not wait for it

    variables: dict[str, Any] = {}
    for item in lmis.variables:
        if item.mask is None:
            variables[item.name] = cp.Variable((sum(item.rows), sum(item.cols)), item.name, symmetric=item.symmetric)
            continue
        rows, cols = np.nonzero(np.triu(item.mask) if item.symmetric else item.mask)
        places = np.zeros((*item.mask.shape, len(rows)))
        places[rows, cols, np.arange(len(rows))] = 1
        places = np.maximum(places, places.transpose(1, 0, 2)) if item.symmetric else places
        places = places.sum(axis=2, keepdims=True) if item.tied else places
        free = cp.Variable(places.shape[2], item.name)
        variables[item.name] = cp.reshape(places.reshape(item.mask.size, -1) @ free, item.mask.shape, order="C")
    return variables, [_expression(cp, inequality, variables) for inequality in lmis.inequalities]


def _expression(cp: Any, inequality: Inequality, variables: Mapping[str, Any]) -> Any:
    """All terms of one variable make a single product, since cvxpy's time grows with the number of operations."""
    groups: dict[tuple[str | None, bool], list[tuple[NDArray[Any], NDArray[Any]]]] = {}
    for weight, left, name, right in inequality.terms:
        scaled = float(weight if inequality.sense == ">" else -weight) * left.astype(float)
        other = (left if right is None else right).astype(float)
        groups.setdefault((name, False), []).append((scaled, other))
        if right is not None:
            groups.setdefault((name, name is not None), []).append((other, scaled))
    parts = []
    for (name, transposed), pairs in groups.items():
        if name is None:
            parts.append(cp.Constant(sum(left.T @ right for left, right in pairs)))
            continue
        lefts, rights = (np.stack(side, axis=1) for side in zip(*pairs, strict=True))
        variable, size = variables[name].T if transposed else variables[name], lefts.shape[2]
        if all(np.array_equal(side.swapaxes(0, 1), np.eye(size)[None]) for side in (lefts, rights)):
            parts.append(variable)
            continue
        products = cp.reshape(variable @ rights.reshape(len(rights), -1), (len(lefts) * len(pairs), size), order="C")
        parts.append(lefts.reshape(-1, size).T @ products)
    return sum(parts[1:], parts[0])


def ratio(top: Any, bottom: Any) -> Any:
    """top / bottom, as the weight of a term that is zero where bottom <= 0."""
    return top / bottom if bottom > 0 else 0 * bottom + 1


def _block_mask(blocks: Blocks | None, *sides: tuple[str, int]) -> NDArray[np.bool_] | None:
    if not blocks:
        return None
    sizes = [blocks.get(name, [size]) for name, size in sides]
    if len(sizes[0]) != len(sizes[1]) or [sum(side) for side in sizes] != [size for _, size in sides]:
        raise ValueError(f"the blocks {dict(blocks)} do not fit the sizes {dict(sides)}")
    rows, cols = (np.repeat(np.arange(len(side)), side) for side in sizes)
    mask: NDArray[np.bool_] = rows[:, None] == cols
    return mask


def _arrays(**given: ArrayLike) -> tuple[Any, list[NDArray[Any]]]:
    """The number 1 in the arithmetic of the data, and the data as stacks of equally many matrices."""
    arrays = [np.array(array, ndmin=3) for array in given.values()]
    sizes: dict[str, int] = {}
    for name, array in zip(given, arrays, strict=True):
        wanted = tuple(sizes.setdefault(size, actual) for size, actual in zip(ABOUT["data"][name], array.shape[-2:], strict=True))
        if array.shape[1:] != wanted:
            raise ValueError(f"{name} must have the shape {wanted}, not {array.shape[1:]}")
    count = max(map(len, arrays))
    arrays = [np.broadcast_to(array, (count, *array.shape[1:])) for array in arrays]
    if all(array.dtype == object for array in arrays):
        return 0 * arrays[0].flat[0] + 1, arrays
    arrays = [array.astype(float) for array in arrays]
    if not all(math.isfinite(array.sum()) for array in arrays):
        raise ValueError("the matrices must be finite")
    return 1.0, arrays


def _identity(one: Any, size: int) -> NDArray[Any]:
    return np.eye(size, dtype=float if isinstance(one, float) else object)


def _selectors(one: Any, sizes: Sequence[int], same: Sequence[tuple[int, int, Any, Any]] = ()) -> list[NDArray[Any]]:
    """The block rows of an identity matrix, less the columns of entries that follow from earlier ones.

    For each (i, j, gap, share) in `same` with gap <= 0, selector i holds that share of selector j.
    """
    follows = [(block - 1, other - 1, share) for block, other, gap, share in same if gap <= 0]
    dependent = {block for block, _, _ in follows}
    identity = _identity(one, sum(size for block, size in enumerate(sizes) if block not in dependent))
    selectors: list[NDArray[Any]] = []
    start = 0
    for block, size in enumerate(sizes):
        parts = [share * selectors[other] for which, other, share in follows if which == block]
        selectors.append(sum(parts[1:], parts[0]) if parts else identity[start : start + size])
        start += 0 if parts else size
    return selectors


def _ends(first: Any, last: Any) -> list[Any]:
    return [first] if first == last else [first, last]


def _every(first: Any, last: Any) -> list[Any]:
    return [first + step for step in range(int(last - first) + 1)]


def _at_vertices(variables: list[Variable], vertices: list[list[Inequality]], constant: bool) -> Structure:
    """Join the inequalities of all vertices. For a constant point, the `per_vertex` variables are numbered."""
    if len(vertices) == 1:
        return Structure(variables, vertices[0])
    kind = "constant" if constant else "time-varying"
    if ABOUT["obstacles"][kind]:
        raise ValueError(f"the criterion does not cover {kind} uncertainty: {ABOUT['obstacles'][kind]}")
    own = {item.name for item in variables if constant and item.per_vertex}
    joined = Structure([item for item in variables if item.name not in own], [])
    for number, inequalities in enumerate(vertices, start=1):
        joined.variables.extend(item._replace(name=f"{item.name}[{number}]") for item in variables if item.name in own)
        for inequality in inequalities:
            if inequality.holds_data or any(term.variable in own for term in inequality.terms):
                terms = [t._replace(variable=f"{t.variable}[{number}]") if t.variable in own else t for t in inequality.terms]
                joined.inequalities.append(inequality._replace(name=f"{inequality.name}[{number}]", terms=terms))
            elif number == 1:
                joined.inequalities.append(inequality)
    return joined
