"""The usual classes of systems: A x, and a matrix Ad, Ad2, Ad3 or Ad4 for each of the delays h, g, f and d."""

from dataclasses import replace
from typing import Any

from ..algebra.scalars import parameter
from ..algebra.variables import data
from ..errors import DerivationError
from ..language.signals import dx, k, t, x
from .delays import Delay
from .systems import Dynamics

A = data("A")

_DELAYED = {"h": data("Ad"), "g": data("Ad2"), "f": data("Ad3"), "d": data("Ad4")}


class _PointDelays(Dynamics):
    A, Ad = A, _DELAYED["h"]
    parts = ()
    """There are no periodic parts, so a change of variables written for `Averaging` is the identity here."""

    def __init__(self, delays: tuple[Delay, ...], time: str) -> None:
        if time not in ("discrete", "continuous"):
            raise DerivationError(f'time= is "discrete" or "continuous", not {time!r}')
        advanced, now = (dx(t), t) if time == "continuous" else (x(k + 1), k)
        delayed = {item.value: _DELAYED[item.value.name] for item in delays}
        successor = sum((matrix * x(now - value) for value, matrix in delayed.items()), A * x(now))
        super().__init__(advanced, successor, optional=list(delayed.values()))
        self._set(delays=delays)


def _delays(count: int, time: str, *, varying: bool) -> tuple[Delay, ...]:
    if count not in range(1, len(_DELAYED) + 1):
        raise DerivationError(f"a system has 1 to {len(_DELAYED)} delays, not {count}")
    symbols = [parameter(letter, integer=time != "continuous") for letter in _DELAYED][:count]
    delays = map(Delay.varying if varying else Delay.constant, symbols)
    return tuple(replace(item, matrix=_DELAYED[item.value.name]) for item in delays)


class VaryingDelay(_PointDelays):
    """x(k+1) = A x(k) + Ad x(k - h(k)), with 0 <= h1 <= h(k) <= h2 and no limit on how fast h(k) changes.

    Parameters
    ----------
    count
        Above 1, the terms Ad2 x(k - g(k)), Ad3 x(k - f(k)) and Ad4 x(k - d(k)) follow; see `delays`.
    time
        With "continuous", the system is dx/dt = A x(t) + Ad x(t - h(t)).
    rate
        In continuous time, a bound mu for dh/dt <= mu, or a pair of a lower and an upper bound.
    """

    h = property(lambda self: self.delays[0])
    h1 = property(lambda self: self.delays[0].low)
    h2 = property(lambda self: self.delays[0].high)

    def __init__(self, count: int = 1, *, time: str = "discrete", rate: Any = None) -> None:
        super().__init__(_delays(count, time, varying=True), time)
        if rate is not None:
            self._set(delays=self.with_rate(rate).delays)


class ConstantDelay(_PointDelays):
    """x(k+1) = A x(k) + Ad x(k - h), with a known constant delay h >= 0. The arguments are those of `VaryingDelay`."""

    h = property(lambda self: self.delays[0].value)

    def __init__(self, count: int = 1, *, time: str = "discrete") -> None:
        super().__init__(_delays(count, time, varying=False), time)


class NoDelay(_PointDelays):
    """x(k+1) = A x(k), or with ``time="continuous"`` dx/dt = A x(t)."""

    def __init__(self, *, time: str = "discrete") -> None:
        super().__init__((), time)
