"""The augmented vector: samples at the anchors, and means of the signal between neighbouring anchors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import sympy as sp

from ..algebra.matrix import Matrix, Position, bmat, zeros
from ..algebra.scalars import ONE, Scalar, canonical
from ..algebra.words import Sizes
from ..coefficients import by_monomial, occurrences
from ..errors import DerivationError
from ..order import Order
from ..signals import Range, Sample, Signal, Vector, i, k, spell_stack, x
from .difference import naming
from .profiles import Profile, anchor, s


def _rising(base: Scalar, order: int) -> Scalar:
    """The binomial coefficient (base + order over order): how often `order` more nested sums count a sample."""
    return sp.prod([(base + step) / sp.Integer(step) for step in range(1, order + 1)], start=ONE)


@dataclass(frozen=True)
class Moment:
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
        return Vector.of(self.sample).__rmul__(self.factor)

    def __str__(self) -> str:
        return f"{str(self.factor).replace(' ', '').replace('*', ' ').replace('-h+k', 'k-h')} {self.sample}"


Entry: TypeAlias = Sample | Moment | Modulated


def resolve(vector: Vector, order: Order) -> dict[Entry, Matrix]:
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
    return {entry: matrices[entry] for entry in sorted(matrices, key=lambda e: _rank(e, order)) if matrices[entry]}


def _entries(signal: Signal, profile: Profile, order: Order) -> Iterator[tuple[Entry, Scalar]]:
    for lag, value in profile.points.items():
        yield Sample(signal, k - lag), value
    for near, far, weight in profile.windows(order):
        if not weight.is_polynomial(s):
            raise DerivationError("a sum inside a quadratic form needs a polynomial weight")
        yield Sample(signal, k - far), -weight.xreplace({s: far})  # a moment includes both ends; a window only one
        rest = canonical(weight.xreplace({s: far - s}))
        while rest != 0:
            polynomial = sp.Poly(rest, s)
            moment = Moment(signal, near, far, int(polynomial.degree()))
            share = polynomial.LC() * sp.factorial(moment.order)
            rest = canonical(rest - share * _rising(s, moment.order))
            yield moment, share * moment.count


def _rank(entry: Entry, order: Order) -> tuple[Any, ...]:
    """Samples from the latest to the oldest, then moments, then products with coefficients, then other signals."""
    if isinstance(entry, Modulated):
        found = sorted(occurrences(entry.factor), key=str, reverse=True)
        kinds = [(item.increments is None, anchor(item.args[0])[1]) for item in found]
        return entry.signal != x, 1, _rank(entry.sample, order), len(found), kinds, [str(item) for item in found]
    base, constant = anchor(entry.lag if isinstance(entry, Sample) else entry.near)
    place = order.lags.index(base) if base in order.lags else len(order.lags)
    return entry.signal != x, 0, -1 if isinstance(entry, Sample) else entry.order, place, constant, str(entry)


@dataclass(frozen=True)
class Augmented:
    """The augmented vector of one case."""

    entries: tuple[Entry, ...]
    order: Order

    @staticmethod
    def spanning(vectors: Iterable[Vector], order: Order, moving: Sequence[Scalar] = ()) -> Augmented:
        """The shortest vector in which all the vectors are linear. It always holds x(k), which the proof needs.

        A window that is `moving` with a delay enters by its sum if no vector divides that sum by the window's length:
        the coefficients then do not depend on the delay.
        """
        uses: dict[Entry, list[Scalar]] = {Sample(x, k): []}
        for vector in vectors:
            for entry, matrix in resolve(vector, order).items():
                uses.setdefault(entry, []).extend(matrix.entries.values())
        entries = [
            replace(entry, mean=False)
            if isinstance(entry, Moment)
            and entry.count.has(*moving)
            and not any(canonical(value / entry.count).has(*moving) for value in values)
            else entry
            for entry, values in uses.items()
        ]
        return Augmented(tuple(sorted(entries, key=lambda entry: _rank(entry, order))), order)

    @property
    def sizes(self) -> Sizes:
        return tuple(entry.signal.size for entry in self.entries)

    @property
    def vectors(self) -> list[Vector]:
        """What each entry stands for."""
        return [Vector.of(entry) if isinstance(entry, Sample) else entry.definition() for entry in self.entries]

    def coordinates(self, vector: Vector) -> Matrix:
        """The matrix L with ``vector = L zeta``."""
        parts = resolve(vector, self.order)
        blocks = []
        for entry in self.entries:
            absent = zeros(vector.rows, entry.signal.size)
            if isinstance(entry, Moment) and not entry.mean:
                blocks.append(parts.get(replace(entry, mean=True), absent) / entry.count)
            else:
                blocks.append(parts.get(entry, absent))
        return bmat([blocks])

    def spell(self, vector: Vector) -> str:
        return spell_stack(vector.rows, resolve(vector, self.order))
