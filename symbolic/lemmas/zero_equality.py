"""A zero equality that moves weight between a sum and its end points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from ..algebra.matrix import Matrix, bmat, eye
from ..algebra.variables import n, symmetric
from ..engine.steps import Context, Step
from ..language.functional import Functional, Quadratic, quad
from ..language.signals import Sample, x


@dataclass(frozen=True, kw_only=True)
class ZeroEquality:
    """For any symmetric S, the sum of ``x(i)' S x(i) - x(i-1)' S x(i-1)`` telescopes to its two end points.

    It is added inside each sum whose summand, such as col(x(i), y(i)), determines x(i) and x(i-1), and taken out again
    at the end points. Each window gets its own S. A summation inequality must follow, and adds its condition.

    Parameters
    ----------
    on
        Change only the sums with these weights. By default, all that it applies to.
    """

    on: Sequence[Matrix] = ()

    time = "discrete"

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        for term in difference:
            if len(term.ranges) == 1 and (not self.on or term.weight in self.on) and (rows := _samples(term)):
                [(_, first, last)], (new, old) = term.ranges, rows
                S = symmetric(context.fresh("S"))
                inside = Functional((replace(term, weight=term.weight + new.T * S * new - old.T * S * old),))
                after = inside - term.coefficient * (quad(S, x(last)) - quad(S, x(first - 1)))
                yield Step("A zero equality", Functional((term,)), "=", after)


def _samples(term: Quadratic) -> list[Matrix]:
    """The rows that give x(i) and x(i-1) from the summand, or none if it does not determine them."""
    time = term.ranges[0].variable
    samples = [Sample(x, time), Sample(x, time - 1)]
    parts = term.vector.parts
    if term.coefficient.has(time) or set(parts) != set(samples) or term.vector.rows != (n, n):
        return []
    if any(matrix.symbols or matrix.free_symbols for matrix in parts.values()):
        return []
    numbers = sp.Matrix(2, 2, lambda row, col: parts[samples[col]].entries.get((int(row), 0, ()), 0))
    return [bmat([[eye(n) * value for value in row]]) for row in numbers.inv().tolist()] if numbers.det() else []
