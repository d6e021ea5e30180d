"""Putting the lags of a derivation in order, case by case where the order is not fixed."""

from collections.abc import Iterable, Iterator
from itertools import islice

import sympy as sp

from ..algebra.scalars import ZERO, Scalar
from ..domain import Domain, Fact
from ..errors import DerivationError
from ..inequality import Scope
from ..signals import Vector, k
from ..systems import System, delay
from .difference import Telescoped
from .profiles import Profile, anchor

MAX_CASES = 64


def anchors(difference: Telescoped, system: System) -> list[Scalar]:
    """The symbolic part of every lag at which a sample stands or a sum ends."""
    lags = [ZERO, *_lags(system.successor), *_lags(system.successor.subs({k: k - system.lookback}))]
    for term in difference.forms:
        lags += _lags(term.vector)
    for (_, summand), profile in difference.sums.items():
        lags += [end + lag for end in profile.primitives for lag in _lags(summand)]
    return sorted({anchor(lag)[0] for lag in lags}, key=lambda lag: (lag.has(delay), sp.default_sort_key(lag)))


def orderings(lags: list[Scalar], domain: Domain, system: System) -> list[tuple[list[Scalar], Domain]]:
    """Parts that cover the domain, each with the lags in increasing order."""
    cases = list(islice(_insert(lags, [], 0, domain, system), MAX_CASES + 1))
    if len(cases) > MAX_CASES:
        names = ", ".join(map(str, lags))
        raise DerivationError(f"the lags {names} have more than {MAX_CASES} orders; fix some with assume=[...]")
    return cases


def scope_of(case: Domain, whole: Domain, system: System) -> Scope:
    """When a case occurs, and for which values of the time-varying delay."""
    added = [fact for fact in case.facts if fact not in whole.facts]
    if not system.varies:
        return Scope(tuple(added))
    low, high = case.range_of(delay)
    guards = [fact for fact in added if not fact.value.has(delay)]
    if not Domain((*whole.facts, *guards)).nonnegative(high - low):
        guards.append(Fact(high - low))
    return Scope(tuple(guards), (low, high))


def _lags(vector: Vector) -> Iterable[Scalar]:
    for sample in vector.parts:
        profile = Profile.of(sp.Integer(1), sample.time, sample.ranges)
        yield from (*profile.points, *profile.primitives)


def _insert(
    pending: list[Scalar], order: list[Scalar], place: int, domain: Domain, system: System
) -> Iterator[tuple[list[Scalar], Domain]]:
    """Insertion sort that follows both answers to each comparison that the domain leaves open."""
    if not pending:
        yield order, domain
        return
    lag, *rest = pending
    before = [*order[:place], lag, *order[place:]]
    if place == len(order) or domain.nonnegative(order[place] - lag):
        yield from _insert(rest, before, 0, domain, system)
    elif domain.nonnegative(lag - order[place]):
        yield from _insert(pending, order, place + 1, domain, system)
    else:
        gap = lag - order[place]
        tie = 0 if system.varies and gap.has(delay) else 1  # ranges of h(k) share their ends, as in the literature
        yield from _insert(rest, before, 0, domain.given(-gap), system)
        yield from _insert(pending, order, place + 1, domain.given(gap - tie), system)
