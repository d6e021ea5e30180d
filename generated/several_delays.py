"""Stability with several delays h, g, f, d that vary independently, by the Wirtinger-based summation inequality.

The functional of `wirtinger`, with its sums repeated for each delay. The number of delays is taken from the system.

System
  x(k+1) = A x(k) + Ad x(k-h) + Ad2 x(k-g), where h = h(k) is any sequence with h1 <= h(k) <= h2 and g = g(k) is any sequence with g1 <= g(k) <= g2
  for 0 <= h1, 0 <= h2, 0 <= g1, 0 <= g2, h1 <= h2, g1 <= g2

Functional, with quad(W, v) = v' W v
  V(k) = quad(P, col(x(k), sum[i=k-h1..k-1] x(i), sum[i=k-h2..k-h1-1] x(i), sum[i=k-g1..k-1] x(i), sum[i=k-g2..k-g1-1] x(i)))
       + sum[i=k-h1..k-1] quad(Q1, x(i))
       + h1 sum[i=-h1+1..0] sum[j=k+i..k] quad(Z1, x(j) - x(j-1))
       + sum[i=k-h2..k-h1-1] quad(Q2, x(i))
       + (-h1 + h2) sum[i=-h2+1..-h1] sum[j=k+i..k] quad(Z2, x(j) - x(j-1))
       + sum[i=k-g1..k-1] quad(Q3, x(i))
       + g1 sum[i=-g1+1..0] sum[j=k+i..k] quad(Z3, x(j) - x(j-1))
       + sum[i=k-g2..k-g1-1] quad(Q4, x(i))
       + (-g1 + g2) sum[i=-g2+1..-g1] sum[j=k+i..k] quad(Z4, x(j) - x(j-1))

Variables (49*n**2/2 + 13*n/2 numbers)
  P: 5*n x 5*n, symmetric
  Q1: n x n, symmetric
  Z1: n x n, symmetric
  Q2: n x n, symmetric
  Z2: n x n, symmetric
  Q3: n x n, symmetric
  Z3: n x n, symmetric
  Q4: n x n, symmetric
  Z4: n x n, symmetric
  X: 2*n x 2*n
  X2: 2*n x 2*n

The system is exponentially stable if
  P > 0
  Q1 > 0
  Z1 > 0
  Q2 > 0
  Z2 > 0
  Q3 > 0
  Z3 > 0
  Q4 > 0
  Z4 > 0
  Psi > 0, where Psi is symmetric and its nonzero blocks are
    (1,1)  Z2
    (1,3)  X[1,1]
    (1,4)  X[1,2]
    (2,2)  3 Z2
    (2,3)  X[2,1]
    (2,4)  X[2,2]
    (3,3)  Z2
    (4,4)  3 Z2
  Psi2 > 0, where Psi2 is symmetric and its nonzero blocks are
    (1,1)  Z4
    (1,3)  X2[1,1]
    (1,4)  X2[1,2]
    (2,2)  3 Z4
    (2,3)  X2[2,1]
    (2,4)  X2[2,2]
    (3,3)  Z4
    (4,4)  3 Z4
  Phi < 0 at h = h1 and at h = h2 at g = g1 and at g = g2, where Phi is symmetric and its nonzero blocks are
    (1,1)  A' P[1,1] A + h1**2 A' Z1 A + (h1 - h2)**2 A' Z2 A + g1**2 A' Z3 A + (g1 - g2)**2 A' Z4 A - h1**2 A' Z1 - (h1 - h2)**2 A' Z2 - g1**2 A' Z3 - (g1 - g2)**2 A' Z4 - h1**2 Z1 A - (h1 - h2)**2 Z2 A - g1**2 Z3 A - (g1 - g2)**2 Z4 A - P[1,1] + P[1,2] + P[1,2]' + P[1,4] + P[1,4]' - P[2,2] - P[2,4] - P[2,4]' - P[4,4] + Q1 + Q3 + (h1**2 - 3*ratio(h1 + 1, h1 - 1) - 1) Z1 + (h1 - h2)**2 Z2 + (g1**2 - 3*ratio(g1 + 1, g1 - 1) - 1) Z3 + (g1 - g2)**2 Z4
    (1,2)  -A' P[1,2] + P[1,3] - P[2,3] - P[3,4]' + (1 - 3*ratio(h1 + 1, h1 - 1)) Z1
    (1,3)  A' P[1,1] Ad + h1**2 A' Z1 Ad + (h1 - h2)**2 A' Z2 Ad + g1**2 A' Z3 Ad + (g1 - g2)**2 A' Z4 Ad - A' P[1,3] - h1**2 Z1 Ad - (h1 - h2)**2 Z2 Ad - g1**2 Z3 Ad - (g1 - g2)**2 Z4 Ad + P[1,3] - P[2,3] - P[3,4]'
    (1,4)  -A' P[1,3]
    (1,5)  -A' P[1,4] + P[1,5] - P[2,5] - P[4,5] + (1 - 3*ratio(g1 + 1, g1 - 1)) Z3
    (1,6)  A' P[1,1] Ad2 + h1**2 A' Z1 Ad2 + (h1 - h2)**2 A' Z2 Ad2 + g1**2 A' Z3 Ad2 + (g1 - g2)**2 A' Z4 Ad2 - A' P[1,5] - h1**2 Z1 Ad2 - (h1 - h2)**2 Z2 Ad2 - g1**2 Z3 Ad2 - (g1 - g2)**2 Z4 Ad2 + P[1,5] - P[2,5] - P[4,5]
    (1,7)  -A' P[1,5]
    (1,8)  (g1 + 1) A' P[1,4] - (g1 + 1) P[1,4] + (g1 + 1) P[2,4] + (g1 + 1) P[4,4] + 6*ratio(g1 + 1, g1 - 1) Z3
    (1,9)  (h1 + 1) A' P[1,2] - (h1 + 1) P[1,2] + (h1 + 1) P[2,2] + (h1 + 1) P[2,4]' + 6*ratio(h1 + 1, h1 - 1) Z1
    (1,10)  (h - h1 + 1) A' P[1,3] + (-h + h1 - 1) P[1,3] + (h - h1 + 1) P[2,3] + (h - h1 + 1) P[3,4]'
    (1,11)  (-h + h2 + 1) A' P[1,3] + (h - h2 - 1) P[1,3] + (-h + h2 + 1) P[2,3] + (-h + h2 + 1) P[3,4]'
    (1,12)  (g - g1 + 1) A' P[1,5] + (-g + g1 - 1) P[1,5] + (g - g1 + 1) P[2,5] + (g - g1 + 1) P[4,5]
    (1,13)  (-g + g2 + 1) A' P[1,5] + (g - g2 - 1) P[1,5] + (-g + g2 + 1) P[2,5] + (-g + g2 + 1) P[4,5]
    (2,2)  P[2,2] - P[3,3] - Q1 + Q2 - (3*ratio(h1 + 1, h1 - 1) + 1) Z1 - 4 Z2
    (2,3)  -P[1,2]' Ad + P[2,3] - P[3,3] - X[1,1] - X[1,2] - X[2,1] - X[2,2] - 2 Z2
    (2,4)  P[2,3] + X[1,1] - X[1,2] + X[2,1] - X[2,2]
    (2,5)  P[2,4] - P[3,5]
    (2,6)  -P[1,2]' Ad2 + P[2,5] - P[3,5]
    (2,7)  P[2,5]
    (2,8)  -(g1 + 1) P[2,4] + (g1 + 1) P[3,4]
    (2,9)  -(h1 + 1) P[2,2] + (h1 + 1) P[2,3]' + 6*ratio(h1 + 1, h1 - 1) Z1
    (2,10)  (-h + h1 - 1) P[2,3] + (h - h1 + 1) P[3,3] + 6 Z2
    (2,11)  (h - h2 - 1) P[2,3] + (-h + h2 + 1) P[3,3] + 2 X[1,2] + 2 X[2,2]
    (2,12)  (-g + g1 - 1) P[2,5] + (g - g1 + 1) P[3,5]
    (2,13)  (g - g2 - 1) P[2,5] + (-g + g2 + 1) P[3,5]
    (3,3)  Ad' P[1,1] Ad + h1**2 Ad' Z1 Ad + (h1 - h2)**2 Ad' Z2 Ad + g1**2 Ad' Z3 Ad + (g1 - g2)**2 Ad' Z4 Ad - Ad' P[1,3] - P[1,3]' Ad + X[1,1] + X[1,1]' + X[1,2] + X[1,2]' - X[2,1] - X[2,1]' - X[2,2] - X[2,2]' - 8 Z2
    (3,4)  -Ad' P[1,3] + P[3,3] - X[1,1] + X[1,2] + X[2,1] - X[2,2] - 2 Z2
    (3,5)  -Ad' P[1,4] + P[3,4] - P[3,5]
    (3,6)  Ad' P[1,1] Ad2 + h1**2 Ad' Z1 Ad2 + (h1 - h2)**2 Ad' Z2 Ad2 + g1**2 Ad' Z3 Ad2 + (g1 - g2)**2 Ad' Z4 Ad2 - Ad' P[1,5] - P[1,3]' Ad2
    (3,7)  -Ad' P[1,5] + P[3,5]
    (3,8)  (g1 + 1) Ad' P[1,4]
    (3,9)  (h1 + 1) Ad' P[1,2]
    (3,10)  (h - h1 + 1) Ad' P[1,3] + 2 X[2,1]' + 2 X[2,2]' + 6 Z2
    (3,11)  (-h + h2 + 1) Ad' P[1,3] - 2 X[1,2] + 2 X[2,2] + 6 Z2
    (3,12)  (g - g1 + 1) Ad' P[1,5]
    (3,13)  (-g + g2 + 1) Ad' P[1,5]
    (4,4)  P[3,3] - Q2 - 4 Z2
    (4,5)  P[3,4]
    (4,6)  -P[1,3]' Ad2 + P[3,5]
    (4,7)  P[3,5]
    (4,8)  -(g1 + 1) P[3,4]
    (4,9)  -(h1 + 1) P[2,3]'
    (4,10)  (-h + h1 - 1) P[3,3] - 2 X[2,1]' + 2 X[2,2]'
    (4,11)  (h - h2 - 1) P[3,3] + 6 Z2
    (4,12)  (-g + g1 - 1) P[3,5]
    (4,13)  (g - g2 - 1) P[3,5]
    (5,5)  P[4,4] - P[5,5] - Q3 + Q4 - (3*ratio(g1 + 1, g1 - 1) + 1) Z3 - 4 Z4
    (5,6)  -P[1,4]' Ad2 + P[4,5] - P[5,5] - X2[1,1] - X2[1,2] - X2[2,1] - X2[2,2] - 2 Z4
    (5,7)  P[4,5] + X2[1,1] - X2[1,2] + X2[2,1] - X2[2,2]
    (5,8)  -(g1 + 1) P[4,4] + (g1 + 1) P[4,5]' + 6*ratio(g1 + 1, g1 - 1) Z3
    (5,9)  -(h1 + 1) P[2,4]' + (h1 + 1) P[2,5]'
    (5,10)  (-h + h1 - 1) P[3,4]' + (h - h1 + 1) P[3,5]'
    (5,11)  (h - h2 - 1) P[3,4]' + (-h + h2 + 1) P[3,5]'
    (5,12)  (-g + g1 - 1) P[4,5] + (g - g1 + 1) P[5,5] + 6 Z4
    (5,13)  (g - g2 - 1) P[4,5] + (-g + g2 + 1) P[5,5] + 2 X2[1,2] + 2 X2[2,2]
    (6,6)  Ad2' P[1,1] Ad2 + h1**2 Ad2' Z1 Ad2 + (h1 - h2)**2 Ad2' Z2 Ad2 + g1**2 Ad2' Z3 Ad2 + (g1 - g2)**2 Ad2' Z4 Ad2 - Ad2' P[1,5] - P[1,5]' Ad2 + X2[1,1] + X2[1,1]' + X2[1,2] + X2[1,2]' - X2[2,1] - X2[2,1]' - X2[2,2] - X2[2,2]' - 8 Z4
    (6,7)  -Ad2' P[1,5] + P[5,5] - X2[1,1] + X2[1,2] + X2[2,1] - X2[2,2] - 2 Z4
    (6,8)  (g1 + 1) Ad2' P[1,4]
    (6,9)  (h1 + 1) Ad2' P[1,2]
    (6,10)  (h - h1 + 1) Ad2' P[1,3]
    (6,11)  (-h + h2 + 1) Ad2' P[1,3]
    (6,12)  (g - g1 + 1) Ad2' P[1,5] + 2 X2[2,1]' + 2 X2[2,2]' + 6 Z4
    (6,13)  (-g + g2 + 1) Ad2' P[1,5] - 2 X2[1,2] + 2 X2[2,2] + 6 Z4
    (7,7)  P[5,5] - Q4 - 4 Z4
    (7,8)  -(g1 + 1) P[4,5]'
    (7,9)  -(h1 + 1) P[2,5]'
    (7,10)  (-h + h1 - 1) P[3,5]'
    (7,11)  (h - h2 - 1) P[3,5]'
    (7,12)  (-g + g1 - 1) P[5,5] - 2 X2[2,1]' + 2 X2[2,2]'
    (7,13)  (g - g2 - 1) P[5,5] + 6 Z4
    (8,8)  -12*ratio(g1 + 1, g1 - 1) Z3
    (9,9)  -12*ratio(h1 + 1, h1 - 1) Z1
    (10,10)  -12 Z2
    (10,11)  -4 X[2,2]
    (11,11)  -12 Z2
    (12,12)  -12 Z4
    (12,13)  -4 X2[2,2]
    (13,13)  -12 Z4
    with selectors for
      e1: x(k)
      e2: x(k-h1)
      e3: x(k-h)
      e4: x(k-h2)
      e5: x(k-g1)
      e6: x(k-g)
      e7: x(k-g2)
      e8: mean[i=k-g1..k] x(i)
      e9: mean[i=k-h1..k] x(i)
      e10: mean[i=k-h..k-h1] x(i)
      e11: mean[i=k-h2..k-h] x(i)
      e12: mean[i=k-g..k-g1] x(i)
      e13: mean[i=k-g2..k-g] x(i)
    if h1 <= 0, then e2 = e1
    if h2 <= h1, then e3 = e2
    if h2 <= h1, then e4 = e3
    if g1 <= 0, then e5 = e1
    if g2 <= g1, then e6 = e5
    if g2 <= g1, then e7 = e6
    if g1 <= 0, then e8 = e1
    if h1 <= 0, then e9 = e1
    if h2 <= h1, then e10 = e2
    if h2 <= h1, then e11 = e3
    if g2 <= g1, then e12 = e5
    if g2 <= g1, then e13 = e6
  ratio(a, b) is a/b if b > 0, and 1 otherwise.

Polytopes of systems
  constant uncertainty: test every vertex, with its own Q1, Q2, Q3, Q4, X, X2
  time-varying uncertainty: test every vertex, with the same variables

Use
  variables, lmis = constraints(A, Ad, Ad2, h1=..., h2=..., g1=..., g2=..., margin=1e-6)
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
    'summary': 'Stability with several delays h, g, f, d that vary independently, by the Wirtinger-based summation inequality.',
    'derived': True,
    'designs': False,
    'system': 'polytope',
    'time': 'discrete',
    'delay': 'varying',
    'delays': ['h', 'g'],
    'data': {'A': ('n', 'n'), 'Ad': ('n', 'n'), 'Ad2': ('n', 'n')},
    'settings': {'h1': 'integer', 'h2': 'integer', 'g1': 'integer', 'g2': 'integer'},
    'defaults': {},
    'options': {'delays': 2},
    'goals': False,
    'takes rate': False,
    'unknowns': '49*n**2/2 + 13*n/2',
    'every delay': False,
    'footprint': 575,
    'invariant': True,
    'obstacles': {'constant': None, 'time-varying': None},
    'terms': {'terms': 0, 'delayed_terms': 0},
    'shorter delays': False,
    'perturbation': '',
}


def constraints(A: ArrayLike, Ad: ArrayLike, Ad2: ArrayLike, *, h1: int, h2: int, g1: int, g2: int, margin: float = 1e-6, constant: bool = False, blocks: Blocks | None = None) -> tuple[dict[str, Any], list[Any]]:
    """The cvxpy variables by name, and the constraints that every inequality holds with the given margin."""
    variables, matrices = expressions(structure(A, Ad, Ad2, h1=h1, h2=h2, g1=g1, g2=g2, constant=constant, blocks=blocks))
    return variables, [matrix >> margin * np.eye(matrix.shape[0]) for matrix in matrices]


def structure(A: ArrayLike, Ad: ArrayLike, Ad2: ArrayLike, *, h1: int, h2: int, g1: int, g2: int, constant: bool = False, blocks: Blocks | None = None) -> Structure:
    """The inequalities as sums of L' X R terms. They are exact if the arrays and settings hold exact rationals.

    A list of matrices gives the vertices of a polytope; `constant` says that the point in it does not move.
    `blocks`, such as {"n": [2, 2], "m": [1, 1]}, gives the blocks of the block-diagonal variables.
    """
    one, [A, Ad, Ad2] = _arrays(A=A, Ad=Ad, Ad2=Ad2)
    for problem in violated(h1=h1, h2=h2, g1=g1, g2=g2):
        raise ValueError(f"the criterion needs {problem}")
    n = A.shape[-2]
    variables = [
        Variable('P', [n, n, n, n, n], [n, n, n, n, n], symmetric=True, units=((1, 1, 1, 1, 1), (1, 1, 1, 1, 1))),
        Variable('Q1', [n], [n], symmetric=True, units=((1,), (1,)), per_vertex=True),
        Variable('Z1', [n], [n], symmetric=True, units=((1,), (1,))),
        Variable('Q2', [n], [n], symmetric=True, units=((1,), (1,)), per_vertex=True),
        Variable('Z2', [n], [n], symmetric=True, units=((1,), (1,))),
        Variable('Q3', [n], [n], symmetric=True, units=((1,), (1,)), per_vertex=True),
        Variable('Z3', [n], [n], symmetric=True, units=((1,), (1,))),
        Variable('Q4', [n], [n], symmetric=True, units=((1,), (1,)), per_vertex=True),
        Variable('Z4', [n], [n], symmetric=True, units=((1,), (1,))),
        Variable('X', [n, n], [n, n], symmetric=False, units=((1, 1), (1, 1)), per_vertex=True),
        Variable('X2', [n, n], [n, n], symmetric=False, units=((1, 1), (1, 1)), per_vertex=True),
    ]
    parts = [list(_inequalities(one, A[_i], Ad[_i], Ad2[_i], one * h1, one * h2, one * g1, one * g2)) for _i in range(len(A))]
    return _at_vertices(variables, parts, constant)


def goals(*, h1: Any, h2: Any, g1: Any, g2: Any) -> dict[str, Any]:
    """What the inequalities prove beyond stability: the factor by which |x|^2 decays, and the bound on the l2 gain."""
    return {}


def violated(*, h1: Any, h2: Any, g1: Any, g2: Any) -> list[str]:
    """The requirements on the settings that do not hold."""
    requirements: dict[str, bool] = {
        'a whole number for h1': h1 == int(h1),
        'a whole number for h2': h2 == int(h2),
        'a whole number for g1': g1 == int(g1),
        'a whole number for g2': g2 == int(g2),
        '0 <= h1': h1 >= 0,
        '0 <= h2': h2 >= 0,
        '0 <= g1': g1 >= 0,
        '0 <= g2': g2 >= 0,
        'h1 <= h2': h2 >= h1,
        'g1 <= g2': g2 >= g1,
    }
    return [text for text, holds in requirements.items() if not holds]


def _inequalities(one: Any, A: NDArray[Any], Ad: NDArray[Any], Ad2: NDArray[Any], h1: Any, h2: Any, g1: Any, g2: Any) -> Iterator[Inequality]:
    n = A.shape[-2]
    yield Inequality('P', '>', [Term(1, _identity(one, 5*n), 'P')])
    yield Inequality('Q1', '>', [Term(1, _identity(one, n), 'Q1')])
    yield Inequality('Z1', '>', [Term(1, _identity(one, n), 'Z1')])
    yield Inequality('Q2', '>', [Term(1, _identity(one, n), 'Q2')])
    yield Inequality('Z2', '>', [Term(1, _identity(one, n), 'Z2')])
    yield Inequality('Q3', '>', [Term(1, _identity(one, n), 'Q3')])
    yield Inequality('Z3', '>', [Term(1, _identity(one, n), 'Z3')])
    yield Inequality('Q4', '>', [Term(1, _identity(one, n), 'Q4')])
    yield Inequality('Z4', '>', [Term(1, _identity(one, n), 'Z4')])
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
    [e1, e2, e3, e4] = _selectors(one, [n, n, n, n])
    L1 = np.vstack([e1, e2])
    L2 = np.vstack([e3, e4])
    yield Inequality('Psi2', '>', [
        Term(1, e1, 'Z4'),
        Term(3, e2, 'Z4'),
        Term(1, e3, 'Z4'),
        Term(3, e4, 'Z4'),
        Term(1, L1, 'X2', L2),
    ])
    for h in _ends(h1, h2):
        for g in _ends(g1, g2):
            # e1: x(k), e2: x(k-h1), e3: x(k-h), e4: x(k-h2), e5: x(k-g1), e6: x(k-g), e7: x(k-g2), e8: mean[i=k-g1..k] x(i), e9: mean[i=k-h1..k] x(i), e10: mean[i=k-h..k-h1] x(i), e11: mean[i=k-h2..k-h] x(i), e12: mean[i=k-g..k-g1] x(i), e13: mean[i=k-g2..k-g] x(i)
            [e1, e2, e3, e4, e5, e6, e7, e8, e9, e10, e11, e12, e13] = _selectors(one, [n, n, n, n, n, n, n, n, n, n, n, n, n], [(2, 1, h1, 1), (3, 2, -h1 + h2, 1), (4, 3, -h1 + h2, 1), (5, 1, g1, 1), (6, 5, -g1 + g2, 1), (7, 6, -g1 + g2, 1), (8, 1, g1, 1), (9, 1, h1, 1), (10, 2, -h1 + h2, 1), (11, 3, -h1 + h2, 1), (12, 5, -g1 + g2, 1), (13, 6, -g1 + g2, 1)])
            L1 = np.vstack([e1, -e1 + (h1 + 1) * e9, -e2 - e3 + (h - h1 + 1) * e10 + (-h + h2 + 1) * e11, -e1 + (g1 + 1) * e8, -e5 - e6 + (g - g1 + 1) * e12 + (-g + g2 + 1) * e13])
            L2 = e1 - e2
            L3 = e1 + e2 - 2 * e9
            L4 = e1 - e5
            L5 = e1 + e5 - 2 * e8
            L6 = e2 - e3
            L7 = e2 + e3 - 2 * e10
            L8 = e3 - e4
            L9 = e3 + e4 - 2 * e11
            L10 = np.vstack([e2 - e3, e2 + e3 - 2 * e10])
            L11 = np.vstack([e3 - e4, e3 + e4 - 2 * e11])
            L12 = e5 - e6
            L13 = e5 + e6 - 2 * e12
            L14 = e6 - e7
            L15 = e6 + e7 - 2 * e13
            L16 = np.vstack([e5 - e6, e5 + e6 - 2 * e12])
            L17 = np.vstack([e6 - e7, e6 + e7 - 2 * e13])
            L18 = np.vstack([A @ e1 + Ad @ e3 + Ad2 @ e6, -e2 + (h1 + 1) * e9, -e3 - e4 + (h - h1 + 1) * e10 + (-h + h2 + 1) * e11, -e5 + (g1 + 1) * e8, -e6 - e7 + (g - g1 + 1) * e12 + (-g + g2 + 1) * e13])
            L19 = A @ e1 - e1 + Ad @ e3 + Ad2 @ e6
            yield Inequality('Phi' + f'(h={int(h)})' + f'(g={int(g)})', '<', [
                Term(-1, L1, 'P'),
                Term(-1, e2, 'Q1'),
                Term(1, e1, 'Q1'),
                Term(-1, e4, 'Q2'),
                Term(1, e2, 'Q2'),
                Term(-1, e5, 'Q3'),
                Term(1, e1, 'Q3'),
                Term(-1, e7, 'Q4'),
                Term(1, e5, 'Q4'),
                Term(-1, L2, 'Z1'),
                Term(-3*ratio(h1 + 1, h1 - 1), L3, 'Z1'),
                Term(-1, L4, 'Z3'),
                Term(-3*ratio(g1 + 1, g1 - 1), L5, 'Z3'),
                Term(-1, L6, 'Z2'),
                Term(-3, L7, 'Z2'),
                Term(-1, L8, 'Z2'),
                Term(-3, L9, 'Z2'),
                Term(-1, L10, 'X', L11),
                Term(-1, L12, 'Z4'),
                Term(-3, L13, 'Z4'),
                Term(-1, L14, 'Z4'),
                Term(-3, L15, 'Z4'),
                Term(-1, L16, 'X2', L17),
                Term(1, L18, 'P'),
                Term(h1**2, L19, 'Z1'),
                Term((h1 - h2)**2, L19, 'Z2'),
                Term(g1**2, L19, 'Z3'),
                Term((g1 - g2)**2, L19, 'Z4'),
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
