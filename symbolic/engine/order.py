"""The order of the lags in one case of a derivation."""

from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass, field
from functools import wraps
from itertools import pairwise
from typing import Any, TypeAlias

from ..algebra.matrix import Matrix
from ..algebra.scalars import ZERO, Scalar, canonical
from ..errors import DerivationError
from ..language.signals import Vector


@dataclass(frozen=True)
class Order:
    """Increasing chains of lags, as a rule one a delay. All start at 0, and they are not compared with each other."""

    chains: tuple[tuple[Scalar, ...], ...]
    continuous: bool = False
    resolved: dict[Vector, dict[Any, Matrix]] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def lags(self) -> tuple[Scalar, ...]:
        return tuple(dict.fromkeys(lag for chain in self.chains for lag in chain))

    @property
    def windows(self) -> Iterator[tuple[Scalar, Scalar]]:
        """The pairs of neighbouring lags."""
        return self.neighbours(self.lags)

    def neighbours(self, lags: Container[Scalar]) -> Iterator[tuple[Scalar, Scalar]]:
        """The pairs of these lags that have no other one of them in between."""
        return (pair for chain in self.chains for pair in pairwise(lag for lag in chain if lag in lags))

    def cut(self, weights: Mapping[Scalar, Scalar]) -> Iterator[tuple[Scalar, Scalar, Scalar]]:
        """From totals that run from lag 0 to each lag, with their weights, to (near, far, weight) for each window."""
        if unknown := weights.keys() - set(self.lags):
            raise DerivationError(f"cannot place the lag {min(map(str, unknown))} in {self}")
        for chain in self.chains:
            for place, (near, far) in enumerate(pairwise(chain), start=1):
                if (weight := canonical(sum((weights.get(lag, ZERO) for lag in chain[place:]), ZERO))) != 0:
                    yield near, far, weight

    def __str__(self) -> str:
        return ", ".join(" <= ".join(map(str, chain)) for chain in self.chains)


Resolver: TypeAlias = Callable[[Vector, Order], dict[Any, Matrix]]


def once_for_each_vector(resolve: Resolver) -> Resolver:
    """Let an order remember how its vectors resolve, since the dynamics, the assembly and the report all ask."""

    @wraps(resolve)
    def remembered(vector: Vector, order: Order) -> dict[Any, Matrix]:
        if vector not in order.resolved:
            order.resolved[vector] = resolve(vector, order)
        return dict(order.resolved[vector])

    return remembered
