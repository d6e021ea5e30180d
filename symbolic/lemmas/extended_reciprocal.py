"""The delay-dependent, or extended, reciprocally convex bound (Seuret, Gouaisbaut 2016)."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..algebra.matrix import bmat
from ..algebra.scalars import ratio
from ..algebra.variables import general, symmetric
from ..engine.steps import Context, Step
from ..language.functional import Functional
from ..language.inequality import positive
from .split import split_windows


@dataclass(frozen=True)
class ExtendedReciprocallyConvex:
    """If [R1 - X1, Y1; Y1', R2] > 0 and [R1, Y2; Y2', R2 - X2] > 0, then for 0 < a < 1 and b = 1 - a,

    ``diag(R1 / a, R2 / b) >= [R1 + b X1, a Y1 + b Y2; *, R2 + a X2]``.

    The gap is a times the first condition plus b times the second, after a congruence with diag(sqrt(b/a), -sqrt(a/b)).
    X1 = X2 = 0 and Y1 = Y2 give `ReciprocallyConvex`.
    """

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        for window in split_windows(difference, context):
            R1, R2 = window.weights
            X1, X2 = (symmetric(context.fresh(name), R.rows) for name, R in (("Xa", R1), ("Xb", R2)))
            Y1, Y2 = (general(context.fresh(name), R1.rows, R2.rows) for name in ("Ya", "Yb"))
            a, b = (part.length * ratio(1, window.length) for part in (window.first, window.second))
            Y = Y1 * a + Y2 * b
            conditions = (bmat([[R1 - X1, Y1], [Y1.T, R2]]), bmat([[R1, Y2], [Y2.T, R2 - X2]]))
            yield window.bound(
                "The extended reciprocally convex bound",
                bmat([[R1 + X1 * b, Y], [Y.T, R2 + X2 * a]]),
                *(positive(matrix, context.fresh("Psi")) for matrix in conditions),
            )
