"""Free-weighting matrices."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..algebra.matrix import bmat
from ..algebra.variables import general, symmetric
from ..engine.steps import Context, Step
from ..language.functional import Functional, cross, quad
from ..language.inequality import positive
from ..language.signals import Vector
from .split import split_windows


@dataclass(frozen=True)
class FreeWeighting:
    """If [M, N; N', R] > 0, then ``-(1/L) p' R p <= L v' M v + 2 v' N p`` for any vector v.

    The gap is 1/L times that matrix at (L v, p). The bound is affine in the length L, so it stands in for
    `ReciprocallyConvex` after a summation inequality, with new variables M and N for each part of a split window.

    Parameters
    ----------
    vector
        The vector v. By default, the projections of both parts.
    """

    vector: Vector | None = None

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        for window in split_windows(difference, context):
            v = self.vector or window.vector
            for term, scale, length in (window.first, window.second):
                M, N = symmetric(context.fresh("M"), v.rows), general(context.fresh("N"), v.rows, term.weight.rows)
                after = scale * (length * quad(M, v) + cross(v, N, term.vector))
                condition = positive(bmat([[M, N], [N.T, term.weight]]), context.fresh("Psi"))
                yield Step("Free-weighting matrices", Functional((term,)), "<=", after, (condition,))
