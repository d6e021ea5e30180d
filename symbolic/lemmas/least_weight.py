"""A negative square whose weight, such as alpha^h, is monotone in a varying delay. The engine applies this itself."""

from collections.abc import Iterator
from dataclasses import replace

from ..algebra.scalars import Ratio
from ..engine.positivity import positive_weight
from ..engine.steps import Context, Step
from ..language.functional import Functional
from .summation import least_over_delays


class LeastWeight:
    """For W > 0, ``-c(h) v' W v <= -min(c) v' W v``. It is used only where c is no polynomial."""

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        for term in difference:
            weight = -term.coefficient
            if (
                term.ranges
                or not context.varies(weight)
                or weight.has(Ratio)
                or weight.is_polynomial(*context.system.moving)
            ):
                continue
            if (least := least_over_delays(weight, context)) is not None:
                after = Functional((replace(term, coefficient=-least),))
                yield Step(
                    "A weight takes its least value", Functional((term,)), "<=", after, positive_weight(term.weight)
                )
