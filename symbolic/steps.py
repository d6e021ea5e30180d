"""The recorded steps of a derivation, and what a lemma is."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Literal, Protocol

from .algebra.scalars import Scalar
from .coefficients import Peak
from .domain import Domain
from .functional import Functional
from .inequality import Inequality
from .systems import System, delay


@dataclass(frozen=True)
class Step:
    """Along every trajectory, `before` equals `after` or is at most `after`, given `conditions`."""

    title: str
    before: Functional
    relation: Literal["=", "<="]
    after: Functional
    conditions: tuple[Inequality, ...] = ()
    peaks: tuple[Peak, ...] = ()
    """The bounds on time-varying coefficients that `after` uses."""
    holds_dynamics: bool = False
    """Whether the step brings in the dynamics, so that x(k+1) need not be replaced afterwards."""

    def __str__(self) -> str:
        return f'the step "{self.title}": {self.before} {self.relation} {self.after}'


@dataclass(frozen=True)
class Context:
    """What a lemma may know: the system, the parameters and the order of the lags in this case, the names in use."""

    system: System
    domain: Domain
    order: tuple[Scalar, ...]
    names: set[str] = field(default_factory=set)

    def varies(self, value: Scalar) -> bool:
        """Whether a scalar changes with the time-varying delay."""
        return self.system.varies and delay in value.free_symbols

    def fresh(self, stem: str) -> str:
        """Reserve a name for a new variable or inequality: the stem, or the stem with a number."""
        candidates = (stem if number == 1 else f"{stem}{number}" for number in count(1))
        name = next(candidate for candidate in candidates if candidate not in self.names)
        self.names.add(name)
        return name


class Lemma(Protocol):
    """A rule that replaces terms of the functional's difference by an upper bound."""

    def apply(self, difference: Functional, context: Context) -> Iterable[Step]:
        """The steps to take. Each one's `before` is removed from the difference and its `after` is added."""
        ...
