"""Putting the lags of a derivation in order, case by case where the order is not fixed."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import sympy as sp

from ..algebra.scalars import ZERO, Scalar
from ..dynamics.delays import Delay
from ..dynamics.systems import Dynamics
from ..errors import DerivationError
from ..language.domain import Domain, Fact
from ..language.functional import Functional
from ..language.inequality import Scope, Span
from .order import Order

MAX_CASES = 64


def orderings(
    lags: Iterable[Scalar], functional: Functional, domain: Domain, system: Dynamics
) -> list[tuple[Order, Domain]]:
    """Parts that cover the domain, each with the lags in increasing order."""
    lags = sorted({ZERO, *lags}, key=lambda lag: (system.moves(lag), sp.default_sort_key(lag)))
    groups = _groups(system, [*lags, *_links(functional, domain, system)])
    chains: list[list[Scalar]] = [[] for _ in range(max(len(groups), 1))]
    for lag in lags[1:]:
        if not all(lag.diff(symbol).is_number for symbol in system.moving):
            raise DerivationError(f"the lag {lag} must be a number times the varying delay, plus a constant")
        owners = [place for place, group in enumerate(groups) if _holds(lag, group)]
        if len(owners) > 1:
            raise DerivationError(f"the lag {lag} mixes two delays that vary")
        chains[owners[0] if owners else 0].append(lag)
    cases = list(islice(_chains(chains, (), domain, system), MAX_CASES + 1))
    if len(cases) > MAX_CASES:
        names = ", ".join(map(str, lags))
        raise DerivationError(f"the lags {names} have more than {MAX_CASES} orders; fix some with assume=[...]")
    return cases


def _holds(value: Scalar, delays: Iterable[Delay]) -> bool:
    return any(value.has(item.value, item.low, item.high) for item in delays)


def _links(functional: Functional, domain: Domain, system: Dynamics) -> Iterator[Scalar]:
    """Scalars whose delays must share their windows.

    These are the limits of a nested sum, and what is assumed about a delay that has no sum of its own.
    """
    for term in functional:
        if len(term.ranges) > 1:
            yield sp.Tuple(*(end for limits in term.ranges for end in (limits.first, limits.last)))
    in_functional = sp.Tuple(*functional.free_symbols)
    unreached = [item for item in system.delays if not _holds(in_functional, [item])]
    yield from (fact.value for fact in domain.facts if _holds(fact.value, unreached))


def _groups(system: Dynamics, links: Iterable[Scalar]) -> list[list[Delay]]:
    """The delays whose lags are ordered in one chain. A chain is cut at one varying delay at most."""
    groups = [[item] for item in system.delays]
    for link in links:
        first, *others = [group for group in groups if _holds(link, group)] or [[]]
        for other in others:
            if sum(item.varies for item in first + other) <= 1:
                first += other
                groups.remove(other)
    return groups


def scope_of(case: Domain, whole: Domain, system: Dynamics, *, every: bool) -> Scope:
    """When a case occurs, and for which values of the time-varying delays."""
    guards = [fact for fact in case.facts if fact not in whole.facts and not system.moves(fact.value)]
    spans = tuple(Span(symbol, *case.range_of(symbol)) for symbol in system.moving)
    for _, low, high in spans:
        if not Domain((*whole.facts, *guards)).nonnegative(high - low):
            guards.append(Fact(high - low))
    for item in system.varying:
        least, greatest = item.rate
        if least is not None and greatest is not None:
            spans += (Span(item.following, least, greatest),)
    return Scope(tuple(guards), spans, every)


def _chains(
    pending: Sequence[list[Scalar]], done: tuple[tuple[Scalar, ...], ...], domain: Domain, system: Dynamics
) -> Iterator[tuple[Order, Domain]]:
    if not pending:
        yield Order(done, system.continuous), domain
        return
    for chain, part in _insert(pending[0], [ZERO], 0, domain, system):
        if chain[0] != ZERO and (len(system.delays) > 1 or system.continuous):
            raise DerivationError(f"the lag {chain[0]} may be negative")
        yield from _chains(pending[1:], (*done, tuple(chain)), part, system)


def _insert(
    pending: list[Scalar], order: list[Scalar], place: int, domain: Domain, system: Dynamics
) -> Iterator[tuple[list[Scalar], Domain]]:
    """Insertion sort that follows both answers to each comparison that the domain leaves open."""
    if not pending:
        yield order, domain
        return
    lag, *rest = pending
    before = [*order[:place], lag, *order[place:]]
    if place < len(order) and domain.nonnegative(lag - order[place]):
        yield from _insert(pending, order, place + 1, domain, system)
    elif place == len(order) or domain.nonnegative(order[place] - lag):
        yield from _insert(rest, before, 0, domain, system)
    else:
        gap = lag - order[place]
        # Whole numbers split with no overlap, but ranges of h(k) share their ends, as in the literature.
        tie = 0 if system.moves(gap) or system.continuous else 1
        yield from _insert(rest, before, 0, domain.given(-gap), system)
        yield from _insert(pending, order, place + 1, domain.given(gap - tie), system)
