"""The operators T and N of a time-varying system, their norms, and short-time stability."""

import math
from collections.abc import Iterator

import numpy as np

from ..base.errors import InputError
from ..base.numbers import Floats
from ..spectrum.monodromy import Cycle
from ..spectrum.stability import Stability, stability
from .precision import HARMLESS_SWING, LARGEST_SWING, LostToRounding, conditioned, disturbed, swing
from .realisation import TimeVarying
from .riccati import NormTest, threshold

MAX_DENSE = 25_000_000
MAX_HORIZON = 10**7
_LONGEST_MEMORY = 500_000
_AGREEMENT = 1e-4
"""How closely the norms of a system and of its disturbed copy must agree."""

_LOST = "the norm of this system is lost to rounding: changing A in its last digits changes it"


def _require_horizon(horizon: int) -> None:
    if horizon != int(horizon) or not 1 <= horizon <= MAX_HORIZON:
        raise InputError(f"the horizon must be a whole number from 1 to {MAX_HORIZON}")


def period_of(system: TimeVarying) -> int:
    if system.period is None:
        raise InputError("the infinite horizon needs a periodic system: give its period, or a finite horizon")
    return system.period


def stability_of(system: TimeVarying) -> Stability:
    """The verdict on the free motion of a periodic system. Its floats count as exact, unless a file gave it."""
    return stability(_cycles(system))


def _cycles(block: TimeVarying | Cycle) -> list[Cycle]:
    if isinstance(block, Cycle):
        return [block]
    period = period_of(block)
    if block.blocks or not block.states:
        return [cycle for part in block.blocks for cycle in _cycles(part)]
    distinct, order = np.unique(block.over(period).A, axis=0, return_inverse=True)
    return [Cycle([[(A, 0)] for A in distinct], order.ravel().tolist())]


def growth(system: TimeVarying) -> float:
    """The factor by which the state of a periodic system grows in a step, in the long run.

    Where floating point would lose a direction over the period, it is computed in ball arithmetic.

    Examples
    --------
    >>> growth(TimeVarying(A=[[[0.5]], [[8.0]]], B=1, C=1))
    2.0
    """
    rate = stability_of(system).growth
    if math.isnan(rate):
        raise LostToRounding("the growth of this system is lost to rounding, and it is too large for ball arithmetic")
    return rate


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
    """The induced 2-norm of T. With no horizon it is that of the lifted system.

    It is inf if the state is not known to decay, or leaves the range of floating point on the way. A norm that is lost
    to rounding raises an `InputError`.
    """
    return norm2_given_decay(system, horizon, start) if _has_norms(system, horizon) else math.inf


def norm_inf(system: TimeVarying, horizon: int | None = None, start: int = 0) -> float:
    """The induced max-norm of T, which is its largest row sum. It is inf, or is refused, as `norm2` is."""
    return norm_inf_given_decay(system, horizon, start) if _has_norms(system, horizon) else math.inf


def _has_norms(system: TimeVarying, horizon: int | None) -> bool:
    if horizon is None:
        return bool(stability_of(system).stable)
    _require_horizon(horizon)
    return True


def norm2_given_decay(system: TimeVarying, horizon: int | None = None, start: int = 0) -> float:
    """`norm2`, for a caller that already knows the system to be stable."""
    system = conditioned(system, horizon, start)
    if swing(system, horizon, start) > LARGEST_SWING:
        return math.inf
    norm = threshold(NormTest(system, horizon, start))
    if 0 < norm < math.inf:
        second_opinion = NormTest(disturbed(system), horizon, start)
        if second_opinion(norm * (1 - _AGREEMENT)) or not second_opinion(norm * (1 + _AGREEMENT)):
            raise LostToRounding(_LOST)
    return norm


def norm_inf_given_decay(system: TimeVarying, horizon: int | None = None, start: int = 0) -> float:
    """`norm_inf`, for a caller that already knows the system to be stable."""
    system = conditioned(system, horizon, start)
    if (peak := swing(system, horizon, start)) > LARGEST_SWING:
        return math.inf
    norm = _largest_row_sum(system, horizon, start)
    if norm < math.inf and peak > HARMLESS_SWING:
        second_opinion = _largest_row_sum(disturbed(system), horizon, start)
        if not math.isclose(norm, second_opinion, rel_tol=_AGREEMENT):
            raise LostToRounding(_LOST)
    return norm


def _largest_row_sum(system: TimeVarying, horizon: int | None, start: int) -> float:
    """T is added up one diagonal at a time, until every transition over so many steps is negligible."""
    rows = min(system.period or MAX_HORIZON, horizon or MAX_HORIZON)  # a row outweighs the one a period before it
    end = start + (horizon or 0)
    A, B, C, D = system.over(rows, end - rows)
    sums, transition = np.abs(D).sum(axis=2), np.broadcast_to(np.eye(system.states), A.shape)
    ports = np.abs(B).max(initial=0) * np.abs(C).max(initial=0)
    with np.errstate(all="ignore"):
        for lag in range(1, horizon or _LONGEST_MEMORY):
            first = 0 if horizon is None else max(0, lag - (horizon - rows))  # earlier rows have reached the start
            earlier = np.arange(first - lag, rows - lag) % rows
            transition = transition[len(transition) - len(earlier) :]
            sums[first:] += np.abs(C[first:] @ transition @ B[earlier]).sum(axis=2)
            transition = transition @ A[earlier]
            size = np.abs(transition).max(initial=0)
            if not size < math.inf or (size <= 1e-15 and size * ports <= 1e-15 * sums.max()):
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
    # What rounding or underflow takes from a direction may grow later, so noise of that size is followed as well.
    random, errors = np.random.default_rng(0), np.zeros(system.states)
    with np.errstate(all="ignore"):
        for A, step in zip(system.over(horizon, start).A, _transitions(system, horizon, start), strict=True):
            sizes = np.abs(step).sum(axis=1)
            errors = A @ errors
            with_errors = (sizes + np.abs(errors)).max()
            if not (sizes.max() * initial <= bound and with_errors * initial <= bound * (1 + 1e-12)):
                return False
            errors += (1e-16 * sizes + 1e-305) * random.normal(size=system.states)
    return True


def short_time_bounded(system: TimeVarying, horizon: int, inputs: float, bound: float, start: int = 0) -> bool:
    """Whether |u| <= inputs keeps |y| <= bound over the horizon, from a zero state (Orłowski, Theorem 2)."""
    return norm_inf(system, horizon, start) * inputs <= bound
