"""dV/dt by the Leibniz rule, and its integrals cut into windows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from ...algebra.matrix import Matrix
from ...algebra.scalars import ZERO, Scalar, canonical
from ...errors import DerivationError, naming
from ...language.functional import Functional, Quadratic, cross
from ...language.signals import Range, Sample, Vector, dx, s, t, x
from ..order import Order
from .entries import lags_of, profiles_of
from .profiles import Profile, rate_of, u


def derivative(functional: Functional, rates: Mapping[Scalar, Scalar]) -> Functional:
    """The time derivative, given that of each moving delay. The dynamics are not used."""
    terms: list[Quadratic] = []
    for term in functional:
        with naming(term):
            terms += _of_integral(term, rates) if term.ranges else _of_form(term, rates)
    return Functional.collect(terms)


def _of_form(term: Quadratic, rates: Mapping[Scalar, Scalar]) -> Iterator[Quadratic]:
    yield replace(term, coefficient=rate_of(term.coefficient, rates))
    yield replace(term, weight=term.weight.map(partial(rate_of, rates=rates)))
    parts = []
    for (signal, position), profile in profiles_of(term.vector).items():
        if signal != x:
            raise DerivationError("dx may stand only under an integral")
        moved = profile.leibniz(rates)
        samples = [(Sample(x, t - lag), weight) for lag, weight in moved.points.items()]
        for lag, weight in profile.points.items():
            samples.append((Sample(x, t - lag), rate_of(weight, rates)))
            samples.append((Sample(dx, t - lag), weight * (1 - rate_of(lag, rates))))
        for lag, weight in moved.primitives.items():
            samples.append((Sample(x, s, (Range(s, t - lag, t),)), weight.xreplace({u: t - s})))
        parts += [(key, Matrix.collect(term.vector.rows, (x.size,), [(position, value)])) for key, value in samples]
    if (change := Vector.collect(term.vector.rows, parts)).parts:
        yield from cross(term.vector, term.weight, change) * term.coefficient


def _of_integral(term: Quadratic, rates: Mapping[Scalar, Scalar]) -> Iterator[Quadratic]:
    integrand, profile = _integrand_profile(term)
    if not (integrand.free_symbols | term.weight.free_symbols).isdisjoint(rates):
        raise DerivationError("a varying delay may stand in the limits of an integral, but not in its integrand")
    if profile.points:
        raise DerivationError("the integrand must move with the variable of integration")
    moved = profile.leibniz(rates)
    yield from (Quadratic(value, term.weight, integrand.subs({t: t - lag})) for lag, value in moved.points.items())
    yield from (_window(term.weight, integrand, ZERO, lag, value) for lag, value in moved.primitives.items())


def _window(weight: Matrix, integrand: Vector, near: Scalar, far: Scalar, value: Scalar) -> Quadratic:
    return Quadratic(value.xreplace({u: t - s}), weight, integrand.subs({t: s}), (Range(s, t - far, t - near),))


def latest_time(term: Quadratic) -> Scalar:
    """The time of the sample that the others in an integrand lag behind."""
    return min((sample.time for sample in term.vector.parts), key=lambda time: (len(time.args), str(time)))


def _integrand_profile(term: Quadratic) -> tuple[Vector, Profile]:
    """The integrand, moved so that its latest sample is at time t, and the profile of its integrals."""
    latest = latest_time(term)
    parts = [(replace(key, time=canonical(t + key.time - latest)), part) for key, part in term.vector.parts.items()]
    moving = [term.weight.free_symbols, *(part.free_symbols | (t - key.time).free_symbols for key, part in parts)]
    if term.vector.ranges or {t, *(limits.variable for limits in term.ranges)} & set().union(*moving):
        raise DerivationError("an integrand must be a fixed combination of samples that all move with one variable")
    return Vector.collect(term.vector.rows, parts), Profile.of(term.coefficient, latest, term.ranges)


@dataclass(frozen=True)
class Gathered:
    """Single quadratic forms, and for each integrand (a weight and a vector at lag 0) all its integrals."""

    forms: Functional
    integrals: dict[tuple[Matrix, Vector], Profile]

    @property
    def lags(self) -> Iterator[Scalar]:
        for term in self.forms:
            yield from lags_of(term.vector)
        for (_, integrand), profile in self.integrals.items():
            yield from (canonical(end + lag) for end in (ZERO, *profile.primitives) for lag in lags_of(integrand))

    def split(self, order: Order) -> Functional:
        """The whole functional, with the integrals cut at every lag of `order`."""
        return self.forms + Functional.collect(
            _window(*key, *window) for key, profile in self.integrals.items() for window in profile.windows(order)
        )


def gather(functional: Functional) -> Gathered:
    """Add up the integrals that have one integrand."""
    profiles = defaultdict(list)
    for term in (term for term in functional if term.ranges):
        integrand, profile = _integrand_profile(term)
        profiles[term.weight, integrand].append(profile)
    forms = Functional(tuple(term for term in functional if not term.ranges))
    return Gathered(forms, {key: Profile.total(found) for key, found in profiles.items()})
