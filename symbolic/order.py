"""The order of the lags in one case of a derivation."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from .algebra.scalars import Scalar


@dataclass(frozen=True)
class Order:
    """One increasing chain of lags for each delay. All chains start at 0, and are not compared with each other."""

    chains: tuple[tuple[Scalar, ...], ...]

    @property
    def lags(self) -> tuple[Scalar, ...]:
        return tuple(dict.fromkeys(lag for chain in self.chains for lag in chain))

    @property
    def windows(self) -> Iterator[tuple[Scalar, Scalar]]:
        """The pairs of neighbouring lags."""
        return (pair for chain in self.chains for pair in pairwise(chain))

    def __str__(self) -> str:
        return ", ".join(" <= ".join(map(str, chain)) for chain in self.chains)
