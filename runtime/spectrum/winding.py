"""How many characteristic roots lie to the right of a vertical line, by the argument principle, in floating point."""

import math
from dataclasses import dataclass

import numpy as np

from ..base.numbers import Floats
from .characteristic import Characteristic, Complexes

_MOST_NUMBERS = 6_000_000
"""The work after which a line is given up: its points times the numbers that each of them needs."""

_CHUNK = 500_000


@dataclass(frozen=True)
class Line:
    """`count` is None if a root lies on the line or the work ran out. `nearness` is about 1 / distance to a root."""

    count: int | None
    points: Complexes
    nearness: Floats


def determinant(equation: Characteristic, s: Complexes) -> tuple[Complexes, Complexes]:
    """The phase f / |f| and the logarithmic derivative f' / f of the determinant. At a root they are 0 and inf."""
    phases, slopes = np.zeros(len(s), complex), np.full(len(s), np.inf, complex)
    chunk = max(1, _CHUNK // _numbers_per_point(equation))
    with np.errstate(all="ignore"):
        for first in range(0, len(s), chunk):
            part = slice(first, first + chunk)
            value, slope = equation.with_slope(s[part])
            phases[part] = np.linalg.slogdet(value)[0]
            regular = np.abs(phases[part]) > 0.5
            slopes[part][regular] = np.trace(np.linalg.solve(value[regular], slope[regular]), axis1=1, axis2=2)
    slopes[np.isnan(phases)] = np.nan
    return phases, slopes


def _numbers_per_point(equation: Characteristic) -> int:
    return 16 + equation.size**2 + sum(len(transform.summands) for transform in equation.transforms)


def along_line(equation: Characteristic, abscissa: float = 0.0, *, most_points: float = math.inf) -> Line:
    """Follow the phase of the determinant upwards from the real axis, in steps over which it turns little."""
    top = math.pi if equation.discrete else _root_free_radius(equation, abscissa)
    if top is None or -abscissa * equation.longest > 200:
        return Line(None, np.zeros(0, complex), np.zeros(0))
    lowest = min(top, 1 / (equation.longest or 1 / top)) / 100
    heights = np.append(0, np.geomspace(lowest, top, 8 + math.ceil(6 * math.log(top / lowest))))
    phases, slopes = determinant(equation, abscissa + 1j * heights)
    most_points = min(most_points, _MOST_NUMBERS / _numbers_per_point(equation))
    while True:
        nearness, widths = np.abs(slopes), np.diff(heights)
        turns = np.angle(phases[1:] * phases[:-1].conj())
        roughness = np.maximum(widths * np.maximum(nearness[1:], nearness[:-1]), np.abs(turns))
        coarse = np.flatnonzero(~(roughness < 1))
        if not len(coarse):
            break
        on_a_root = not np.isfinite(nearness).all() or (widths[coarse] < 1e-14 * (heights[coarse] + lowest)).any()
        if on_a_root or len(heights) + 3 * len(coarse) > most_points:
            return Line(None, abscissa + 1j * heights, nearness)
        added = (heights[coarse, None] + widths[coarse, None] * [0.25, 0.5, 0.75]).ravel()
        places = np.repeat(coarse + 1, 3)
        more_phases, more_slopes = determinant(equation, abscissa + 1j * added)
        heights = np.insert(heights, places, added)
        phases, slopes = np.insert(phases, places, more_phases), np.insert(slopes, places, more_slopes)
    # With no root to the right, the phase would turn by as much as it does along a far arc.
    far = equation.size * math.pi if equation.discrete else _far_phase(equation, complex(abscissa, top))
    count = round((far - turns.sum()) / math.pi)
    return Line(count if count >= 0 else None, abscissa + 1j * heights, nearness)


def _root_free_radius(equation: Characteristic, abscissa: float) -> float | None:
    """Beyond this radius, s (I - neutral part) is twice as large as all other terms. None if there is none."""
    with np.errstate(all="ignore"):
        amplification = _neutral_amplification(equation, abscissa)
        sizes, powers = [], []
        for matrix, transform in zip(equation.floats, equation.transforms, strict=True):
            others = transform.powers < 1
            weights = np.abs(transform.coefficients) * np.exp(-abscissa * transform.lags)
            sizes += list(np.linalg.norm(matrix, 2) * weights[others])
            powers += list(transform.powers[others])
        # Each of the summands is to stay below its share of |s|.
        shares = 2 * amplification * len(sizes) * np.array(sizes)
        radius = float(np.max(shares ** (1 / (1 - np.array(powers))), initial=2 * abs(abscissa)))
    return (radius or 1.0) if radius < 1e200 else None


def _neutral_amplification(equation: Characteristic, abscissa: float) -> float:
    """The largest norm of the inverse of I - (neutral part) to the right of the line, from samples of its phases."""
    if not equation.neutral_parts:
        return 1.0
    lags, matrices = np.array(list(equation.neutral_parts)), np.array(list(equation.neutral_parts.values()))
    angles = 2 * np.pi * np.random.default_rng(0).random((64 * len(lags) ** 2, len(lags)))
    angles[:, lags.argmax()] = np.linspace(0, 2 * np.pi, len(angles), endpoint=False)
    angles[0] = angles[:, lags == 0] = 0
    neutral = np.tensordot(np.exp(1j * angles - abscissa * lags), matrices, 1)
    if not np.isfinite(neutral).all() or np.abs(np.linalg.eigvals(neutral)).max() >= 1:
        return math.inf
    return float(1 / np.linalg.svd(np.eye(equation.size) - neutral, compute_uv=False).min())


def _far_phase(equation: Characteristic, s: complex) -> float:
    """The phase of the determinant, continued from the real axis along an arc beyond the root-free radius.

    There the matrix is s times two factors whose eigenvalues stay to the right, so that their phases never wrap.
    """
    leading = np.eye(equation.size) - sum(matrix * np.exp(-s * lag) for lag, matrix in equation.neutral_parts.items())
    with np.errstate(all="ignore"):
        rest = np.linalg.solve(s * leading, equation.with_slope(np.array([s]))[0][0])
    return float(equation.size * np.angle(s) + np.angle(np.linalg.eigvals(np.array([leading, rest]))).sum())
