"""Whether a periodic system is stable: proved where that is affordable, and otherwise marked as floating point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .enclosure import Enclosure, enclose
from .monodromy import Cycle, estimate

PROVED_UP_TO = 120
"""The largest dimension of a block whose stability is proved even where floating point can be trusted."""

_ENCLOSED_UP_TO = 24
"""Up to this dimension the growth itself comes from ball arithmetic, which repeated eigenvalues do not disturb."""

_MARGINAL = 1e-9


@dataclass(frozen=True)
class Stability:
    """`stable` is None if it is undecided, and `growth`, the factor per step, is nan if it could not be found."""

    stable: bool | None
    proved: bool
    growth: float


def stability(cycles: Sequence[Cycle]) -> Stability:
    """The verdict on systems that run side by side, or that feed each other in one direction only."""
    parts = [_of_block(part) for cycle in cycles for part in cycle.parts()]
    rate = _largest([part.growth for part in parts])
    if growing := [part for part in parts if part.stable is False]:
        return Stability(False, any(part.proved for part in growing), rate)
    if all(part.stable for part in parts):
        return Stability(True, all(part.proved for part in parts), rate)
    return Stability(None, False, rate)


def growth(cycle: Cycle) -> float:
    """The growth in a step, from floating point where that can be trusted. It is nan if it could not be found."""
    rates = []
    for part in cycle.parts():
        rate, trusted = estimate(part)
        rates.append(rate if trusted else _growth_within(enclose(part, lambda bounds: bounds.tight)))
    return _largest(rates)


def provably_grows(cycle: Cycle) -> bool:
    """Whether ball arithmetic shows an eigenvalue of the monodromy matrix outside the unit circle."""
    return any(_until_decided(part).stable is False for part in cycle.parts())


def _of_block(block: Cycle) -> Stability:
    if block.dimension > _ENCLOSED_UP_TO:
        rate, trusted = estimate(block)
        if trusted and abs(rate - 1) > _MARGINAL:
            if block.dimension > PROVED_UP_TO:
                return Stability(rate < 1, False, rate)
            if _until_decided(block).stable == (rate < 1):
                return Stability(rate < 1, True, rate)
        elif trusted and block.dimension > PROVED_UP_TO:
            return Stability(None, False, rate)
    bounds = enclose(block, lambda bounds: bounds.tight and bounds.stable is not None)
    return Stability(bounds.stable, bounds.stable is not None, _growth_within(bounds))


def _until_decided(block: Cycle) -> Enclosure:
    return enclose(block, lambda bounds: bounds.stable is not None)


def _growth_within(bounds: Enclosure) -> float:
    """The growth, if the bounds fix it. It lies on the side of 1 that they prove, however close to 1 it is."""
    if bounds.low == -math.inf and bounds.high < -40:
        return 0.0  # a nilpotent matrix has no lower bound
    if not (bounds.tight or bounds.high - bounds.low < 1e-7):
        return math.nan
    rate = float(f"{math.exp(min(bounds.high, 709)):.14g}")
    if bounds.stable is None:
        return rate
    return min(rate, math.nextafter(1, 0)) if bounds.stable else max(rate, math.nextafter(1, 2))


def _largest(rates: Sequence[float]) -> float:
    return math.nan if any(map(math.isnan, rates)) else max(rates, default=0.0)
