"""What the lemmas for a window that was split at h(k) share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..algebra.matrix import Matrix
from ..algebra.scalars import Ratio, Scalar, canonical, ratio
from ..engine.steps import Context, Step
from ..language.functional import Functional, Quadratic
from ..language.inequality import Inequality
from ..language.signals import Vector, col


class Part(NamedTuple):
    """The term ``-(scale / length) v' R v``, as a summation inequality leaves it."""

    term: Quadratic
    scale: Scalar
    length: Scalar


@dataclass(frozen=True)
class SplitWindow:
    """Two parts with one scale, whose lengths add up to a fixed `length`."""

    first: Part
    second: Part

    @property
    def length(self) -> Scalar:
        return canonical(self.first.length + self.second.length)

    @property
    def weights(self) -> tuple[Matrix, Matrix]:
        return self.first.term.weight, self.second.term.weight

    @property
    def vector(self) -> Vector:
        return col(self.first.term.vector, self.second.term.vector)

    def bound(self, title: str, lower: Matrix, *conditions: Inequality) -> Step:
        """The step for ``diag(R1 / a, R2 / (1 - a)) >= lower``, where a is the first part's share of the length."""
        after = Quadratic(-ratio(self.first.scale, self.length), lower, self.vector)
        return Step(title, Functional((self.first.term, self.second.term)), "<=", Functional((after,)), conditions)


def split_windows(difference: Functional, context: Context) -> Iterator[SplitWindow]:
    parts = list(_parts(difference, context))
    while parts:
        first = parts.pop(0)
        for second in parts:
            if first.scale == second.scale and not context.varies(canonical(first.length + second.length)):
                parts.remove(second)
                yield SplitWindow(first, second)
                break


def _parts(difference: Functional, context: Context) -> Iterator[Part]:
    for term in difference:
        multiple, rest = (-term.coefficient).as_coeff_Mul()
        if rest.func == Ratio and multiple > 0 and not term.ranges:
            scale, length = rest.args
            if context.varies(length) and not context.varies(scale) and context.domain.nonnegative(scale):
                yield Part(term, multiple * scale, length)
