"""The stable values of one delay in any continuous-time equation, by counting roots at one delay after another.

While the determinant changes by less than its own size all along the imaginary axis, no root crosses (Rouché). So the
steps are long where roots are far from the axis, and short where a narrow interval could hide. Both the axis and the
delays are only sampled, so this is weaker than finding the crossings.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..base.intervals import Intervals
from .characteristic import Characteristic, Complexes
from .winding import Line, along_line

Family = Callable[[float], Characteristic]
"""The equation at each value of the delay."""

_RESOLUTION = 1e-10


class Walk(NamedTuple):
    """`complete` is false if the roots could not be counted at some delay. Such a delay is not listed as stable."""

    stable: Intervals
    frequencies: list[float]
    complete: bool


def walk(family: Family, low: float, high: float) -> Walk:
    """The stable intervals between two delays, and the frequencies of the roots that cross at their ends."""
    delay, step, taken = low, (high - low) / 64, 0
    line = along_line(family(delay))
    ends, frequencies, complete = [low] if line.count == 0 else [], [], line.count is not None or low == 0
    while delay < high:
        # The shortest step carries the walk over a crossing. It grows far from stability, and as the walk drags on.
        share = 1e-4 * 1.01**taken if line.count is not None and line.count <= 2 else 0.01 * (line.count or 5)
        shortest = min(share, 0.25) * max(delay, high / 100)
        step = _safe_step(family, delay, line, min(2 * step, max(delay / 2, (high - low) / 64)), shortest)
        following = min(delay + step, high)
        next_line = along_line(family(following))
        if (line.count == 0) != (next_line.count == 0):
            end, frequency = _edge(family, *((delay, following) if line.count == 0 else (following, delay)))
            ends.append(end)
            frequencies.append(frequency)
        delay, line, taken = following, next_line, taken + 1
        complete = complete and line.count is not None
    if line.count == 0:
        ends.append(high)
    return Walk(list(zip(ends[::2], ends[1::2], strict=True)), frequencies, complete)


def _safe_step(family: Family, delay: float, line: Line, step: float, shortest: float) -> float:
    if line.count is None:
        return shortest
    here = _log_determinant(family(delay), line.points)
    while step > shortest:
        with np.errstate(all="ignore"):
            ratios = (np.exp(_log_determinant(family(delay + part), line.points) - here) for part in (step, 0.4 * step))
            if all(np.abs(ratio - 1).max() < 0.8 for ratio in ratios):
                return step
        step /= 2
    return shortest


def _log_determinant(equation: Characteristic, points: Complexes) -> Any:
    with np.errstate(all="ignore"):
        phase, logarithm = np.linalg.slogdet(equation.with_slope(points)[0])
    return logarithm + 1j * np.angle(phase)


def _edge(family: Family, stable: float, other: float) -> tuple[float, float]:
    """The last stable delay on the way to the other one, and the frequency of the root that is about to cross."""
    resolution = _RESOLUTION * max(stable, other)
    while abs(other - stable) > resolution:
        middle = (stable + other) / 2
        if along_line(family(middle)).count == 0:
            stable = middle
        else:
            other = middle
    line = along_line(family(stable))
    return stable, float(line.points[line.nearness.argmax()].imag)
