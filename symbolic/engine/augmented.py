"""The augmented vector: the samples and the moments of signals in which a bound is a quadratic form."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from ..algebra.matrix import Matrix, bmat, zeros
from ..algebra.scalars import Scalar, canonical
from ..algebra.words import Sizes
from ..language.signals import Sample, Vector, k, spell_stack, t, x
from .continuous import entries as continuous
from .discrete import entries as discrete
from .order import Order

Moment: TypeAlias = discrete.SumMoment | continuous.LegendreMoment
Entry: TypeAlias = Sample | Moment | discrete.Modulated


def resolve(vector: Vector, order: Order) -> dict[Entry, Matrix]:
    """A vector as a combination of entries, given the order of the lags."""
    found: dict[Entry, Matrix] = (continuous if order.continuous else discrete).resolve(vector, order)
    return found


@dataclass(frozen=True)
class Augmented:
    """The augmented vector of one case."""

    entries: tuple[Entry, ...]
    order: Order

    @staticmethod
    def spanning(vectors: Iterable[Vector], order: Order, moving: Sequence[Scalar] = ()) -> Augmented:
        """The shortest vector in which all the vectors are linear. It always holds the state, for the proof.

        A window that is `moving` with a delay enters by its total if no vector divides that by the window's length:
        the coefficients then do not depend on the delay.
        """
        uses: dict[Entry, list[Scalar]] = {Sample(x, t if order.continuous else k): []}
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
        rank = (continuous if order.continuous else discrete).rank
        return Augmented(tuple(sorted(entries, key=lambda entry: rank(entry, order))), order)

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
