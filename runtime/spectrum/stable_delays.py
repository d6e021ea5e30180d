"""The constant values of one delay for which a continuous-time system is stable."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from ..base.bounds import rounded_down, rounded_up
from ..base.intervals import Intervals, common
from ..systems.lags import Delays
from ..systems.terms import Term
from .characteristic import Characteristic, diagonal_blocks
from .crossings import crossing_analysis, stable_without_delay
from .delay_walk import walk
from .quasipolynomial import Quasipolynomial, quasipolynomial

_DIGITS = 12


class StableDelays(NamedTuple):
    """Closed intervals, rounded inwards, and the frequencies at which roots cross the imaginary axis.

    They are `sampled` if they come from a walk over the delays, and not `complete` if that could not judge them all.
    """

    intervals: Intervals
    frequencies: list[float]
    sampled: bool = False
    complete: bool = True


def stable_delays(terms: Sequence[Term], delay: str, low: float, high: float, others: Delays) -> StableDelays:
    """The stable values of a delay from `low` to `high`, at one point of the polytope and with the `others` fixed."""
    return in_all([_of_block(block, delay, low, high, others) for block in diagonal_blocks(terms)])


def in_all(parts: Sequence[StableDelays]) -> StableDelays:
    """The delays at which each of several systems is stable."""
    return StableDelays(
        reduce(common, (part.intervals for part in parts)),
        sorted({frequency for part in parts for frequency in part.frequencies}),
        any(part.sampled for part in parts),
        all(part.complete for part in parts),
    )


def _of_block(terms: Sequence[Term], delay: str, low: float, high: float, others: Delays) -> StableDelays:
    if (form := quasipolynomial(terms, delay)) is not None:
        intervals, frequencies = crossing_analysis(form, high)
        return StableDelays(common(_closed(intervals, form, high), [(low, high)]), frequencies)
    found = walk(lambda value: Characteristic.of(terms, {**others, delay: Fraction(value)}, "continuous"), low, high)
    return StableDelays(found.stable, found.frequencies, sampled=low < high, complete=found.complete)


def _closed(intervals: Intervals, form: Quasipolynomial, high: float) -> Intervals:
    """At a crossing a root lies on the axis, so the ends move inwards. The delay 0 is judged on its own."""
    closed = [
        (rounded_up(first * (1 + 1e-14), _DIGITS), rounded_down(last * (1 - 1e-14), _DIGITS))
        for first, last in intervals
    ]
    starts_at_zero = bool(closed) and closed[0][0] == 0
    if stable_without_delay(form):
        closed = closed if starts_at_zero else [(0.0, 0.0), *closed]
    elif starts_at_zero:
        last = closed[0][1]
        closed[0] = (10.0 ** math.floor(math.log10(min(last, high or 1)) - 9), last)
    return [(first, last) for first, last in closed if first <= last]
