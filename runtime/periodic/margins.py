"""Feedback stability of periodic systems: small-gain tests and margins (Orłowski, Section 5)."""

import math

from .norms import growth, norm2
from .realisation import TimeVarying
from .riccati import NormTest

_SAFETY = 1 - 1e-9


def small_gain(system: TimeVarying, back: TimeVarying | None = None) -> bool:
    """Whether the loop through `back`, or through the identity, is stable by Theorems 3 and 4, with either sign.

    True needs both parts stable and an upper bound below 1 on the infinite-horizon norm around the loop.
    False proves nothing.
    """
    loop = system if back is None else system @ back
    return growth(loop) < _SAFETY and NormTest(loop, None)(_SAFETY)


def norm_margin(system: TimeVarying) -> float:
    """20 log10 (1 / norm), in dB, from the infinite-horizon 2-norm."""
    return decibels(norm2(system))


def decibels(norm: float) -> float:
    return -20 * math.log10(norm) if norm else math.inf


def gain_margin(system: TimeVarying) -> float:
    """The least m > 0 at which u = -m y is not stable. It is 0 for an unstable system, and inf beyond 1e6 / norm.

    From a stable gain m, every gain up to m + s is stable if the closed loop has a norm below 1/s. Walking by such
    steps cannot jump over a narrow range of unstable gains, as a grid can.
    """
    norm = norm2(system)
    if not 0 < norm < math.inf:
        return math.inf if norm == 0 else 0.0
    gain = step = 0.9 / norm
    for _ in range(20_000):
        if gain > 1e6 / norm:
            return math.inf
        if step < 1e-8 * gain:
            break
        gain, step = (gain + step, 1.3 * step) if NormTest(system.feedback(-gain), None)(1 / step) else (gain, step / 2)
    return gain
