"""The side condition of delayed derivatives: that their difference operator is stable.

The bound on dV/dt shows that x is square integrable. That gives stability only if dx is so too, and dx solves

    y(t) = N1 y(t - u1) + ... + Nr y(t - ur) + f(t),

where f holds the other terms. Let U be the sum of the integrals of exp(2 alpha (s - t)) y' Wi y over [t - ui, t]. The
inequality below says that dU/dt + 2 alpha U is negative for f = 0, so that the norm of y is at most a multiple of that
of f. docs/dynamics.md has the whole argument.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from ..algebra.matrix import Matrix, bmat, selector
from ..algebra.scalars import ONE, ZERO, Scalar, canonical, exp
from ..algebra.terms import merge
from ..algebra.variables import n, symmetric
from ..dynamics.delays import Rate, at_corners, greatest_rate
from ..dynamics.systems import Dynamics
from ..errors import DerivationError
from ..language.domain import Domain
from ..language.inequality import Form, Inequality, positive
from ..language.signals import dx, t
from .steps import Names


@dataclass(frozen=True)
class SideCondition:
    """An `inequality` that a term of the equation needs beside the bound on V, in variables with their `signs`."""

    text: str
    signs: tuple[Inequality, ...]
    inequality: Inequality


def neutral_conditions(system: Dynamics, domain: Domain, names: Names) -> Iterator[SideCondition]:
    """N' (W1 + ... + Wr) N < diag(c1 W1, ..., cr Wr), where N = [N1 ... Nr] and ci is what is left of Wi at its lag."""
    terms = system.neutral_terms
    if not terms:
        return
    sizes, row = (n,) * len(terms), bmat([list(terms.values())])
    weights = [symmetric(names.fresh("Wn")) for _ in terms]
    forms = [Form(ONE, weight, row) for weight in weights]
    for place, (lag, weight) in enumerate(zip(terms, weights, strict=True)):
        forms.append(Form(-_retained(lag, system, domain), weight, selector(sizes, place)))
    name, labels = names.fresh("Theta"), tuple(str(dx(t - lag)) for lag in terms)
    parts = merge(term for form in forms for term in form.terms)
    inequality = Inequality(name, "<", sizes, parts, labels=labels, forms=tuple(forms))
    yield SideCondition(_in_words(name, terms, system), tuple(map(positive, weights)), inequality)


def _retained(lag: Scalar, system: Dynamics, domain: Domain) -> Scalar:
    """A lower bound on (1 - d lag / dt) exp(-2 alpha lag), the factor with which a weight leaves its window."""
    rate = greatest_rate(lag, system.delays)
    if rate is None:
        raise DerivationError(
            f"the term {dx(t - lag)} needs a delay that is constant, or one whose derivative stays below 1; "
            "give the delay rate=mu, or assume that its two bounds are equal"
        )
    corners = list(at_corners(lag, system.delays))
    longest = next((item for item in corners if all(domain.nonnegative(item - other) for other in corners)), None)
    return canonical((1 - rate) * exp(-2 * system.decay * (sp.Max(*corners) if longest is None else longest)))


def _in_words(name: str, terms: dict[Scalar, Matrix], system: Dynamics) -> str:
    delayed = str(sum(matrix * dx(t - lag) for lag, matrix in terms.items()))
    speed = ", at the rate of the decay" if system.decays else ""
    return f"{name} < 0 shows that the difference equation dx(t) = {delayed} is stable{speed}"


def held_still(system: Dynamics, domain: Domain) -> Dynamics:
    """The system with the rate 0 for each delay of a neutral term whose two bounds are assumed to be equal."""
    delays = []
    for item in system.delays:
        neutral = any(lag.has(item.value) for lag in system.neutral_terms)
        still = neutral and item.varies and item.rate.greatest is None and domain.nonnegative(item.low - item.high)
        delays.append(item.with_rate(Rate(None, ZERO)) if still else item)
    return system.changed(delays=tuple(delays))
