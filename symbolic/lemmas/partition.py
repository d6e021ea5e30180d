"""Delay partitioning."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ..algebra.scalars import Scalar, as_scalar
from ..engine.steps import Context, Step
from ..errors import DerivationError
from ..language.functional import Functional
from ..language.signals import whole_number

MAX_PARTS = 12


@dataclass(frozen=True)
class Partition:
    """Cut every sum between the lags `first` and `last` into `parts` windows of equal length, up to rounding.

    A sum is the sum of its parts, so this is an identity. The other lemmas then work on each part, and there is one
    inequality for each part that h(k) can lie in. `windows` gives the parts, for a functional with a weight on each.
    """

    first: Scalar
    last: Scalar
    parts: int = 2

    @property
    def lags(self) -> list[Scalar]:
        if self.parts not in range(1, MAX_PARTS + 1):
            raise DerivationError(f"a partition has 1 to {MAX_PARTS} parts, not {self.parts}")
        if any(not symbol.is_integer for symbol in as_scalar(self.first + self.last).free_symbols):
            return [
                self.first + place * as_scalar(self.last - self.first) / self.parts for place in range(self.parts + 1)
            ]
        first, last = (whole_number(end, "the end of a partition") for end in (self.first, self.last))
        return [first + place * (last - first) // self.parts for place in range(self.parts + 1)]

    @property
    def windows(self) -> list[tuple[Scalar, Scalar]]:
        return list(pairwise(self.lags))

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        """The engine has already cut the sums at `lags`."""
        return iter(())
