"""Stability of x(k+1) = x(k) + eps (A(k) x(k) + Ad(k) x(k-h)) by averaging, for every constant delay up to h.

Jbara, Katz, Fridman, Theorem 2, where A(k) is constant. The numbers of periodic terms are taken from the system.

System
  x(k+1) = x(k) + eps A x(k) + eps Ad x(k-h) + eps*a1(k) A1 x(k-h) + eps*a2(k) A2 x(k-h)
  for 0 < eps, 0 <= h, 0 <= theta, eps*theta < 1
  alpha = -eps*theta + 1
  a1 and rho1 are periodic with zero mean, and rho1(k+1) - rho1(k) = eps a1(k)
  a2 and rho2 are periodic with zero mean, and rho2(k+1) - rho2(k) = eps a2(k)
  H_rho1 = max over k of (rho1(k))^2
  H_rho2 = max over k of (rho2(k))^2
  H_a1 = max over k of (a1(k))^2
  H_a2 = max over k of (a2(k))^2

Functional, with quad(W, v) = v' W v
  V(k) = quad(P, x(k) - rho1(k) A1 x(k-h) - rho2(k) A2 x(k-h))
       + eps sum[i=k-h..k-1] alpha**(-i + k - 1) quad(S1, x(i))
       + eps sum[i=k-2*h..k-1] alpha**(-i + k - 1) quad(S2, x(i))
       + eps*h sum[i=-h..-1] sum[j=k+i..k-1] alpha**(-j + k - 1) quad(R, x(j+1) - x(j))

Variables (2*n**2 + 2*n + 12 numbers)
  P: n x n, symmetric
  S1: n x n, symmetric
  S2: n x n, symmetric
  R: n x n, symmetric
  lambda1: n x n, symmetric, scalar
  lambda2: n x n, symmetric, scalar
  lambda3: n x n, symmetric, scalar
  lambda4: n x n, symmetric, scalar
  lambda5: n x n, symmetric, scalar
  lambda6: n x n, symmetric, scalar
  lambda7: n x n, symmetric, scalar
  lambda8: n x n, symmetric, scalar
  lambda9: n x n, symmetric, scalar
  lambda10: n x n, symmetric, scalar
  lambda11: n x n, symmetric, scalar
  lambda12: n x n, symmetric, scalar

The system is exponentially stable, with |x(k)|^2 decaying like (alpha)^k, if
  P > 0
  S1 > 0
  S2 > 0
  R > 0
  lambda1 > 0
  lambda2 > 0
  lambda3 > 0
  lambda4 > 0
  lambda5 > 0
  lambda6 > 0
  lambda7 > 0
  lambda8 > 0
  lambda9 > 0
  lambda10 > 0
  lambda11 > 0
  lambda12 > 0
  Phi < 0, where Phi is symmetric and its nonzero blocks are
    (1,1)  eps**2 A' P A + eps**3*h**2 A' R A + eps A' P + eps P A + (1 - alpha) P - alpha**h*eps R + eps S1 + eps S2
    (1,2)  eps**2 A' P Ad + eps**3*h**2 A' R Ad + eps P Ad + alpha**h*eps R
    (1,4)  -eps A' P A1 + (alpha - 1) P A1
    (1,5)  -eps A' P A2 + (alpha - 1) P A2
    (1,6)  -eps**2 A' P A1 A - eps P A1 A
    (1,7)  -eps**2 A' P A2 A - eps P A2 A
    (1,8)  eps**3*h**2 A' R A1
    (1,9)  eps**3*h**2 A' R A2
    (1,10)  -eps**2 A' P A1 Ad - eps P A1 Ad
    (1,11)  -eps**2 A' P A2 Ad - eps P A2 Ad
    (1,12)  -eps**2 A' P A1 A1 - eps P A1 A1
    (1,13)  -eps**2 A' P A1 A2 - eps P A1 A2
    (1,14)  -eps**2 A' P A2 A1 - eps P A2 A1
    (1,15)  -eps**2 A' P A2 A2 - eps P A2 A2
    (2,2)  eps**2 Ad' P Ad + eps**3*h**2 Ad' R Ad - alpha**h*eps R - alpha**h*eps S1 + H_rho1*eps lambda1 + H_rho2*eps lambda2 + H_rho1*eps lambda3 + H_rho2*eps lambda4 + H_a1*eps lambda5 + H_a2*eps lambda6
    (2,4)  -eps Ad' P A1
    (2,5)  -eps Ad' P A2
    (2,6)  -eps**2 Ad' P A1 A
    (2,7)  -eps**2 Ad' P A2 A
    (2,8)  eps**3*h**2 Ad' R A1
    (2,9)  eps**3*h**2 Ad' R A2
    (2,10)  -eps**2 Ad' P A1 Ad
    (2,11)  -eps**2 Ad' P A2 Ad
    (2,12)  -eps**2 Ad' P A1 A1
    (2,13)  -eps**2 Ad' P A1 A2
    (2,14)  -eps**2 Ad' P A2 A1
    (2,15)  -eps**2 Ad' P A2 A2
    (3,3)  -alpha**(2*h)*eps S2 + H_a2*H_rho1*eps lambda10 + H_a1*H_rho2*eps lambda11 + H_a2*H_rho2*eps lambda12 + H_rho1*eps lambda7 + H_rho2*eps lambda8 + H_a1*H_rho1*eps lambda9
    (4,4)  (1 - alpha) A1' P A1 - eps lambda1
    (4,5)  (1 - alpha) A1' P A2
    (4,6)  eps A1' P A1 A
    (4,7)  eps A1' P A2 A
    (4,10)  eps A1' P A1 Ad
    (4,11)  eps A1' P A2 Ad
    (4,12)  eps A1' P A1 A1
    (4,13)  eps A1' P A1 A2
    (4,14)  eps A1' P A2 A1
    (4,15)  eps A1' P A2 A2
    (5,5)  (1 - alpha) A2' P A2 - eps lambda2
    (5,6)  eps A2' P A1 A
    (5,7)  eps A2' P A2 A
    (5,10)  eps A2' P A1 Ad
    (5,11)  eps A2' P A2 Ad
    (5,12)  eps A2' P A1 A1
    (5,13)  eps A2' P A1 A2
    (5,14)  eps A2' P A2 A1
    (5,15)  eps A2' P A2 A2
    (6,6)  eps**2 A' A1' P A1 A - eps lambda3
    (6,7)  eps**2 A' A1' P A2 A
    (6,10)  eps**2 A' A1' P A1 Ad
    (6,11)  eps**2 A' A1' P A2 Ad
    (6,12)  eps**2 A' A1' P A1 A1
    (6,13)  eps**2 A' A1' P A1 A2
    (6,14)  eps**2 A' A1' P A2 A1
    (6,15)  eps**2 A' A1' P A2 A2
    (7,7)  eps**2 A' A2' P A2 A - eps lambda4
    (7,10)  eps**2 A' A2' P A1 Ad
    (7,11)  eps**2 A' A2' P A2 Ad
    (7,12)  eps**2 A' A2' P A1 A1
    (7,13)  eps**2 A' A2' P A1 A2
    (7,14)  eps**2 A' A2' P A2 A1
    (7,15)  eps**2 A' A2' P A2 A2
    (8,8)  eps**3*h**2 A1' R A1 - eps lambda5
    (8,9)  eps**3*h**2 A1' R A2
    (9,9)  eps**3*h**2 A2' R A2 - eps lambda6
    (10,10)  eps**2 Ad' A1' P A1 Ad - eps lambda7
    (10,11)  eps**2 Ad' A1' P A2 Ad
    (10,12)  eps**2 Ad' A1' P A1 A1
    (10,13)  eps**2 Ad' A1' P A1 A2
    (10,14)  eps**2 Ad' A1' P A2 A1
    (10,15)  eps**2 Ad' A1' P A2 A2
    (11,11)  eps**2 Ad' A2' P A2 Ad - eps lambda8
    (11,12)  eps**2 Ad' A2' P A1 A1
    (11,13)  eps**2 Ad' A2' P A1 A2
    (11,14)  eps**2 Ad' A2' P A2 A1
    (11,15)  eps**2 Ad' A2' P A2 A2
    (12,12)  eps**2 A1' A1' P A1 A1 - eps lambda9
    (12,13)  eps**2 A1' A1' P A1 A2
    (12,14)  eps**2 A1' A1' P A2 A1
    (12,15)  eps**2 A1' A1' P A2 A2
    (13,13)  eps**2 A2' A1' P A1 A2 - eps lambda10
    (13,14)  eps**2 A2' A1' P A2 A1
    (13,15)  eps**2 A2' A1' P A2 A2
    (14,14)  eps**2 A1' A2' P A2 A1 - eps lambda11
    (14,15)  eps**2 A1' A2' P A2 A2
    (15,15)  eps**2 A2' A2' P A2 A2 - eps lambda12
    with selectors for
      e1: x(k)
      e2: x(k-h)
      e3: x(k-2*h)
      e4: rho1(k) x(k-h)
      e5: rho2(k) x(k-h)
      e6: rho1(k+1) x(k-h)
      e7: rho2(k+1) x(k-h)
      e8: a1(k) x(k-h)
      e9: a2(k) x(k-h)
      e10: rho1(k+1) x(k-2*h)
      e11: rho2(k+1) x(k-2*h)
      e12: a1(k-h) rho1(k+1) x(k-2*h)
      e13: a2(k-h) rho1(k+1) x(k-2*h)
      e14: a1(k-h) rho2(k+1) x(k-2*h)
      e15: a2(k-h) rho2(k+1) x(k-2*h)
    if h <= 0, then e2 = e1
    if h <= 0, then e3 = e2

Use
  variables, lmis = constraints(A, Ad, A1, A2, a1, a2, eps=..., h=..., theta=..., margin=1e-6)
  cvxpy.Problem(cvxpy.Minimize(0), lmis).solve()

Generated by lmigen. Change the template, not this file.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lmigen.generated.description import (
    Claim,
    Coefficient,
    DataMatrix,
    Delay,
    Description,
    Factor,
    Lag,
    Point,
    Product,
    Requirement,
    Scalar,
    Setting,
    Stacking,
    about,
)
from lmigen.generated.support import (
    Blocks,
    Inequality,
    Structure,
    Term,
    Variable,
    antidifference,
    block_selectors,
    expressions,
    identity_matrix,
    joined,
    ratio,
    stacked_arrays,
)

__all__ = ['ABOUT', 'DESCRIPTION', 'Blocks', 'Inequality', 'Structure', 'Term', 'Variable', 'constraints', 'expressions', 'goals', 'ratio', 'structure', 'unmet', 'violated']

DESCRIPTION = Description(
    summary='Stability of x(k+1) = x(k) + eps (A(k) x(k) + Ad(k) x(k-h)) by averaging, for every constant delay up to h.',
    time='discrete',
    equation='x(k+1) = x(k) + eps A x(k) + eps Ad x(k-h) + eps*a1(k) A1 x(k-h) + eps*a2(k) A2 x(k-h)',
    dimensions=('n',),
    matrices=(DataMatrix(name='A'), DataMatrix(name='Ad', optional=True), DataMatrix(name='A1'), DataMatrix(name='A2')),
    stacking=Stacking.DECOMPOSITION,
    delays=(Delay(name='h', low='h', high='h'),),
    terms=(
        Point(
            factor=Factor(products=(Product(), Product(matrices=(('A', False),), scalar=Scalar(top=((1, ('eps',)),))))),
        ),
        Point(
            factor=Factor(
                products=(
                    Product(matrices=(('Ad', False),), scalar=Scalar(top=((1, ('eps',)),))),
                    Product(matrices=(('A1', False),), scalar=Scalar(top=((1, ('a1', 'eps')),))),
                    Product(matrices=(('A2', False),), scalar=Scalar(top=((1, ('a2', 'eps')),))),
                ),
            ),
            lag=Lag(shares=(('h', 1),)),
        ),
    ),
    coefficients=(Coefficient(name='a1'), Coefficient(name='a2')),
    claim=Claim(decay='alpha'),
    settings=(Setting(name='eps'), Setting(name='h', integer=True), Setting(name='theta', default=Fraction(0, 1))),
    requirements=(
        Requirement(text='a whole number for h'),
        Requirement(text='0 < eps'),
        Requirement(text='0 <= h'),
        Requirement(text='0 <= theta'),
        Requirement(text='eps*theta < 1', side_condition=True),
    ),
    options=(('terms', 0), ('delayed_terms', 2)),
    shorter_delays=True,
    constant_obstacle='it is for periodic systems',
    varying_obstacle='it is for periodic systems',
    invariant=False,
    unknowns='2*n**2 + 2*n + 12',
    footprint=496,
)

ABOUT: dict[str, Any] = about(DESCRIPTION)


def constraints(A: ArrayLike, Ad: ArrayLike, A1: ArrayLike, A2: ArrayLike, a1: ArrayLike, a2: ArrayLike, *, eps: float, h: int, theta: float, margin: float = 1e-6, constant: bool = False, blocks: Blocks | None = None) -> tuple[dict[str, Any], list[Any]]:
    """The cvxpy variables by name, and the constraints that every inequality holds with the given margin."""
    variables, matrices = expressions(structure(A, Ad, A1, A2, a1, a2, eps=eps, h=h, theta=theta, constant=constant, blocks=blocks))
    return variables, [matrix >> margin * np.eye(matrix.shape[0]) for matrix in matrices]


def structure(A: ArrayLike, Ad: ArrayLike, A1: ArrayLike, A2: ArrayLike, a1: ArrayLike, a2: ArrayLike, *, eps: float, h: int, theta: float, constant: bool = False, blocks: Blocks | None = None) -> Structure:
    """The inequalities as sums of L' X R terms. They are exact if the arrays and settings hold exact rationals.

    Each of a1, a2, ... lists one period of a scalar sequence.
    `blocks`, such as {"n": [2, 2], "m": [1, 1]}, gives the blocks of the block-diagonal variables.
    """
    one, [A, Ad, A1, A2, a1, a2] = stacked_arrays(DESCRIPTION, A=A, Ad=Ad, A1=A1, A2=A2, a1=a1, a2=a2)
    if problem := violated(eps=eps, h=h, theta=theta):
        raise ValueError(f"the criterion needs {problem[0]}")
    n = A.shape[-2]
    variables = [
        Variable('P', [n], [n], symmetric=True),
        Variable('S1', [n], [n], symmetric=True, per_vertex=True),
        Variable('S2', [n], [n], symmetric=True, per_vertex=True),
        Variable('R', [n], [n], symmetric=True),
        Variable('lambda1', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda2', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda3', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda4', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda5', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda6', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda7', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda8', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda9', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda10', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda11', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
        Variable('lambda12', [n], [n], symmetric=True, mask=np.eye(n, dtype=bool), tied=True, per_vertex=True),
    ]
    parts = [list(_inequalities(one, A[_i], Ad[_i], A1[_i], A2[_i], a1[_i], a2[_i], one * eps, one * h, one * theta)) for _i in range(len(A))]
    return joined(DESCRIPTION, {'A': A, 'Ad': Ad, 'A1': A1, 'A2': A2, 'a1': a1, 'a2': a2}, variables, parts, constant)


def goals(*, eps: Any, h: Any, theta: Any) -> dict[str, Any]:
    """What the inequalities prove beyond stability: the factor by which |x|^2 decays, and the bound on the l2 gain."""
    return {'decay': -eps*theta + 1}


def violated(*, eps: Any, h: Any, theta: Any) -> list[str]:
    """The requirements on the settings that do not hold, in words."""
    return [_item.text for _item in unmet(eps=eps, h=h, theta=theta)]


def unmet(*, eps: Any, h: Any, theta: Any) -> list[Requirement]:
    """Those of `DESCRIPTION.requirements` that do not hold."""
    _met: list[bool] = [h == int(h), eps > 0, h >= 0, theta >= 0, eps*theta < 1]
    return [_item for _item, _holds in zip(DESCRIPTION.requirements, _met, strict=True) if not _holds]


def _inequalities(one: Any, A: NDArray[Any], Ad: NDArray[Any], A1: NDArray[Any], A2: NDArray[Any], a1: NDArray[Any], a2: NDArray[Any], eps: Any, h: Any, theta: Any) -> Iterator[Inequality]:
    n = A.shape[-2]
    alpha = -eps*theta + 1
    rho1 = eps * antidifference(a1)
    rho2 = eps * antidifference(a2)
    H_rho1 = np.max((rho1) ** 2)
    H_rho2 = np.max((rho2) ** 2)
    H_a1 = np.max((a1) ** 2)
    H_a2 = np.max((a2) ** 2)
    yield Inequality('P', '>', [Term(1, identity_matrix(one, n), 'P')])
    yield Inequality('S1', '>', [Term(1, identity_matrix(one, n), 'S1')])
    yield Inequality('S2', '>', [Term(1, identity_matrix(one, n), 'S2')])
    yield Inequality('R', '>', [Term(1, identity_matrix(one, n), 'R')])
    yield Inequality('lambda1', '>', [Term(1, identity_matrix(one, n), 'lambda1')])
    yield Inequality('lambda2', '>', [Term(1, identity_matrix(one, n), 'lambda2')])
    yield Inequality('lambda3', '>', [Term(1, identity_matrix(one, n), 'lambda3')])
    yield Inequality('lambda4', '>', [Term(1, identity_matrix(one, n), 'lambda4')])
    yield Inequality('lambda5', '>', [Term(1, identity_matrix(one, n), 'lambda5')])
    yield Inequality('lambda6', '>', [Term(1, identity_matrix(one, n), 'lambda6')])
    yield Inequality('lambda7', '>', [Term(1, identity_matrix(one, n), 'lambda7')])
    yield Inequality('lambda8', '>', [Term(1, identity_matrix(one, n), 'lambda8')])
    yield Inequality('lambda9', '>', [Term(1, identity_matrix(one, n), 'lambda9')])
    yield Inequality('lambda10', '>', [Term(1, identity_matrix(one, n), 'lambda10')])
    yield Inequality('lambda11', '>', [Term(1, identity_matrix(one, n), 'lambda11')])
    yield Inequality('lambda12', '>', [Term(1, identity_matrix(one, n), 'lambda12')])
    # e1: x(k), e2: x(k-h), e3: x(k-2*h), e4: rho1(k) x(k-h), e5: rho2(k) x(k-h), e6: rho1(k+1) x(k-h), e7: rho2(k+1) x(k-h), e8: a1(k) x(k-h), e9: a2(k) x(k-h), e10: rho1(k+1) x(k-2*h), e11: rho2(k+1) x(k-2*h), e12: a1(k-h) rho1(k+1) x(k-2*h), e13: a2(k-h) rho1(k+1) x(k-2*h), e14: a1(k-h) rho2(k+1) x(k-2*h), e15: a2(k-h) rho2(k+1) x(k-2*h)
    [e1, e2, e3, e4, e5, e6, e7, e8, e9, e10, e11, e12, e13, e14, e15] = block_selectors(one, [n, n, n, n, n, n, n, n, n, n, n, n, n, n, n], [(2, 1, h, 1), (3, 2, h, 1)])
    L1 = e1 - A1 @ e4 - A2 @ e5
    L2 = e1 - e2
    L3 = eps * A @ e1 + eps * Ad @ e2 + eps * A1 @ e8 + eps * A2 @ e9
    L4 = eps * A @ e1 + e1 + eps * Ad @ e2 - A1 @ e4 - A2 @ e5 - eps * A1 @ A @ e6 - eps * A2 @ A @ e7 - eps * A1 @ Ad @ e10 - eps * A2 @ Ad @ e11 - eps * A1 @ A1 @ e12 - eps * A1 @ A2 @ e13 - eps * A2 @ A1 @ e14 - eps * A2 @ A2 @ e15
    yield Inequality('Phi', '<', [
        Term(-alpha, L1, 'P'),
        Term(-(one*alpha)**int(h)*eps, e2, 'S1'),
        Term(eps, e1, 'S1'),
        Term(-(one*alpha)**int(2*h)*eps, e3, 'S2'),
        Term(eps, e1, 'S2'),
        Term(-(one*alpha)**int(h)*eps, L2, 'R'),
        Term(eps*h**2, L3, 'R'),
        Term(1, L4, 'P'),
        Term(H_rho1*eps, e2, 'lambda1'),
        Term(-eps, e4, 'lambda1'),
        Term(H_rho2*eps, e2, 'lambda2'),
        Term(-eps, e5, 'lambda2'),
        Term(H_rho1*eps, e2, 'lambda3'),
        Term(-eps, e6, 'lambda3'),
        Term(H_rho2*eps, e2, 'lambda4'),
        Term(-eps, e7, 'lambda4'),
        Term(H_a1*eps, e2, 'lambda5'),
        Term(-eps, e8, 'lambda5'),
        Term(H_a2*eps, e2, 'lambda6'),
        Term(-eps, e9, 'lambda6'),
        Term(H_rho1*eps, e3, 'lambda7'),
        Term(-eps, e10, 'lambda7'),
        Term(H_rho2*eps, e3, 'lambda8'),
        Term(-eps, e11, 'lambda8'),
        Term(H_a1*H_rho1*eps, e3, 'lambda9'),
        Term(-eps, e12, 'lambda9'),
        Term(H_a2*H_rho1*eps, e3, 'lambda10'),
        Term(-eps, e13, 'lambda10'),
        Term(H_a1*H_rho2*eps, e3, 'lambda11'),
        Term(-eps, e14, 'lambda11'),
        Term(H_a2*H_rho2*eps, e3, 'lambda12'),
        Term(-eps, e15, 'lambda12'),
    ], holds_data=True)
