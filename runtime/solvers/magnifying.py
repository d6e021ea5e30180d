"""Looking for a margin below the solver's resolution, by rounds of re-centring and solving."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from ..base.numbers import Exact, Floats
from ..lmi.posed import Posed
from ..lmi.structure import Structure
from . import WarmStart, evidence, interior_point, memory
from .linear_maps import Operator, table_size
from .precise_table import PreciseTable, table_bytes
from .recentred_terms import RecentredTerms
from .runs import Runs, candidates

_ROUNDS = 7

_STALLED = 1e-5
"""A run that leaves a larger bound on the margin has no point worth centring on."""

_SHARE = 0.2
"""The exact check of a magnified point is slow, so it waits for one with this share of the best margin."""

_SMALL_TABLE = 300_000
"""With up to this many numbers, a `PreciseTable` costs little more than `RecentredTerms`."""

_TABLE_BUDGET = 3e10
"""The work that all rounds on a `PreciseTable` may take together. It is two or three minutes on one slow core.

It is counted, not timed, so that a verdict does not depend on the speed of the machine.
"""


class Coordinates(Protocol):
    """Inequalities in coordinates that can be changed again and again."""

    least_floor: float
    """One re-centring can magnify by up to the inverse of this."""

    operator: Operator
    """The inequalities in the present coordinates. It exists after the first re-centring."""

    def values(self, point: Mapping[str, Floats]) -> list[Floats]:
        """The inequalities at a point of `operator`."""

    def recentre(self, values: Sequence[Floats], floor: float) -> None:
        """Magnify the directions in which these values of the inequalities are small, by up to 1 / floor."""

    def original(self, point: Mapping[str, Floats]) -> dict[str, Exact]:
        """A point of `operator` in the first coordinates."""


def is_large(structure: Structure) -> bool:
    """Whether a round on a `PreciseTable` takes seconds."""
    return table_size(structure) > _SMALL_TABLE


def magnified(posed: Posed, point: Mapping[str, Floats], share: float) -> Runs:
    """Go on from the last point of a run on `posed` that settled nothing.

    A small problem goes straight into a precise table. A larger one first tries what floats can do, which is much
    quicker, and enough unless the modes are both far apart and mixed.
    """
    exact, values = posed.exact(), posed.structure.values(point)
    rounds = _affordable_rounds(exact)
    # Beside what the rounds use up, the table needs a float's 53 bits, and some for entries of different sizes.
    bits = 90 + round(-rounds * math.log2(PreciseTable.least_floor))
    table_fits = rounds > 0 and memory.fits(table_bytes(table_size(exact), bits))
    if is_large(exact) or not table_fits:
        last = yield from _rounds(posed, RecentredTerms(exact), values, share, _ROUNDS)
        if last.conclusive or not table_fits:
            return last
    return (yield from _rounds(posed, PreciseTable(exact, bits), values, share, rounds))


def _affordable_rounds(structure: Structure) -> int:
    """A round multiplies each number of the table once for each unknown. All else costs as much as 300 more."""
    work = table_size(structure) * (structure.unknowns + 300)
    return min(_ROUNDS, int(_TABLE_BUDGET / work))


def _rounds(posed: Posed, coordinates: Coordinates, values: Sequence[Floats], share: float, rounds: int) -> Runs:
    """Re-centre and solve, until the caller has its proof, the evidence suffices, or the coordinates give out."""
    # Such a problem is not worth the minutes that it would take to wait for a clear split.
    ordinary_and_large = posed.is_well_scaled and is_large(posed.structure)
    floor, magnification = coordinates.least_floor, 1.0
    for _ in range(rounds):
        coordinates.recentre(values, floor)
        magnification /= floor
        run = interior_point.solve(coordinates.operator, max(share, _SHARE), WarmStart())
        last = yield from candidates(run, lambda point: posed.original(coordinates.original(point)))
        if last.point is None or last.margin is None or not last.is_bound or last.margin > _STALLED:
            # The run stalled, or its margin failed the exact check. Rounding has taken over, so no later run counts.
            return last
        values = coordinates.values(last.point)
        deep_enough = last.converged and evidence.is_deep_enough(last, posed.spread, magnification)
        looks_final = ordinary_and_large or evidence.splits_clearly(last, centred=True)
        if evidence.is_negative(last, spread=1) or (deep_enough and looks_final):
            return replace(last, conclusive=True)
        floor = max(coordinates.least_floor, last.margin)  # smaller eigenvalues are not resolved
    # Exactly on the boundary of feasibility, the values never split. After all rounds, any margin is beyond all use.
    return replace(last, conclusive=deep_enough and rounds == _ROUNDS)
