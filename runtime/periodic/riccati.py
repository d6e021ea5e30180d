"""Whether the 2-norm of a time-varying system is below gamma, without forming its operator.

A run of steps maps the cost matrix P at its end to H + A' P (I - G P)^-1 A at its start. The norm is below gamma
exactly if each I - G P on the way stays positive. Two such runs join into one of the same form, so a horizon is
reduced in pairs, and a period is doubled until it covers any horizon. The run over one period is the lifted system.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.numbers import Floats
from .realisation import Stacks, TimeVarying

_CHUNK = 1 << 21
"""How many numbers of one stack are held at a time."""


class _Exceeded(Exception):
    """The norm is not below gamma, or is too large to be represented."""


class _Run(NamedTuple):
    A: Floats
    G: Floats
    H: Floats

    def part(self, which: slice) -> "_Run":
        return _Run(self.A[which], self.G[which], self.H[which])


def _steps(stacks: Stacks, gamma: float) -> _Run:
    A, B, C, D = stacks.A, stacks.B / math.sqrt(gamma), stacks.C / math.sqrt(gamma), stacks.D / gamma
    room = np.eye(B.shape[2]) - D.mT @ D
    np.linalg.cholesky(room)
    direct = np.linalg.solve(room, np.block([D.mT @ C, B.mT]))
    through, into = direct[..., : A.shape[2]], direct[..., A.shape[2] :]
    return _Run(A + B @ through, B @ into, C.mT @ C + C.mT @ D @ through)


def _square_root(H: Floats) -> Floats:
    """R with R R' = H. The diagonal is scaled to 1 first, or a state with a small cost would be lost to rounding."""
    sizes = np.sqrt(np.maximum(np.diagonal(H, axis1=1, axis2=2), 1e-300))[:, :, None]
    values, vectors = np.linalg.eigh(H / sizes / sizes.mT)
    root: Floats = sizes * vectors * np.sqrt(np.maximum(values, 0))[:, None]
    return root


def _join(first: _Run, second: _Run) -> _Run:
    root = _square_root(second.H)
    factor = np.linalg.cholesky(np.eye(root.shape[2]) - root.mT @ first.G @ root)
    half = np.linalg.solve(factor, root.mT)  # half' half = H2 (I - G1 H2)^-1
    state, energy = half @ first.A, half @ first.G
    joined = _Run(
        second.A @ (first.A + energy.mT @ state),
        second.G + second.A @ (first.G + energy.mT @ energy) @ second.A.mT,
        first.H + state.mT @ state,
    )
    if not all(np.isfinite(part).all() for part in joined):
        raise _Exceeded
    return joined


def _reduce(runs: _Run) -> _Run:
    while (count := len(runs.A)) > 1:
        even = count - count % 2
        pairs = _join(runs.part(np.s_[0:even:2]), runs.part(np.s_[1:even:2]))
        runs = _Run(*map(np.concatenate, zip(pairs, runs.part(np.s_[even:]), strict=True)))
    return runs


class NormTest:
    """Call it with gamma. `horizon` None is the infinite horizon of a periodic system."""

    def __init__(self, system: TimeVarying, horizon: int | None, start: int = 0) -> None:
        period = system.period or horizon or 1
        self._system, self._start = system, start
        self._period = period if horizon is None else min(period, horizon)
        self._repeats, self._rest = divmod(horizon or 0, self._period)
        self._chunk = max(1, _CHUNK // (system.states + system.inputs + system.outputs) ** 2)
        self._held = system.over(self._period, start) if self._period <= self._chunk else None

    def __call__(self, gamma: float) -> bool:
        try:
            with np.errstate(all="ignore"):
                lifted = self._run(self._period, gamma)
                if not self._repeats:
                    return _settles(lifted)
                total, repeats = self._run(self._rest, gamma) if self._rest else None, self._repeats
                while repeats:
                    if repeats % 2:
                        total = lifted if total is None else _join(lifted, total)
                    repeats //= 2
                    lifted = _join(lifted, lifted) if repeats else lifted
        except (_Exceeded, np.linalg.LinAlgError):
            return False
        return True

    def _run(self, count: int, gamma: float) -> _Run:
        if self._held is not None:
            return _reduce(_steps(Stacks(*(stack[:count] for stack in self._held)), gamma))
        chunks = (
            self._system.over(min(self._chunk, count - at), self._start + at) for at in range(0, count, self._chunk)
        )
        return _reduce(
            _Run(*map(np.concatenate, zip(*(_reduce(_steps(chunk, gamma)) for chunk in chunks), strict=True)))
        )


def _settles(lifted: _Run) -> bool:
    """Double the horizon until the state at its start no longer matters at its end."""
    for _ in range(60):
        # Even a period that forgets its start passes its inputs on to the next one, so there is always one join.
        forgets, lifted = np.abs(lifted.A).max(initial=0) < 1e-60, _join(lifted, lifted)
        if forgets:
            return True
    return False


def threshold(below: Callable[[float], bool], tolerance: float = 1e-10) -> float:
    """The upper end of a bracket around the least gamma that passes. It is 0 below 1e-150, and inf beyond 1e150."""
    low, high = -2.0, 2.0
    while not below(10**high):
        if high >= 150:
            return math.inf
        low, high = high, min(3 * high, 150)
    while below(10**low):
        if low <= -150:
            return 0.0
        low, high = max(3 * low, -150), low
    while high - low > tolerance / 3:
        middle = (low + high) / 2
        low, high = (low, middle) if below(10**middle) else (middle, high)
    return float(10**high)
