"""The delays of a system: h with the matrix Ad, and then g, f and d with Ad2, Ad3 and Ad4."""

from dataclasses import dataclass

import sympy as sp

from ..algebra.matrix import Matrix
from ..algebra.scalars import Scalar, parameter
from ..algebra.variables import data
from ..errors import DerivationError
from ..language.signals import k, t


@dataclass(frozen=True)
class Delay:
    """`value` is the present delay. One that varies stays in [`low`, `high`]; call it as ``h(k)`` or ``h(t)``."""

    value: Scalar
    low: Scalar
    high: Scalar
    matrix: Matrix

    @staticmethod
    def named(letter: str, matrix: str, integer: bool) -> "Delay":
        value, low, high = (parameter(letter + ending, integer=integer) for ending in ("", "1", "2"))
        return Delay(value, low, high, data(matrix))

    @property
    def following(self) -> Scalar:
        """The delay at time k + 1, or in continuous time its derivative."""
        if self.value.is_integer:
            return sp.Symbol(f"{self.value}(k+1)", integer=True, nonnegative=True)
        return sp.Symbol(f"{self.value}dot", real=True)

    def __call__(self, time: Scalar) -> Scalar:
        if time != (now := k if self.value.is_integer else t):
            raise DerivationError(
                f"a functional may depend on the present delay {self.value}({now}) only, not on {self.value}({time})"
            )
        return self.value


DELAYS, REAL_DELAYS = (
    tuple(Delay.named(*names, integer) for names in zip("hgfd", ("Ad", "Ad2", "Ad3", "Ad4"), strict=True))
    for integer in (True, False)
)

delay, h1, h2 = DELAYS[0].value, DELAYS[0].low, DELAYS[0].high
"""The first delay and its bounds, in discrete time."""


def first_delays(count: int, time: str = "discrete") -> tuple[Delay, ...]:
    if time not in ("discrete", "continuous"):
        raise DerivationError(f'time= is "discrete" or "continuous", not {time!r}')
    if count not in range(1, len(DELAYS) + 1):
        raise DerivationError(f"a system has 1 to {len(DELAYS)} delays, not {count}")
    return (DELAYS if time == "discrete" else REAL_DELAYS)[:count]
