"""Whether floating point can follow a time-varying system well enough for its norms."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.numbers import Floats
from ..spectrum.coupling import balancing
from .realisation import Stacks, TimeVarying

LARGEST_SWING = 1e140
"""The Riccati recursion holds squares of transition matrices, which must neither overflow nor underflow."""

HARMLESS_SWING = 1e4
"""Rounding errors that grow by no more than this cannot change a norm."""

_LONGEST_SURVEY = 100_000


class LostToRounding(InputError):
    """A norm of this system changes with errors of the size of rounding."""


def or_nan(norm: Callable[..., float], *arguments: Any) -> float:
    """A norm, or nan if it is lost to rounding."""
    try:
        return norm(*arguments)
    except LostToRounding:
        return math.nan


def conditioned(system: TimeVarying, horizon: int | None, start: int) -> TimeVarying:
    """The same operator, without the states that no input moves or no output shows, and in balanced units."""
    count = min(system.period or math.inf, horizon or math.inf)
    if not system.states or count > _LONGEST_SURVEY or count * system.states**2 > 2e7:
        return system
    A, B, C, _ = (np.abs(stack).max(axis=0) for stack in system.over(int(count), start))
    kept = np.flatnonzero(_reached(A, B.any(axis=1)) & _reached(A.T, C.any(axis=0)))
    # The inputs and outputs count as one more state, which closes the paths through the system.
    paths = np.block([[A[np.ix_(kept, kept)], B[kept].max(axis=1)[:, None]], [C[:, kept].max(axis=0), 0]])
    factors = balancing([paths])

    def rule(s: Stacks) -> Stacks:
        inner = s.A[:, kept][:, :, kept] * factors[:-1, :-1]
        return Stacks(inner, s.B[:, kept] * factors[:-1, -1:], s.C[:, :, kept] * factors[-1:, :-1], s.D)

    return system.mapped(rule)


def _reached(links: Floats, sources: np.ndarray) -> np.ndarray:
    while ((wider := sources | links[:, sources].any(axis=1)) != sources).any():
        sources = wider
    return sources


def disturbed(system: TimeVarying) -> TimeVarying:
    """The system with each entry of A changed by a few roundings. A result that this changes cannot be trusted."""
    errors = 1 + 2e-15 * np.random.default_rng(0).uniform(-1, 1, (system.states, system.states))
    return system.mapped(lambda s: s._replace(A=s.A * errors))


def swing(system: TimeVarying, horizon: int | None, start: int) -> float:
    """About the largest factor by which the state grows over a stretch of time: its peak when noise drives it."""
    count = int(min(2 * (system.period or math.inf) + 100, horizon or math.inf, 2 * _LONGEST_SURVEY))
    random, state, peak = np.random.default_rng(0), np.zeros(system.states), 0.0
    for first in range(0, count, 256):
        stack = system.over(min(256, count - first), start + first).A
        for A, push in zip(stack, random.normal(size=stack.shape[:2]), strict=True):
            state = A @ state + push
            peak = max(peak, np.abs(state).max(initial=0))
            if peak > LARGEST_SWING:
                return math.inf
    return peak
