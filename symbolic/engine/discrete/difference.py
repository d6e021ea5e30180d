"""V(k+1) - V(k), with its sums telescoped and what is left of them cut into windows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ...algebra.matrix import Matrix
from ...algebra.scalars import ONE, Scalar, canonical
from ...errors import DerivationError, naming
from ...language.functional import Functional, Quadratic
from ...language.signals import Range, Vector, i, k
from ..order import Order
from .profiles import Profile, anchor, s


@dataclass(frozen=True)
class Telescoped:
    """Single quadratic forms, and for each summand (a weight and a vector at lag 0) the sums that did not cancel."""

    forms: Functional
    sums: dict[tuple[Matrix, Vector], Profile]

    @property
    def lags(self) -> Iterator[Scalar]:
        for term in self.forms:
            yield from lags_of(term.vector)
        for (_, summand), profile in self.sums.items():
            yield from (anchor(end)[0] + lag for end in profile.primitives for lag in lags_of(summand))

    def split(self, order: Order) -> Functional:
        """The whole functional, with the sums cut at every anchor of `order`."""
        windows = []
        for (weight, summand), profile in self.sums.items():
            offset = anchor(next(iter(profile.primitives)))[1]
            for near, far, coefficient in profile.windows(order):
                limits = Range(i, canonical(k - far - offset + 1), canonical(k - near - offset))
                windows.append(Quadratic(coefficient.xreplace({s: k - i}), weight, summand.subs({k: i}), (limits,)))
        return self.forms + Functional.collect(windows)


def telescope(functional: Functional) -> Telescoped:
    """Cancel what the sums of a functional have in common."""
    forms = [term for term in functional if not term.ranges]
    profiles: dict[tuple[Matrix, Vector], Profile] = defaultdict(Profile)
    for term in functional:
        if term.ranges:
            summand, profile = summand_profile(term)
            profiles[term.weight, summand].add(profile)
    sums = {}
    for (weight, summand), profile in profiles.items():
        offsets = sorted({0, *(anchor(lag)[1] for lag in profile.primitives if anchor(lag)[1] > 0)})
        aligned = min((profile.aligned(offset) for offset in offsets), key=lambda option: len(option.points))
        forms += [Quadratic(value, weight, summand.subs({k: k - lag})) for lag, value in aligned.points.items()]
        if aligned.primitives:
            sums[weight, summand] = aligned
    return Telescoped(Functional.collect(forms), sums)


def latest_time(term: Quadratic) -> Scalar:
    """The time of the latest sample in a summand."""
    times = (sample.time for sample in term.vector.parts)
    return max(times, key=lambda time: (-len(anchor(time)[0].args), anchor(time)[1]))


def lags_of(vector: Vector) -> Iterator[Scalar]:
    """The anchor of every lag at which a sample stands or a sum ends."""
    for sample in vector.parts:
        profile = Profile.of(ONE, sample.time, sample.ranges)
        yield from (anchor(lag)[0] for lag in (*profile.points, *profile.primitives))


def summand_profile(term: Quadratic) -> tuple[Vector, Profile]:
    """The summand of a term, moved so that its latest sample is at time k, and the profile of its sums."""
    indices = {limits.variable for limits in term.ranges}
    latest = latest_time(term)
    parts = (
        (next(iter(sample.signal(k + sample.time - latest).parts)), matrix)
        for sample, matrix in term.vector.parts.items()
    )
    summand = Vector.collect(term.vector.rows, parts)
    moving = [matrix.free_symbols for matrix in (term.weight, *summand.parts.values())]
    moving += [frozenset(sample.lag.free_symbols) for sample in summand.parts]
    with naming(term):
        if term.vector.ranges or (indices | {k}).intersection(set().union(*moving)):
            raise DerivationError("a summand must be a fixed combination of samples that all move with one index")
        return summand, Profile.of(term.coefficient, latest, term.ranges)
