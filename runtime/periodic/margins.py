"""Feedback stability of periodic systems: small-gain tests and margins (Orłowski, Section 5)."""

import math

import numpy as np

from .norms import norm2, norm2_given_decay, period_of, stability_of
from .precision import LARGEST_SWING, LostToRounding, conditioned, disturbed, swing
from .realisation import TimeVarying
from .riccati import NormTest

_SAFETY = 1 - 1e-9


def small_gain(system: TimeVarying, back: TimeVarying | None = None) -> bool:
    """Whether the loop through `back`, or through the identity, is stable by Theorems 3 and 4, with either sign.

    True needs both parts stable and an upper bound below 1 on the infinite-horizon norm around the loop.
    The norm is found in floating point. False proves nothing.
    """
    loop = system if back is None else system @ back
    if not stability_of(loop).stable:
        return False
    loop = conditioned(loop, None, 0)
    if swing(loop, None, 0) > LARGEST_SWING:
        return False
    return all(NormTest(copy, None)(_SAFETY) for copy in (loop, disturbed(loop)))


def norm_margin(system: TimeVarying) -> float:
    """20 log10 (1 / norm), in dB, from the infinite-horizon 2-norm."""
    return decibels(norm2(system))


def decibels(norm: float) -> float:
    return -20 * math.log10(norm) if norm else math.inf


def gain_margin(system: TimeVarying) -> float:
    """The least m > 0 at which u = -m y is not stable. It is 0 for an unstable system.

    It is inf if the loop is still stable at a million times the gain at which its feedthrough D takes over.

    From a stable gain m, every gain up to m + s is stable if the closed loop has a norm below 1/s. Walking by such
    steps cannot jump over a narrow range of unstable gains, as a grid can.
    """
    return margin_from_norm(system, norm2_given_decay(system)) if stability_of(system).stable else 0.0


def margin_from_norm(system: TimeVarying, norm: float) -> float:
    """`gain_margin`, for a stable system whose 2-norm is known."""
    if norm == math.inf:
        raise LostToRounding("the system is stable, but its norm and its gain margin are beyond floating point")
    if norm == 0:
        return math.inf
    system = conditioned(system, None, 0)
    # The norm is no measure of a large gain: a slow pole has a huge norm and an ordinary margin.
    feedthrough = float(np.abs(system.over(period_of(system)).D).max(initial=0))
    unlimited = 1e6 / feedthrough if feedthrough else math.inf
    gain = step = 0.9 / norm
    for _ in range(20_000):
        if gain > unlimited:
            return math.inf
        if step < 1e-8 * gain:
            break
        if NormTest(system.feedback(-gain), None)(1 / step):
            gain, step = gain + step, 1.3 * step
        else:
            step /= 2
    return gain
