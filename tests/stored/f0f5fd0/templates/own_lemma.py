"""`wirtinger` with a lemma written here: a summation inequality with three projections."""

from collections.abc import Iterator

from lmigen.symbolic import Context, Functional, ReciprocallyConvex, Step, derive, windows
from lmigen.symbolic.templates.wirtinger import V, system


class ThreeProjections:
    """``sum v' W v >= (1/L) (p0' W p0 + 3 p1' W p1 + 5 p2' W p2)``, for a constant, a line and a parabola."""

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        for window in windows(difference, context):
            L = window.length
            level = window.project(lambda t: 1)
            line = window.project(lambda t, L=L: (2 * t - L + 1) / (L + 1))
            parabola = window.project(lambda t, L=L: (6 * t * (t - L + 1) + (L - 1) * (L - 2)) / ((L + 1) * (L + 2)))
            yield window.bound("Three projections", [(1, level), (3, line), (5, parabola)])


criterion = derive(V, along=system, using=[ThreeProjections(), ReciprocallyConvex()])
