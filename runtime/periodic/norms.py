"""The operators T and N of a time-varying system, their norms, and short-time stability."""

import math
from collections.abc import Iterator

import numpy as np

from ..base.errors import InputError
from ..base.numbers import Floats
from ..spectrum import monodromy
from .realisation import TimeVarying
from .riccati import NormTest, threshold

MAX_DENSE = 25_000_000
MAX_HORIZON = 10**7
_LONGEST_MEMORY = 500_000


def _require_horizon(horizon: int) -> None:
    if horizon != int(horizon) or not 1 <= horizon <= MAX_HORIZON:
        raise InputError(f"the horizon must be a whole number from 1 to {MAX_HORIZON}")


def period_of(system: TimeVarying) -> int:
    if system.period is None:
        raise InputError("the infinite horizon needs a periodic system: give its period, or a finite horizon")
    return system.period


def growth(system: TimeVarying) -> float:
    """The factor by which the state of a periodic system grows in a step, in the long run."""
    return monodromy.growth([[(A, 0)] for A in system.over(period_of(system)).A]) if system.states else 0.0


def transfer_operator(system: TimeVarying, horizon: int, start: int = 0) -> Floats:
    """The matrix T from the stacked inputs to the stacked outputs at the times start .. start + horizon - 1."""
    _require_horizon(horizon)
    if horizon**2 * system.inputs * system.outputs > MAX_DENSE:
        raise InputError("this operator is too large to form; its norms do not need the matrix")
    rows, state = [], np.zeros((system.states, horizon, system.inputs))
    for time, (A, B, C, D) in enumerate(zip(*system.over(horizon, start), strict=True)):
        rows.append(np.tensordot(C, state, 1))
        state = np.tensordot(A, state, 1)
        rows[-1][:, time], state[:, time] = D, B
    return np.concatenate(rows).reshape(horizon * system.outputs, -1)


def natural_operator(system: TimeVarying, horizon: int, start: int = 0) -> Floats:
    """The matrix N from x(start) to the stacked states x(start + 1) .. x(start + horizon), with no input."""
    _require_horizon(horizon)
    return np.concatenate(list(_transitions(system, horizon, start)))


def _transitions(system: TimeVarying, horizon: int, start: int) -> Iterator[Floats]:
    product = np.eye(system.states)
    for A in system.over(horizon, start).A:
        product = A @ product
        yield product


def norm2(system: TimeVarying, horizon: int | None = None, start: int = 0) -> float:
    """The induced 2-norm of T. With no horizon it is that of the lifted system, and inf if the state does not decay."""
    if horizon is not None:
        _require_horizon(horizon)
    elif growth(system) >= 1:
        return math.inf
    return threshold(NormTest(system, horizon, start))


def norm_inf(system: TimeVarying, horizon: int | None = None, start: int = 0) -> float:
    """The induced max-norm of T: its largest row sum, added up one diagonal at a time."""
    if horizon is not None:
        _require_horizon(horizon)
    elif growth(system) >= 1:
        return math.inf
    rows = min(system.period or MAX_HORIZON, horizon or MAX_HORIZON)  # a row outweighs the one a period before it
    end = start + (horizon or 0)
    A, B, C, D = system.over(rows, end - rows)
    sums, transition = np.abs(D).sum(axis=2), np.broadcast_to(np.eye(system.states), A.shape)
    with np.errstate(all="ignore"):
        for lag in range(1, horizon or _LONGEST_MEMORY):
            first = 0 if horizon is None else max(0, lag - (horizon - rows))  # earlier rows have reached the start
            earlier = np.arange(first - lag, rows - lag) % rows
            transition = transition[len(transition) - len(earlier) :]
            sums[first:] += np.abs(C[first:] @ transition @ B[earlier]).sum(axis=2)
            transition = transition @ A[earlier]
            if not 1e-15 < np.abs(transition).max(initial=0) < math.inf:
                break
        else:
            if horizon is None:
                raise InputError("the state decays too slowly to add up the infinite horizon; give a finite one")
    return float(sums.max()) if np.isfinite(sums).all() and np.isfinite(transition).all() else math.inf


def running_horizon(system: TimeVarying, tolerance: float = 0.02, limit: int = 2000) -> int:
    """The first multiple of 10 whose last 10 samples add at most this share to the 2-norm (Orłowski, Section 6).

    The norm at that horizon is an estimate from below, and can be far too low.
    """
    before = norm2(system, 10)
    for horizon in range(20, limit + 1, 10):
        now = norm2(system, horizon)
        if now == math.inf:
            break
        if before >= (1 - tolerance) * now:
            return horizon
        before = now
    raise InputError(f"the norm has not settled by the horizon {limit}")


def short_time_stable(system: TimeVarying, horizon: int, initial: float, bound: float, start: int = 0) -> bool:
    """Whether |x(start)| <= initial keeps |x| <= bound over the horizon, in the max norm (Orłowski, Theorem 1)."""
    _require_horizon(horizon)
    with np.errstate(all="ignore"):
        return all(np.abs(step).sum(axis=1).max() * initial <= bound for step in _transitions(system, horizon, start))


def short_time_bounded(system: TimeVarying, horizon: int, inputs: float, bound: float, start: int = 0) -> bool:
    """Whether |u| <= inputs keeps |y| <= bound over the horizon, from a zero state (Orłowski, Theorem 2)."""
    return norm_inf(system, horizon, start) * inputs <= bound
