"""Time-varying state-space systems, and their sum, cascade, inverse and feedback (Orłowski, Table 1)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.numbers import Floats
from ..spectrum.monodromy import Cycle


class Stacks(NamedTuple):
    """The four matrices at a run of times. The first axis is time."""

    A: Floats
    B: Floats
    C: Floats
    D: Floats


class TimeVarying:
    """x(k+1) = A(k) x(k) + B(k) u(k), y(k) = C(k) x(k) + D(k) u(k).

    Each matrix is constant, a list of matrices that repeats from k = 0, or a function of k. `period` is needed only
    with a function, and only for results on the infinite horizon. ``a + b`` is the sum, and ``b @ a`` feeds a into b.

    Examples
    --------
    >>> system = TimeVarying(A=[[[0.5]], [[0.0]]], B=1, C=1)
    >>> system.period, (system @ system).states
    (2, 2)
    """

    def __init__(self, A: Any, B: Any, C: Any, D: Any = None, *, period: int | None = None) -> None:
        sources = [
            source if callable(source) or source is None else _stack(source, name)
            for name, source in zip("ABCD", (A, B, C, D), strict=True)
        ]
        periods = [period if callable(source) else len(source) for source in sources if source is not None]
        if period is not None and (period != int(period) or period < 1):
            raise InputError("the period must be a positive whole number")

        def stacks(times: NDArray[np.int_]) -> Stacks:
            a, b, c, d = (_sample(source, times, name) for name, source in zip("ABCD", sources, strict=True))
            return _fitting(a, b, c, np.zeros((len(times), c.shape[1], b.shape[2])) if D is None else d)

        self._setup(stacks, _common_period(*periods))

    def _setup(self, stacks: Callable[[NDArray[np.int_]], Stacks], period: int | None) -> None:
        self._stacks, self.period = stacks, period
        self.blocks: Sequence[TimeVarying | Cycle] = ()
        """Where they are known, the parts that make up its free motion: subsystems, or an exact description."""
        first = self.over(1)
        self.outputs, self.states = first.C.shape[1:]
        self.inputs = first.B.shape[2]

    def over(self, count: int, start: int = 0) -> Stacks:
        """The matrices at the times start .. start + count - 1."""
        times = np.arange(start, start + count)
        if self.period is None or count <= self.period:
            return self._stacks(times if self.period is None else times % self.period)
        return Stacks(*(stack[times % self.period] for stack in self._stacks(np.arange(self.period))))

    def _with(self, other: TimeVarying, rule: Callable[[Stacks, Stacks], Stacks]) -> TimeVarying:
        result = object.__new__(TimeVarying)
        period = _common_period(self.period, other.period)
        result._setup(lambda times: rule(self._stacks(times), other._stacks(times)), period)
        return result

    def _made_of(self, *blocks: TimeVarying) -> TimeVarying:
        self.blocks = blocks
        return self

    def mapped(self, rule: Callable[[Stacks], Stacks]) -> TimeVarying:
        """The system whose matrices are those of this one, changed by a rule."""
        result = object.__new__(TimeVarying)
        result._setup(lambda times: rule(self._stacks(times)), self.period)
        return result

    def __add__(self, other: TimeVarying) -> TimeVarying:
        if (self.inputs, self.outputs) != (other.inputs, other.outputs):
            raise InputError("a sum needs two systems with the same numbers of inputs and outputs")
        return self._with(other, _sum)._made_of(self, other)

    def __matmul__(self, first: TimeVarying) -> TimeVarying:
        if self.inputs != first.outputs:
            raise InputError(f"cannot feed {first.outputs} outputs into {self.inputs} inputs")
        return first._with(self, _cascade)._made_of(self, first)

    def __mul__(self, gain: float) -> TimeVarying:
        return self.mapped(lambda s: s._replace(B=s.B * gain, D=s.D * gain))._made_of(self)

    __rmul__ = __mul__

    def inverse(self) -> TimeVarying:
        """The system that undoes this one. Every D(k) must be invertible."""

        def rule(s: Stacks) -> Stacks:
            inverse = _inverted(s.D, "an inverse needs a square, invertible D(k)")
            return Stacks(s.A - s.B @ inverse @ s.C, s.B @ inverse, -inverse @ s.C, inverse)

        return self.mapped(rule)

    def feedback(self, back: TimeVarying | Any = 1.0) -> TimeVarying:
        """The loop (I - T back)^-1 T, in which the input is u + back(y). A negative gain gives negative feedback."""
        if not isinstance(back, TimeVarying):
            gain = back * np.eye(self.outputs) if np.ndim(back) == 0 else np.atleast_2d(back)
            rows, cols = gain.shape[-2:]
            back = TimeVarying(np.zeros((0, 0)), np.zeros((0, cols)), np.zeros((rows, 0)), gain)
        if (self.inputs, self.outputs) != (back.outputs, back.inputs):
            raise InputError(f"the way back must take {self.outputs} outputs to {self.inputs} inputs")
        return self._with(back, _loop)

    def __repr__(self) -> str:
        period = f"period {self.period}" if self.period else "no known period"
        return f"<TimeVarying: {self.states} states, {self.inputs} inputs, {self.outputs} outputs, {period}>"


def _common_period(*periods: int | None) -> int | None:
    return None if None in periods else math.lcm(*(int(period or 1) for period in periods))


def _stack(source: Any, name: str) -> Floats:
    try:
        stack = np.array(source, dtype=float, ndmin=3)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a real matrix, a list of matrices of one size, or a function of k") from None
    if stack.ndim > 3 or not len(stack) or not np.isfinite(stack).all():
        raise InputError(f"{name} must consist of matrices with finite entries")
    return stack


def _sample(source: Any, times: NDArray[np.int_], name: str) -> Floats:
    if callable(source):
        return _stack([np.atleast_2d(source(int(time))) for time in times], name)
    return np.zeros(0) if source is None else np.take(source, times % len(source), axis=0)


def _fitting(*stacks: Floats) -> Stacks:
    shapes = [stack.shape[1:] for stack in stacks]
    n, m, p = shapes[0][0], shapes[1][1], shapes[2][0]
    if shapes != [(n, n), (n, m), (p, n), (p, m)]:
        raise InputError(f"the shapes of A, B, C, D do not fit: {', '.join(map(str, shapes))}")
    return Stacks(*stacks)


def _inverted(stack: Floats, message: str) -> Floats:
    if stack.shape[1] != stack.shape[2] or (np.linalg.cond(stack) > 1e14).any():
        raise InputError(message)
    return np.linalg.inv(stack).astype(float)


def _gap(rows: Floats, cols: Floats) -> Floats:
    return np.zeros((len(rows), rows.shape[1], cols.shape[2]))


def _sum(a: Stacks, b: Stacks) -> Stacks:
    A = np.block([[a.A, _gap(a.A, b.A)], [_gap(b.A, a.A), b.A]])
    return Stacks(A, np.block([[a.B], [b.B]]), np.block([a.C, b.C]), a.D + b.D)


def _cascade(a: Stacks, b: Stacks) -> Stacks:
    A = np.block([[b.A, b.B @ a.C], [_gap(a.A, b.A), a.A]])
    return Stacks(A, np.block([[b.B @ a.D], [a.B]]), np.block([b.C, b.D @ a.C]), b.D @ a.D)


def _loop(a: Stacks, b: Stacks) -> Stacks:
    closing = _inverted(np.eye(a.B.shape[2]) - b.D @ a.D, "the loop is ill-posed: I - D2 D1 is singular")
    B, back = np.block([[a.B], [b.B @ a.D]]) @ closing, np.block([b.D @ a.C, b.C])
    A = np.block([[a.A, _gap(a.A, b.A)], [b.B @ a.C, b.A]]) + B @ back
    return Stacks(A, B, np.block([a.C, _gap(a.C, b.A)]) + a.D @ closing @ back, a.D @ closing)
