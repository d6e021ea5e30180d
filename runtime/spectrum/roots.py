"""The roots z of det(z I - sum of A_j exp(-z h_j)): the rightmost one, and a proof that one lies to the right."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np
from scipy.interpolate import BarycentricInterpolator

from ..base.numbers import Exact, Floats, rational, rational_matrix

_LARGEST = 800
"""The size of the matrix whose eigenvalues are the first guesses."""


def rightmost(matrices: Sequence[Floats], lags: Sequence[float], guesses: Sequence[complex] = ()) -> complex:
    """By Chebyshev collocation (Breda, Maset, Vermiglio 2005) and Newton's method. It may miss a root."""
    if not max(lags):
        return complex(max(np.linalg.eigvals(sum(matrices)), key=lambda root: root.real))
    roots = np.linalg.eigvals(_generator(matrices, lags))
    starts = [*sorted(roots[roots.imag >= 0], key=lambda root: -root.real)[:6], *guesses]
    polished = (root for start in starts if (root := _polished(matrices, lags, complex(start))) is not None)
    return max(polished, key=lambda root: root.real, default=complex(starts[0]))


def resolves(matrices: Sequence[Floats], longest: float) -> bool:
    """Whether a small collocation is fine enough for every root to the right."""
    return _nodes(matrices, longest) * len(matrices[0]) <= _LARGEST / 2


def _nodes(matrices: Sequence[Floats], longest: float) -> float:
    return float(16 + longest * np.abs(np.linalg.eigvals(sum(map(np.abs, matrices)))).max())


def _generator(matrices: Sequence[Floats], lags: Sequence[float]) -> Floats:
    size, longest = len(matrices[0]), max(lags)
    count = int(min(_nodes(matrices, longest), max(_LARGEST // size, 6)))
    nodes = longest * (np.cos(np.pi * np.arange(count + 1) / count) - 1) / 2
    basis = BarycentricInterpolator(nodes, np.eye(count + 1))
    generator = np.kron(basis.derivative(nodes), np.eye(size))
    generator[:size] = sum(np.kron(basis(-lag), matrix) for matrix, lag in zip(matrices, lags, strict=True))
    return generator


def _polished(matrices: Sequence[Floats], lags: Sequence[float], root: complex) -> complex | None:
    identity = np.eye(len(matrices[0]))
    step: Any = 0
    for _ in range(60):
        if not -root.real * max(lags) < 200:
            return None
        parts = [matrix * np.exp(-root * lag) for matrix, lag in zip(matrices, lags, strict=True)]
        slope = identity + sum(lag * part for lag, part in zip(lags, parts, strict=True))
        try:
            step = 1 / np.trace(np.linalg.solve(root * identity - sum(parts), slope))
        except np.linalg.LinAlgError:
            return root
        root = complex(root - step)
        if abs(step) <= 1e-11 * abs(root) + 1e-14 / max(lags):
            return root
    return complex(root) if abs(step) < 1e-6 * (abs(root) + 1 / max(lags)) else None


def proves_growth(matrices: Sequence[Exact], lags: Sequence[Fraction], guess: complex) -> bool:
    """Whether ball arithmetic shows a root with a positive real part near the guess, of any multiplicity.

    Let |f| <= M on a disc in the right half-plane. With no root there, log(M / |f|) is positive and harmonic, so by
    Harnack's inequality it is at most twice as large at the centre as at a third of the radius.
    """
    size = len(matrices[0])
    with flint.ctx.workprec(1024 + 256 * size):
        balls = [flint.acb_mat(flint.arb_mat(rational_matrix(matrix))) for matrix in matrices]
        identity = flint.acb_mat(np.eye(size, dtype=int).tolist())
        delays = [flint.arb(rational(lag)) for lag in lags]

        def f(z: Any) -> Any:
            return sum((ball * -(-z * lag).exp() for ball, lag in zip(balls, delays, strict=True)), identity * z).det()

        centre = _refined(f, flint.acb(guess))
        radius = centre.real / 2
        reach = abs(centre) + radius + flint.arb(math.ceil(sum(np.abs(matrix).sum() for matrix in matrices)))
        return bool(radius > 0 and abs(f(centre)) * reach**size < abs(f(centre + radius / 3)).lower() ** 2)


def _refined(f: Any, z: Any) -> Any:
    """Newton's method on f / f', which is also fast at a multiple root."""
    gap = flint.arb(2) ** -(flint.ctx.prec // 4)
    for _ in range(14):
        left, here, right = (f(z + side * gap).mid() for side in (-1, 0, 1))
        slope, bend = (right - left) / (2 * gap), (right - 2 * here + left) / gap**2
        step = here * slope / (slope**2 - here * bend)
        if not step.is_finite():
            break
        z = (z - step).mid()
        if abs(step) < gap:
            break
    return z
