"""What the summation inequalities share: a negative sum over a window, bounded by projections of its summand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..algebra.matrix import Matrix, diag
from ..algebra.scalars import Scalar, ratio
from ..checks.positivity import positive_weight
from ..functional import Functional, Quadratic, Sum
from ..signals import Vector, col
from ..steps import Context, Step


@dataclass(frozen=True)
class Window:
    """The term ``-c * sum v(i)' W v(i)`` with c >= 0, over `length` consecutive times."""

    term: Quadratic
    varies: bool
    """Whether the length changes with h(k)."""

    @property
    def length(self) -> Scalar:
        return self.term.ranges[0].length

    def project(self, weight: Callable[[Scalar], Scalar]) -> Vector:
        """The sum of ``weight(t) v``, where t counts from 0 at the oldest time to length - 1 at the latest."""
        limits = self.term.ranges[0]
        weighted: Vector = self.term.vector * weight(limits.variable - limits.first)
        return Sum(weighted, limits)

    def bound(self, title: str, projections: Sequence[tuple[Scalar, Vector]]) -> Step:
        """The step for ``sum v' W v >= (1 / length) * sum of gain * p' W p`` over the pairs (gain, p)."""
        weight = diag(*(self.term.weight * gain for gain, _ in projections))
        vector = col(*(projection for _, projection in projections))
        after = Quadratic(-ratio(-self.term.coefficient, self.length), weight, vector)
        return Step(title, Functional((self.term,)), "<=", Functional((after,)), positive_weight(self.term.weight))


def windows(difference: Functional, context: Context, on: Sequence[Matrix] = ()) -> Iterator[Window]:
    """The negative single sums with a constant coefficient; if `on` is given, only those with one of its weights."""
    for term in difference:
        if len(term.ranges) != 1 or term.coefficient.has(term.ranges[0].variable) or (on and term.weight not in on):
            continue
        if context.domain.nonnegative(-term.coefficient):
            yield Window(term, context.varies(term.ranges[0].length))
