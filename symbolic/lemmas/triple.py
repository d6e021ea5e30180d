"""Jensen's inequality for the double sum that a triple sum leaves behind."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..algebra.matrix import Matrix
from ..algebra.scalars import canonical, ratio
from ..engine.positivity import positive_weight
from ..engine.steps import Context, Step
from ..language.functional import Functional, Quadratic, Sum


@dataclass(frozen=True, kw_only=True)
class TripleSum:
    """For W > 0 and the ramp r = 1, 2, ..., L over a window, ``sum r v' W v >= 2 g p' W p``.

    Here p is the sum of r v divided by L + 1, and g = (L+1)/L, or 1 on a window that moves with h(k). This is the
    Cauchy-Schwarz inequality with the weights r. It takes the ramp out of each sum with a linear weight, and leaves the
    constant rest to the summation inequality that follows.

    Parameters
    ----------
    on
        Bound only the sums with these weights. By default, all.
    """

    on: Sequence[Matrix] = ()

    time = "discrete"

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        for term in difference:
            if len(term.ranges) == 1 and (not self.on or term.weight in self.on):
                yield from _bound(term, context)


def _bound(term: Quadratic, context: Context) -> Iterator[Step]:
    [limits], weight = term.ranges, -term.coefficient
    time, first, last = limits
    slope = canonical(weight.diff(time))
    if slope == 0 or slope.has(time):
        return
    for sign, ramp in ((1, time - first + 1), (-1, last - time + 1)):
        for shift in (0, 1):  # a weight that starts from 0 has its ramp on a window that is one step shorter
            rest, length = canonical(weight - sign * slope * (ramp - shift)), limits.length - shift
            if context.domain.nonnegative(sign * slope) and context.domain.nonnegative(rest):
                mean = Sum(term.vector * ((ramp - shift) / (limits.length + 1)), limits)
                exact = ratio(2 * (limits.length + 1) ** 2, length * (length + 1))
                gain = 2 if context.varies(length) else exact
                after = Functional.collect(
                    [replace(term, coefficient=-rest), Quadratic(-sign * slope * gain, term.weight, mean)]
                )
                yield Step(
                    "Jensen's inequality for a double sum",
                    Functional((term,)),
                    "<=",
                    after,
                    positive_weight(term.weight),
                )
                return
