"""How far back a term of a delay equation looks, and how a window weighs the past."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

Delays: TypeAlias = Mapping[str, Any]
"""A value for each named delay: a whole number, a `Fraction`, or in a simulation a float."""


@dataclass(frozen=True)
class Lag:
    """The `constant` plus a rational share of each named delay.

    >>> Lag({"h": Fraction(1, 2), "g": Fraction(1)}).at({"h": 3, "g": 1})
    Fraction(5, 2)
    """

    shares: Mapping[str, Fraction] = field(default_factory=dict)
    constant: Fraction = Fraction(0)

    @staticmethod
    def of(delay: str) -> Lag:
        """The lag that is one named delay."""
        return Lag({delay: Fraction(1)})

    def at(self, delays: Delays) -> Any:
        """Its value, which is exact if the delays are."""
        return sum((share * delays[name] for name, share in self.shares.items()), self.constant)


@dataclass(frozen=True)
class Monomial:
    """One summand of a kernel: coefficient * r^power * the product of the `delays`, where r is the lag.

    A name may stand in `delays` more than once. The kernel h - r is ``(Monomial(1, 0, ("h",)), Monomial(-1, 1))``.
    """

    coefficient: Fraction | int = 1
    power: int = 0
    delays: tuple[str, ...] = ()

    def factor(self, delays: Delays) -> Any:
        """What multiplies r^power at these delays."""
        value = Fraction(self.coefficient)
        for name in self.delays:
            value = value * delays[name]
        return value
