"""Delays: constant ones, and ones that vary between two bounds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import sympy as sp

from ..algebra.matrix import Matrix
from ..algebra.scalars import Scalar, as_scalar, canonical, checked_name, parameter
from ..errors import DerivationError
from ..language.signals import k, t


class Rate(NamedTuple):
    """The least and the greatest derivative of a delay. None stands for no bound."""

    least: Scalar | None = None
    greatest: Scalar | None = None

    @staticmethod
    def of(given: Any) -> Rate:
        """From an upper bound, or from a pair of a lower and an upper one."""
        if isinstance(given, tuple) and len(given) == 2:
            rate = Rate(*map(as_scalar, given))
        else:
            rate = Rate(None, as_scalar(given))
        if rate.least is not None and rate.least.is_nonnegative and rate.least != 0:
            raise DerivationError("the bounds on the rate are constants around zero, as in rate=(-mu1, mu2)")
        return rate


ANY_RATE = Rate()


@dataclass(frozen=True)
class Delay:
    """The present delay `value`, which stays in [`low`, `high`]. For a constant delay all three are one symbol."""

    value: Scalar
    low: Scalar
    high: Scalar
    rate: Rate = ANY_RATE
    matrix: Matrix | None = None
    """In a preset, the matrix of the state at this delay."""

    @staticmethod
    def constant(value: Scalar) -> Delay:
        return Delay(value, value, value)

    @staticmethod
    def varying(value: Scalar, rate: Rate = ANY_RATE) -> Delay:
        """The delay h between the settings h1 and h2."""
        low, high = (parameter(value.name + ending, integer=bool(value.is_integer)) for ending in "12")
        return Delay(value, low, high, rate)

    @property
    def varies(self) -> bool:
        return bool(self.low != self.high)

    @property
    def settings(self) -> tuple[Scalar, ...]:
        return (self.low, self.high) if self.varies else (self.value,)

    @property
    def following(self) -> Scalar:
        """The delay at time k + 1, or in continuous time its derivative."""
        if self.value.is_integer:
            return sp.Symbol(f"{self.value}(k+1)", integer=True, nonnegative=True)
        return sp.Symbol(f"{self.value}dot", real=True)

    def spell(self, now: Scalar) -> str:
        """How a varying delay may move, in words."""
        kind, present = "sequence" if now == k else "function", f"{self.value}({now})"
        text = f"{self.value} = {present} is any {kind} with {self.low} <= {present} <= {self.high}"
        if self.rate.greatest is None:
            return text
        least = "" if self.rate.least is None else f"{self.rate.least} <= "
        return f"{text} and {least}{self.following} = d{self.value}/dt <= {self.rate.greatest}"

    def with_rate(self, rate: Rate) -> Delay:
        return replace(self, rate=rate)

    def __call__(self, time: Scalar) -> Scalar:
        """The present delay, written as ``h(k)`` or ``h(t)``."""
        now, other = (k, t) if self.value.is_integer else (t, k)
        if time == other:
            kind = "a whole number, for discrete time" if now == k else "real; declare it with integer=True"
            raise DerivationError(f"{self.value}({time}) is in the wrong time: the delay {self.value} is {kind}")
        if time != now:
            raise DerivationError(
                f"a functional may depend on the present delay {self.value}({now}) only, not on {self.value}({time})"
            )
        return self.value


class VaryingSymbol(sp.Symbol):
    """The symbol of a varying delay. It carries its bounds, so that an equation which holds it needs no more."""

    __slots__ = ("_rate",)
    _rate: Rate

    def __new__(cls, name: str, integer: bool, rate: Rate) -> VaryingSymbol:
        traits = {"integer": True} if integer else {}
        symbol: VaryingSymbol = sp.Symbol.__xnew__(cls, name, nonnegative=True, **traits)
        symbol._rate = rate
        return symbol

    def __getnewargs_ex__(self) -> Any:
        return (self.name, bool(self.is_integer), self._rate), {}

    def _hashable_content(self) -> Any:
        return (*super()._hashable_content(), sp.srepr(tuple(self._rate)))

    @property
    def delay(self) -> Delay:
        return Delay.varying(self, self._rate)

    @property
    def low(self) -> Scalar:
        return self.delay.low

    @property
    def high(self) -> Scalar:
        return self.delay.high

    def __call__(self, time: Scalar) -> Scalar:
        return self.delay(time)


def constant_delay(name: str, *, integer: bool = False) -> Scalar:
    """A known constant delay, which is set under its name when the criterion is run.

    Parameters
    ----------
    integer
        Whether it counts steps, as it must in discrete time.

    Examples
    --------
    >>> from lmigen.symbolic.notation import t, x
    >>> x(t - constant_delay("tau"))
    x(t-tau)
    """
    return parameter(name, integer=integer)


def varying_delay(name: str, *, rate: Any = None, integer: bool = False) -> Scalar:
    """A delay that moves between two settings, which are its name with 1 and with 2.

    Parameters
    ----------
    rate
        In continuous time, a bound mu for dh/dt <= mu, or a pair of a lower and an upper bound. By default, none.
    integer
        Whether it counts steps, as it must in discrete time.

    Returns
    -------
    A symbol h. ``h(t)`` or ``h(k)`` is its present value, and ``h.low`` and ``h.high`` are its bounds.

    Examples
    --------
    >>> from lmigen.symbolic.notation import t, x
    >>> h = varying_delay("h", rate=parameter("mu"))
    >>> x(t - h(t)), h.high
    (x(t-h), h2)
    """
    if integer and rate is not None:
        raise DerivationError("a bound on the rate is for a varying delay in continuous time")
    return VaryingSymbol(checked_name(name), integer, ANY_RATE if rate is None else Rate.of(rate))


def at_corners(value: Scalar, delays: Iterable[Delay]) -> Iterator[Scalar]:
    """A scalar with each varying delay in it at each of its two bounds."""
    held = [item for item in delays if item.varies and value.has(item.value)]
    for ends in product(*((item.low, item.high) for item in held)):
        yield canonical(value.xreplace({item.value: end for item, end in zip(held, ends, strict=True)}))


def greatest_rate(lag: Scalar, delays: Iterable[Delay]) -> Scalar | None:
    """How fast a lag can grow at most, or None if the bounds on the rates of its delays do not tell."""
    total: Scalar = sp.Integer(0)
    for item in delays:
        if item.varies and (slope := lag.diff(item.value)) != 0:
            bound = item.rate.greatest if slope.is_positive else item.rate.least
            if bound is None:
                return None
            total += slope * bound
    return total
