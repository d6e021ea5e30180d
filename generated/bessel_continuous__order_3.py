"""Stability in continuous time for a constant or a varying delay, by the Bessel-Legendre inequality of any order.

P holds `order` Legendre moments of x over [t - h1, t] (Seuret, Gouaisbaut 2015). Over [t - h2, t - h1] it holds at most
one, since further ones are not convex in h(t).

System
  dx(t) = A x(t) + Ad x(t-h), where h = h(t) is any function with h1 <= h(t) <= h2
  for 0 <= h1, 0 <= h2, h1 <= h2

Functional, with quad(W, v) = v' W v
  V(t) = quad(P, col(x(t), int[l=t-h1..t] x(l), int[l=t-h1..t] (h1 + 2*l - 2*t) x(l), int[l=t-h1..t] (h1**2 + 6*h1*l - 6*h1*t + 6*l**2 - 12*l*t + 6*t**2) x(l), int[l=t-h2..t-h1] x(l)))
       + int[s=t-h1..t] quad(Q1, x(s))
       + int[s=t-h2..t-h1] quad(Q2, x(s))
       + h1 int[theta=-h1..0] int[s=t+theta..t] quad(Z1, dx(s))
       + (-h1 + h2) int[theta=-h2..-h1] int[s=t+theta..t] quad(Z2, dx(s))

Variables (61*n**2/2 + 9*n/2 numbers)
  P: 5*n x 5*n, symmetric
  Q1: n x n, symmetric
  Q2: n x n, symmetric
  Z1: n x n, symmetric
  Z2: n x n, symmetric
  X: 4*n x 4*n

The system is exponentially stable if
  P > 0
  Q1 > 0
  Q2 > 0
  Z1 > 0
  Z2 > 0
  Psi > 0, where Psi is symmetric and its nonzero blocks are
    (1,1)  Z2
    (1,5)  X[1,1]
    (1,6)  X[1,2]
    (1,7)  X[1,3]
    (1,8)  X[1,4]
    (2,2)  3 Z2
    (2,5)  X[2,1]
    (2,6)  X[2,2]
    (2,7)  X[2,3]
    (2,8)  X[2,4]
    (3,3)  5 Z2
    (3,5)  X[3,1]
    (3,6)  X[3,2]
    (3,7)  X[3,3]
    (3,8)  X[3,4]
    (4,4)  7 Z2
    (4,5)  X[4,1]
    (4,6)  X[4,2]
    (4,7)  X[4,3]
    (4,8)  X[4,4]
    (5,5)  Z2
    (6,6)  3 Z2
    (7,7)  5 Z2
    (8,8)  7 Z2
  Phi < 0 at h = h1 and at h = h2, where Phi is symmetric and its nonzero blocks are
    (1,1)  h1**2 A' Z1 A + (h1 - h2)**2 A' Z2 A + A' P[1,1] + P[1,1] A + P[1,2] + P[1,2]' + h1 P[1,3] + h1 P[1,3]' + h1**2 P[1,4] + h1**2 P[1,4]' + Q1 - 16 Z1
    (1,2)  -P[1,2] + h1 P[1,3] - h1**2 P[1,4] + P[1,5] - 4 Z1
    (1,3)  h1**2 A' Z1 Ad + (h1 - h2)**2 A' Z2 Ad + P[1,1] Ad
    (1,4)  -P[1,5]
    (1,5)  h1 A' P[1,2] - 2*h1 P[1,3] + h1 P[2,2] + h1**2 P[2,3]' + h1**3 P[2,4]' + 20 Z1
    (1,6)  (h - h1) A' P[1,5] + (h - h1) P[2,5] + h1*(h - h1) P[3,5] + h1**2*(h - h1) P[4,5]
    (1,7)  (-h + h2) A' P[1,5] + (-h + h2) P[2,5] - h1*(h - h2) P[3,5] - h1**2*(h - h2) P[4,5]
    (1,8)  h1**2 A' P[1,3] - 6*h1**2 P[1,4] + h1**2 P[2,3] + h1**3 P[3,3] + h1**4 P[3,4]' + 30 Z1
    (1,11)  h1**3 A' P[1,4] + h1**3 P[2,4] + h1**4 P[3,4] + h1**5 P[4,4] + 70 Z1
    (2,2)  -Q1 + Q2 - 16 Z1 - 16 Z2
    (2,3)  -X[1,1] - X[1,2] - X[1,3] - X[1,4] - X[2,1] - X[2,2] - X[2,3] - X[2,4] - X[3,1] - X[3,2] - X[3,3] - X[3,4] - X[4,1] - X[4,2] - X[4,3] - X[4,4] - 4 Z2
    (2,4)  X[1,1] - X[1,2] + X[1,3] - X[1,4] + X[2,1] - X[2,2] + X[2,3] - X[2,4] + X[3,1] - X[3,2] + X[3,3] - X[3,4] + X[4,1] - X[4,2] + X[4,3] - X[4,4]
    (2,5)  -h1 P[2,2] + h1**2 P[2,3]' - h1**3 P[2,4]' + h1 P[2,5]' + 20 Z1
    (2,6)  (-h + h1) P[2,5] + h1*(h - h1) P[3,5] - h1**2*(h - h1) P[4,5] + (h - h1) P[5,5] + 20 Z2
    (2,7)  (h - h2) P[2,5] - h1*(h - h2) P[3,5] + h1**2*(h - h2) P[4,5] + (-h + h2) P[5,5] + 2 X[1,2] + 2 X[1,4] + 2 X[2,2] + 2 X[2,4] + 2 X[3,2] + 2 X[3,4] + 2 X[4,2] + 2 X[4,4]
    (2,8)  -h1**2 P[2,3] + h1**3 P[3,3] - h1**4 P[3,4]' + h1**2 P[3,5]' - 30 Z1
    (2,9)  30 Z2
    (2,10)  6 X[1,3] + 6 X[2,3] + 6 X[3,3] + 6 X[4,3]
    (2,11)  -h1**3 P[2,4] + h1**4 P[3,4] - h1**5 P[4,4] + h1**3 P[4,5]' + 70 Z1
    (2,12)  70 Z2
    (2,13)  10 X[1,4] + 10 X[2,4] + 10 X[3,4] + 10 X[4,4]
    (3,3)  h1**2 Ad' Z1 Ad + (h1 - h2)**2 Ad' Z2 Ad + X[1,1] + X[1,1]' + X[1,2] + X[1,2]' + X[1,3] + X[1,3]' + X[1,4] + X[1,4]' - X[2,1] - X[2,1]' - X[2,2] - X[2,2]' - X[2,3] - X[2,3]' - X[2,4] - X[2,4]' + X[3,1] + X[3,1]' + X[3,2] + X[3,2]' + X[3,3] + X[3,3]' + X[3,4] + X[3,4]' - X[4,1] - X[4,1]' - X[4,2] - X[4,2]' - X[4,3] - X[4,3]' - X[4,4] - X[4,4]' - 32 Z2
    (3,4)  -X[1,1] + X[1,2] - X[1,3] + X[1,4] + X[2,1] - X[2,2] + X[2,3] - X[2,4] - X[3,1] + X[3,2] - X[3,3] + X[3,4] + X[4,1] - X[4,2] + X[4,3] - X[4,4] - 4 Z2
    (3,5)  h1 Ad' P[1,2]
    (3,6)  (h - h1) Ad' P[1,5] + 2 X[2,1]' + 2 X[2,2]' + 2 X[2,3]' + 2 X[2,4]' + 2 X[4,1]' + 2 X[4,2]' + 2 X[4,3]' + 2 X[4,4]' + 20 Z2
    (3,7)  (-h + h2) Ad' P[1,5] - 2 X[1,2] - 2 X[1,4] + 2 X[2,2] + 2 X[2,4] - 2 X[3,2] - 2 X[3,4] + 2 X[4,2] + 2 X[4,4] + 20 Z2
    (3,8)  h1**2 Ad' P[1,3]
    (3,9)  6 X[3,1]' + 6 X[3,2]' + 6 X[3,3]' + 6 X[3,4]' - 30 Z2
    (3,10)  -6 X[1,3] + 6 X[2,3] - 6 X[3,3] + 6 X[4,3] + 30 Z2
    (3,11)  h1**3 Ad' P[1,4]
    (3,12)  10 X[4,1]' + 10 X[4,2]' + 10 X[4,3]' + 10 X[4,4]' + 70 Z2
    (3,13)  -10 X[1,4] + 10 X[2,4] - 10 X[3,4] + 10 X[4,4] + 70 Z2
    (4,4)  -Q2 - 16 Z2
    (4,5)  -h1 P[2,5]'
    (4,6)  (-h + h1) P[5,5] - 2 X[2,1]' + 2 X[2,2]' - 2 X[2,3]' + 2 X[2,4]' - 2 X[4,1]' + 2 X[4,2]' - 2 X[4,3]' + 2 X[4,4]'
    (4,7)  (h - h2) P[5,5] + 20 Z2
    (4,8)  -h1**2 P[3,5]'
    (4,9)  -6 X[3,1]' + 6 X[3,2]' - 6 X[3,3]' + 6 X[3,4]'
    (4,10)  -30 Z2
    (4,11)  -h1**3 P[4,5]'
    (4,12)  -10 X[4,1]' + 10 X[4,2]' - 10 X[4,3]' + 10 X[4,4]'
    (4,13)  70 Z2
    (5,5)  -2*h1**2 P[2,3] - 2*h1**2 P[2,3]' - 40 Z1
    (5,6)  -2*h1*(h - h1) P[3,5]
    (5,7)  2*h1*(h - h2) P[3,5]
    (5,8)  -6*h1**3 P[2,4] - 2*h1**3 P[3,3]
    (5,11)  -2*h1**4 P[3,4] - 140 Z1
    (6,6)  -40 Z2
    (6,7)  -4 X[2,2] - 4 X[2,4] - 4 X[4,2] - 4 X[4,4]
    (6,8)  -6*h1**2*(h - h1) P[4,5]'
    (6,10)  -12 X[2,3] - 12 X[4,3]
    (6,12)  -140 Z2
    (6,13)  -20 X[2,4] - 20 X[4,4]
    (7,7)  -40 Z2
    (7,8)  6*h1**2*(h - h2) P[4,5]'
    (7,9)  -12 X[3,2]' - 12 X[3,4]'
    (7,12)  -20 X[4,2]' - 20 X[4,4]'
    (7,13)  -140 Z2
    (8,8)  -6*h1**4 P[3,4] - 6*h1**4 P[3,4]' - 180 Z1
    (8,11)  -6*h1**5 P[4,4]
    (9,9)  -180 Z2
    (9,10)  -36 X[3,3]
    (9,13)  -60 X[3,4]
    (10,10)  -180 Z2
    (10,12)  -60 X[4,3]'
    (11,11)  -700 Z1
    (12,12)  -700 Z2
    (12,13)  -100 X[4,4]
    (13,13)  -700 Z2
    with selectors for
      e1: x(t)
      e2: x(t-h1)
      e3: x(t-h)
      e4: x(t-h2)
      e5: mean[s=t-h1..t] x(s)
      e6: mean[s=t-h..t-h1] x(s)
      e7: mean[s=t-h2..t-h] x(s)
      e8: mean[s=t-h1..t] L1 x(s)
      e9: mean[s=t-h..t-h1] L1 x(s)
      e10: mean[s=t-h2..t-h] L1 x(s)
      e11: mean[s=t-h1..t] L2 x(s)
      e12: mean[s=t-h..t-h1] L2 x(s)
      e13: mean[s=t-h2..t-h] L2 x(s)
    if h1 <= 0, then e2 = e1
    if h2 <= h1, then e3 = e2
    if h2 <= h1, then e4 = e3
    if h1 <= 0, then e5 = e1
    if h2 <= h1, then e6 = e2
    if h2 <= h1, then e7 = e3
    if h1 <= 0, then e8 = 0 e1
    if h2 <= h1, then e9 = 0 e2
    if h2 <= h1, then e10 = 0 e3
    if h1 <= 0, then e11 = 0 e1
    if h2 <= h1, then e12 = 0 e2
    if h2 <= h1, then e13 = 0 e3
  L1, L2, ... are the Legendre polynomials on the window, with the value 1 at its latest time.

Polytopes of systems
  constant uncertainty: test every vertex, with its own Q1, Q2, X
  time-varying uncertainty: test every vertex, with the same variables

Use
  variables, lmis = constraints(A, Ad, h1=..., h2=..., margin=1e-6)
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
    'summary': 'Stability in continuous time for a constant or a varying delay, by the Bessel-Legendre inequality of any order.',
    'derived': True,
    'designs': False,
    'system': 'polytope',
    'time': 'continuous',
    'delay': 'varying',
    'delays': ['h'],
    'data': {'A': ('n', 'n'), 'Ad': ('n', 'n')},
    'settings': {'h1': 'real', 'h2': 'real'},
    'defaults': {},
    'options': {'order': 3},
    'goals': False,
    'takes rate': True,
    'unknowns': '61*n**2/2 + 9*n/2',
    'every delay': False,
    'footprint': 476,
    'invariant': True,
    'obstacles': {'constant': None, 'time-varying': None},
    'terms': {'terms': 0, 'delayed_terms': 0},
    'shorter delays': False,
    'perturbation': '',
}


def constraints(A: ArrayLike, Ad: ArrayLike, *, h1: float, h2: float, margin: float = 1e-6, constant: bool = False, blocks: Blocks | None = None) -> tuple[dict[str, Any], list[Any]]:
    """The cvxpy variables by name, and the constraints that every inequality holds with the given margin."""
    variables, matrices = expressions(structure(A, Ad, h1=h1, h2=h2, constant=constant, blocks=blocks))
    return variables, [matrix >> margin * np.eye(matrix.shape[0]) for matrix in matrices]


def structure(A: ArrayLike, Ad: ArrayLike, *, h1: float, h2: float, constant: bool = False, blocks: Blocks | None = None) -> Structure:
    """The inequalities as sums of L' X R terms. They are exact if the arrays and settings hold exact rationals.

    A list of matrices gives the vertices of a polytope; `constant` says that the point in it does not move.
    `blocks`, such as {"n": [2, 2], "m": [1, 1]}, gives the blocks of the block-diagonal variables.
    """
    one, [A, Ad] = _arrays(A=A, Ad=Ad)
    for problem in violated(h1=h1, h2=h2):
        raise ValueError(f"the criterion needs {problem}")
    n = A.shape[-2]
    variables = [
        Variable('P', [n, n, n, n, n], [n, n, n, n, n], symmetric=True, units=((1, 1, 1, 1, 1), (1, 1, 1, 1, 1))),
        Variable('Q1', [n], [n], symmetric=True, units=((1,), (1,)), per_vertex=True),
        Variable('Q2', [n], [n], symmetric=True, units=((1,), (1,)), per_vertex=True),
        Variable('Z1', [n], [n], symmetric=True, units=((1,), (1,))),
        Variable('Z2', [n], [n], symmetric=True, units=((1,), (1,))),
        Variable('X', [n, n, n, n], [n, n, n, n], symmetric=False, units=((1, 1, 1, 1), (1, 1, 1, 1)), per_vertex=True),
    ]
    parts = [list(_inequalities(one, A[_i], Ad[_i], one * h1, one * h2)) for _i in range(len(A))]
    return _at_vertices(variables, parts, constant)


def goals(*, h1: Any, h2: Any) -> dict[str, Any]:
    """The rate at which |x| decays, the bound on the L2 gain, and the bounds on dh/dt, as far as there are any."""
    return {}


def violated(*, h1: Any, h2: Any) -> list[str]:
    """The requirements on the settings that do not hold."""
    requirements: dict[str, bool] = {
        '0 <= h1': h1 >= 0,
        '0 <= h2': h2 >= 0,
        'h1 <= h2': h2 >= h1,
    }
    return [text for text, holds in requirements.items() if not holds]


def _inequalities(one: Any, A: NDArray[Any], Ad: NDArray[Any], h1: Any, h2: Any) -> Iterator[Inequality]:
    n = A.shape[-2]
    yield Inequality('P', '>', [Term(1, _identity(one, 5*n), 'P')])
    yield Inequality('Q1', '>', [Term(1, _identity(one, n), 'Q1')])
    yield Inequality('Q2', '>', [Term(1, _identity(one, n), 'Q2')])
    yield Inequality('Z1', '>', [Term(1, _identity(one, n), 'Z1')])
    yield Inequality('Z2', '>', [Term(1, _identity(one, n), 'Z2')])
    [e1, e2, e3, e4, e5, e6, e7, e8] = _selectors(one, [n, n, n, n, n, n, n, n])
    L1 = np.vstack([e1, e2, e3, e4])
    L2 = np.vstack([e5, e6, e7, e8])
    yield Inequality('Psi', '>', [
        Term(1, e1, 'Z2'),
        Term(3, e2, 'Z2'),
        Term(5, e3, 'Z2'),
        Term(7, e4, 'Z2'),
        Term(1, e5, 'Z2'),
        Term(3, e6, 'Z2'),
        Term(5, e7, 'Z2'),
        Term(7, e8, 'Z2'),
        Term(1, L1, 'X', L2),
    ])
    for h in _ends(h1, h2):
        # e1: x(t), e2: x(t-h1), e3: x(t-h), e4: x(t-h2), e5: mean[s=t-h1..t] x(s), e6: mean[s=t-h..t-h1] x(s), e7: mean[s=t-h2..t-h] x(s), e8: mean[s=t-h1..t] L1 x(s), e9: mean[s=t-h..t-h1] L1 x(s), e10: mean[s=t-h2..t-h] L1 x(s), e11: mean[s=t-h1..t] L2 x(s), e12: mean[s=t-h..t-h1] L2 x(s), e13: mean[s=t-h2..t-h] L2 x(s)
        [e1, e2, e3, e4, e5, e6, e7, e8, e9, e10, e11, e12, e13] = _selectors(one, [n, n, n, n, n, n, n, n, n, n, n, n, n], [(2, 1, h1, 1), (3, 2, -h1 + h2, 1), (4, 3, -h1 + h2, 1), (5, 1, h1, 1), (6, 2, -h1 + h2, 1), (7, 3, -h1 + h2, 1), (8, 1, h1, 0), (9, 2, -h1 + h2, 0), (10, 3, -h1 + h2, 0), (11, 1, h1, 0), (12, 2, -h1 + h2, 0), (13, 3, -h1 + h2, 0)])
        L1 = e1 - e2
        L2 = e1 + e2 - 2 * e5
        L3 = e1 - e2 - 6 * e8
        L4 = e1 + e2 - 2 * e5 - 10 * e11
        L5 = e2 - e3
        L6 = e2 + e3 - 2 * e6
        L7 = e2 - e3 - 6 * e9
        L8 = e2 + e3 - 2 * e6 - 10 * e12
        L9 = e3 - e4
        L10 = e3 + e4 - 2 * e7
        L11 = e3 - e4 - 6 * e10
        L12 = e3 + e4 - 2 * e7 - 10 * e13
        L13 = np.vstack([e2 - e3, e2 + e3 - 2 * e6, e2 - e3 - 6 * e9, e2 + e3 - 2 * e6 - 10 * e12])
        L14 = np.vstack([e3 - e4, e3 + e4 - 2 * e7, e3 - e4 - 6 * e10, e3 + e4 - 2 * e7 - 10 * e13])
        L15 = np.vstack([e1, h1 * e5, h1**2 * e8, h1**3 * e11, (h - h1) * e6 + (-h + h2) * e7])
        L16 = np.vstack([A @ e1 + Ad @ e3, e1 - e2, h1 * e1 + h1 * e2 - 2*h1 * e5, h1**2 * e1 - h1**2 * e2 - 6*h1**2 * e8, e2 - e4])
        L17 = A @ e1 + Ad @ e3
        yield Inequality('Phi' + f'(h={float(h):g})', '<', [
            Term(1, e1, 'Q1'),
            Term(-1, e2, 'Q1'),
            Term(1, e2, 'Q2'),
            Term(-1, e4, 'Q2'),
            Term(-1, L1, 'Z1'),
            Term(-3, L2, 'Z1'),
            Term(-5, L3, 'Z1'),
            Term(-7, L4, 'Z1'),
            Term(-1, L5, 'Z2'),
            Term(-3, L6, 'Z2'),
            Term(-5, L7, 'Z2'),
            Term(-7, L8, 'Z2'),
            Term(-1, L9, 'Z2'),
            Term(-3, L10, 'Z2'),
            Term(-5, L11, 'Z2'),
            Term(-7, L12, 'Z2'),
            Term(-1, L13, 'X', L14),
            Term(1, L15, 'P', L16),
            Term(h1**2, L17, 'Z1'),
            Term((h1 - h2)**2, L17, 'Z2'),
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
