"""The entries of an augmented vector in discrete time: samples at the anchors, and means between them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy as sp

from ...algebra.matrix import Matrix, Position
from ...algebra.scalars import ONE, Scalar, canonical, leading_term
from ...errors import DerivationError, naming
from ...language.coefficients import by_monomial, occurrences
from ...language.signals import Range, Sample, Signal, Vector, i, k, x
from ..order import Order, once_for_each_vector
from .profiles import Profile, anchor, s


def _rising(base: Scalar, order: int) -> Scalar:
    """The binomial coefficient (base + order over order): how often `order` more nested sums count a sample."""
    return sp.prod([(base + step) / sp.Integer(step) for step in range(1, order + 1)], start=ONE)


@dataclass(frozen=True)
class SumMoment:
    """The (order + 1)-fold sum of a signal from k - far to k - near, divided by its number of terms if `mean`."""

    signal: Signal
    near: Scalar
    far: Scalar
    order: int
    mean: bool = True

    @property
    def count(self) -> Scalar:
        return _rising(self.far - self.near, self.order + 1)

    def definition(self) -> Vector:
        weight = _rising(i - k + self.far, self.order) / (self.count if self.mean else 1)
        weighted: Vector = self.signal(i) * weight
        return weighted.summed(Range(i, k - self.far, k - self.near))

    def __str__(self) -> str:
        limits = str(Range(i, k - self.far, k - self.near)).removeprefix("sum")
        return f"{'mean' if self.mean else 'sum'}{self.order + 1 if self.order else ''}{limits} {self.signal.name}(i)"


@dataclass(frozen=True)
class Modulated:
    """A sample times a product of time-varying coefficients."""

    factor: Scalar
    sample: Sample

    @property
    def signal(self) -> Signal:
        return self.sample.signal

    def definition(self) -> Vector:
        modulated: Vector = Vector.of(self.sample) * self.factor
        return modulated

    def __str__(self) -> str:
        return f"{str(self.factor).replace(' ', '').replace('*', ' ').replace('-h+k', 'k-h')} {self.sample}"


Entry: TypeAlias = Sample | SumMoment | Modulated


@once_for_each_vector
def resolve(vector: Vector, order: Order) -> dict[Any, Matrix]:
    """A vector as a combination of samples and means, given the order of the anchors."""
    profiles: dict[tuple[Signal, Position, Scalar], Profile] = defaultdict(Profile)
    parts: dict[Entry, list[tuple[Position, Scalar]]] = defaultdict(list)
    with naming(vector):
        for sample, matrix in vector.parts.items():
            for position, value in matrix.entries.items():
                for factor, share in by_monomial(value):
                    if factor != 1 and sample.ranges:
                        raise DerivationError("a time-varying coefficient may not stand inside a sum")
                    profiles[sample.signal, position, factor].add(Profile.of(share, sample.time, sample.ranges))
        for (signal, position, factor), profile in profiles.items():
            for entry, value in _entries(signal, profile.aligned(), order):
                parts[Modulated(factor, entry) if factor != 1 and isinstance(entry, Sample) else entry].append(
                    (position, value)
                )
    matrices = {entry: Matrix.collect(vector.rows, (entry.signal.size,), found) for entry, found in parts.items()}
    return {entry: matrices[entry] for entry in sorted(matrices, key=lambda e: rank(e, order)) if matrices[entry]}


def _entries(signal: Signal, profile: Profile, order: Order) -> Iterator[tuple[Entry, Scalar]]:
    for lag, value in profile.points.items():
        yield Sample(signal, k - lag), value
    for near, far, weight in profile.windows(order):
        if not weight.is_polynomial(s):
            raise DerivationError("a sum inside a quadratic form needs a polynomial weight")
        yield Sample(signal, k - far), -weight.xreplace({s: far})  # a moment includes both ends; a window only one
        rest = canonical(weight.xreplace({s: far - s}))
        while rest != 0:
            degree, coefficient = leading_term(rest, s)
            moment = SumMoment(signal, near, far, degree)
            share = coefficient * sp.factorial(moment.order)
            rest = canonical(rest - share * _rising(s, moment.order))
            yield moment, share * moment.count


def rank(entry: Entry, order: Order) -> tuple[Any, ...]:
    """Samples from the latest to the oldest, then moments, then products with coefficients, then other signals."""
    if isinstance(entry, Modulated):
        found = sorted(occurrences(entry.factor), key=str, reverse=True)
        kinds = [(item.increments is None, anchor(item.args[0])[1]) for item in found]
        return entry.signal != x, 1, rank(entry.sample, order), len(found), kinds, [str(item) for item in found]
    base, constant = anchor(entry.lag if isinstance(entry, Sample) else entry.near)
    place = order.lags.index(base) if base in order.lags else len(order.lags)
    return entry.signal != x, 0, -1 if isinstance(entry, Sample) else entry.order, place, constant, str(entry)
