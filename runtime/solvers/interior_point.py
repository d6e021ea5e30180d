"""A primal-dual interior-point method with Nesterov-Todd scaling and Mehrotra's corrector, on numpy and LAPACK.

    maximise t    such that  S = M(y) - t I >= 0  and  tr M(y) = N,     for the total size N of the inequalities
    minimise v N  such that  Z >= 0,  tr Z = 1  and  M*(Z) = v M*(I)

Both have an obvious interior point, so every iterate brackets the best margin between t and v N. The method yields each
point that satisfies the inequalities, and its caller stops it as soon as one is proved.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from ..base.numbers import Floats
from ..lmi.structure import Structure
from . import Solution, WarmStart
from .linear_maps import LinearMap, Stacks, linear_map

NAME = "LMIGEN"

_ITERATIONS = 60
_RESOLUTION = 1e-12
"""A bracket around zero that is this narrow ends the run."""

_CENTRAL = 1e-3
"""An iterate with a wider bracket is still far enough from the boundary to start a similar problem from."""


@dataclass
class _Iterate:
    y: Floats
    t: float
    v: float
    S: Stacks
    Z: Stacks
    foreign: float = 0.0
    """What is left of the dual error of a start that came from another problem. Until it is small, v bounds nothing."""


def solve(structure: Structure, share: float, warm: WarmStart) -> Iterator[Solution]:
    """Feasible points whose margin is at least `share` of the best one, and then how the run ended."""
    M = linear_map(structure)
    identity = [np.broadcast_to(np.eye(shape[1]), shape) for shape in M.shapes]
    a, N = M.adjoint(identity), sum(count * size for count, size, _ in M.shapes)
    now = _start(M, a, identity, warm.iterate)
    system, best, upper = np.empty((M.size + 1, M.size + 1)), (-np.inf, now.y), 1.0
    for _ in range(_ITERATIONS):
        try:
            now = _step(M, now, a, identity, system)
        except np.linalg.LinAlgError:
            break
        margin = _least(now.S) + now.t
        residual = np.abs(M.adjoint(now.Z) - now.v * a) @ np.abs(now.y)
        best = max(best, (margin, now.y), key=lambda pair: pair[0])
        upper = min(upper, now.v * N + residual) if now.foreign < 1e-2 else upper
        if now.v * N - now.t > _CENTRAL:
            warm.iterate = now
        if margin > max(share * upper, 0):
            yield Solution("stopped at a positive margin", margin=margin, point=M.point(now.y))
        if upper < _RESOLUTION or (now.foreign < 1e-2 and now.v * N - now.t < max(_RESOLUTION / 10, 1e-3 * now.t)):
            break
    converged = upper < 1e-8 or upper - best[0] < 0.1 * upper
    status = f"the built-in solver stalled with the margin between {best[0]:.2g} and {upper:.2g}"
    yield Solution(
        status, converged, upper if best[0] <= 0 else best[0], M.point(best[1]), settled=upper < 10 * _RESOLUTION
    )


def _start(M: LinearMap, a: Floats, identity: Stacks, old: _Iterate | None) -> _Iterate:
    """The obvious interior point, or an earlier iterate with t lowered to make room for the new data."""
    N = _trace(identity)
    if old is None or old.y.shape != a.shape or [part.shape for part in old.Z] != M.shapes or not a @ old.y > 0:
        t = _least(start := M.apply(y := a * (N / (a @ a)))) - 1
        return _Iterate(y, t, 1 / N, _plus(start, identity, -t), [unit / N for unit in identity])
    least, room = _least(start := M.apply(y := old.y * (N / (a @ old.y)))), _least(old.S)
    t = least - room - abs(least - old.t - room)
    return _Iterate(y, t, old.v, _plus(start, identity, -t), old.Z, foreign=1.0)


def _plus(first: Sequence[Floats], second: Sequence[Floats], factor: float = 1.0) -> Stacks:
    return [a + factor * b for a, b in zip(first, second, strict=True)]


def _least(stacks: Sequence[Floats]) -> float:
    return float(min(np.linalg.eigvalsh(stack)[:, 0].min() for stack in stacks))


def _trace(stacks: Sequence[Floats]) -> float:
    return float(sum(np.einsum("kii->", stack) for stack in stacks))


def _scaling(S: Floats, Z: Floats) -> tuple[Floats, Floats]:
    """G and d with G' S G = diag(d) and Z = G diag(d) G'."""
    lower = np.linalg.cholesky(Z)
    squares, vectors = np.linalg.eigh(lower.mT @ S @ lower)
    if not squares[:, 0].min() > 0:
        raise np.linalg.LinAlgError
    return lower @ vectors * squares[:, None] ** -0.25, np.sqrt(squares)


class _Newton:
    """The factored equations of one step. A small shift of the diagonal copes with unknowns that change nothing."""

    def __init__(self, M: LinearMap, G: Stacks, a: Floats, system: Floats) -> None:
        squares = [(W := root @ root.mT) @ W for root in G]
        for shift in (1e-14, 1e-11, 1e-8, 1e-5):
            M.schur(G, system[:-1, :-1])
            system[:-1, -1], system[-1, -1] = -M.adjoint(squares), _trace(squares)
            diagonal = np.einsum("ii->i", system)
            diagonal += shift * diagonal + (diagonal == 0)
            self._factor, failed = lapack.dpotrf(system.T, lower=True, clean=False, overwrite_a=True)
            if not failed:
                break
        else:
            raise np.linalg.LinAlgError
        self._border = np.append(a, 0)
        self._bent = self._inverse(self._border)

    def _inverse(self, vector: Floats) -> Floats:
        result: Floats = lapack.dpotrs(self._factor, vector, lower=True)[0]
        return result

    def solve(self, right: Floats) -> tuple[Floats, float]:
        """The change of (y, t) that keeps the traces, and the change of v."""
        free = self._inverse(right)
        v = float(self._border @ free / (self._border @ self._bent))
        return free - v * self._bent, v


def _step(M: LinearMap, now: _Iterate, a: Floats, identity: Stacks, system: Floats) -> _Iterate:
    """In scaled terms, S and Z are both D, and a direction solves dS + dZ = target."""
    G, d = map(list, zip(*map(_scaling, now.S, now.Z), strict=True))
    newton, roots = _Newton(M, G, a, system), [np.sqrt(values[:, :, None] * values[:, None]) for values in d]
    D = [values[:, None] * unit for values, unit in zip(d, identity, strict=True)]

    def scaled(change: Floats) -> Stacks:
        parts = _plus(M.apply(change[:-1]), identity, -change[-1])
        return [root.mT @ part @ root for root, part in zip(G, parts, strict=True)]

    def moved(dZ: Stacks, length: float = 1.0) -> Stacks:
        return _plus(now.Z, [root @ part @ root.mT for root, part in zip(G, dZ, strict=True)], length)

    # The predictor's target is -D, so the eigenvalues of dS give both step lengths.
    dS = scaled(newton.solve(np.append(-now.v * a, 1))[0])
    dZ = [-diagonal - part for diagonal, part in zip(D, dS, strict=True)]
    spectrum = np.concatenate([np.linalg.eigvalsh(part / root).ravel() for part, root in zip(dS, roots, strict=True)])
    primal, dual = 1 / max(-spectrum.min(), 1), 1 / max(1 + spectrum.max(), 1)
    gap, reached = sum(map(np.vdot, d, d)), sum(map(np.vdot, _plus(D, dS, primal), _plus(D, dZ, dual)))
    mu = gap / spectrum.size * max(reached / gap, 0) ** 2
    target = [
        (2 * mu * unit - product - product.mT) / (values[:, :, None] + values[:, None]) - diagonal
        for unit, product, values, diagonal in zip(identity, map(np.matmul, dS, dZ), d, D, strict=True)
    ]

    change, v, dZ = np.zeros(M.size + 1), 0.0, target
    for _ in range(1 + int(gap < 1e-4)):  # a second pass solves for what rounding left of the dual equations
        Z = moved(dZ)
        more, extra = newton.solve(np.append(M.adjoint(Z) - (now.v + v) * a, 1 - _trace(Z)))
        change, v = change + more, v + extra
        dS = scaled(change)
        dZ = _plus(target, dS, -1)
    least = [np.linalg.eigvalsh(np.array(pair) / root)[..., 0] for *pair, root in zip(dS, dZ, roots, strict=True)]
    primal, dual = -1 / np.hstack(least).min(axis=1, initial=-1e-9)
    damping = 0.9 + 0.09 * min(primal, dual, 1)
    primal, dual = min(1, damping * primal), min(1, damping * dual)
    y, t = now.y + primal * change[:-1], now.t + primal * change[-1]
    Z = [(matrix + matrix.mT) / 2 for matrix in moved(dZ, dual)]
    return _Iterate(y, t, now.v + dual * v, _plus(M.apply(y), identity, -t), Z, now.foreign * (1 - dual))
