"""Sums whose limits move with the time-varying delay (Leite, Miranda 2008, inequality (3.9))."""

from collections.abc import Iterator
from dataclasses import replace

from ..checks.positivity import positive_weight
from ..errors import DerivationError
from ..functional import Functional, Quadratic
from ..signals import k
from ..steps import Step
from ..systems import delay, h1, h2, next_delay


def bound_next_delay(functional: Functional) -> Iterator[Step]:
    """Remove h(k+1) from V(k+1).

    If a non-negative sum f(h) grows with h, then f(h(k+1)) <= f(h2) <= f(h(k)) + f(h2) - f(h1). The first part
    telescopes against V(k), and the rest has fixed limits.
    """
    for term in functional:
        if delay in term.free_symbols:
            shortest, longest = (h1, h2) if _grows(term) else (h2, h1)
            later = Functional((term,)).subs({k: k + 1})
            after = later + later.subs({delay: longest}) - later.subs({delay: shortest})
            title = "A sum that ends at h(k+1) is bounded"
            yield Step(title, later.subs({delay: next_delay}), "<=", after, positive_weight(term.weight))


def _grows(term: Quadratic) -> bool:
    slopes = {slope for _, first, last in term.ranges for slope in (-first.diff(delay), last.diff(delay))} - {0}
    if delay in replace(term, ranges=()).free_symbols or slopes not in ({1}, {-1}):
        raise DerivationError(
            f"{term}: no bound is known for its next value, which depends on h(k+1); "
            "h(k) may stand only in the limits of a sum of squares, and must widen them all or narrow them all"
        )
    return slopes == {1}
