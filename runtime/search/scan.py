"""The certified intervals of one parameter, where feasibility need not be monotone."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import Any

from ..base.numbers import plain
from ..proof.claim import Claim
from ..proof.results import Result
from .extreme import Axis, Stop, notes_of


@dataclass(frozen=True, repr=False)
class Intervals:
    """One row of a scan. Both ends of each interval are certified, and so is every probe between them.

    `exhaustive` says whether those probes were all the values there are. `value` is the largest certified one.
    """

    name: str
    settings: dict[str, int | float]
    intervals: tuple[tuple[int | float, int | float], ...]
    exhaustive: bool
    stopped_by: Stop
    result: Result | None
    undecided: tuple[int | float, ...] = ()
    claim: Claim | None = field(default=None, compare=False)
    """That of `result`, or else that of the least value tried."""
    finding: str = ""
    """Why nothing is certified, if that is known."""

    @property
    def value(self) -> int | float | None:
        return self.intervals[-1][1] if self.intervals else None

    @property
    def summary(self) -> str:
        return ", ".join(str(low) if low == high else f"{low}..{high}" for low, high in self.intervals) or "none"

    @property
    def note(self) -> str:
        notes = [] if self.exhaustive else ["proved at the probed values only"]
        if self.stopped_by == Stop.CAP:
            notes.append("the last interval ends where the scan does")
        if self.undecided:
            notes.append(f"undecided at {', '.join(map(str, self.undecided))}")
        if self.finding:
            notes.append(self.finding)
        return "; ".join(notes)

    def notes(self) -> list[str]:
        return notes_of(self.claim, certified=bool(self))

    def to_json(self) -> dict[str, Any]:
        keys = ("settings", "value", "stopped_by", "intervals", "exhaustive", "summary", "undecided", "note")
        record = {key: getattr(self, key) for key in keys}
        if self.claim is None:
            return record
        if self.result is None:
            return record | self.claim.subject.to_json()
        return record | self.claim.to_json() | {"conclusion": self.result.conclusion}

    def cells(self) -> dict[str, str]:
        word = "feasible" if self.claim and not self.claim.derived else "certified"
        return {f"{word} {self.name}": self.summary, "note": self.note}

    def __bool__(self) -> bool:
        return bool(self.intervals)

    def __repr__(self) -> str:
        head = f"{self.name} in {self.summary}" + (f" ({self.note})" if self.note else "")
        return "\n".join([head, *self.notes()])


def scan(axis: Axis, grid: list[Fraction], settings: dict[str, int | float]) -> Intervals:
    """Probe the grid, and bisect wherever the verdict changes between two neighbours."""
    intervals, after = [], None
    for certified, run in groupby(range(len(grid)), key=lambda place: bool(axis(grid[place]))):
        if certified:
            places = list(run)
            first, last = places[0], places[-1]
            low = axis.edge(grid[first], grid[first - 1])[0] if first else grid[0]
            high, after = axis.edge(grid[last], grid[last + 1]) if last + 1 < len(grid) else (grid[last], None)
            intervals.append((low, high))
    undecided = axis.undecided()
    if not intervals:
        stop = Stop.UNDECIDED if undecided else Stop.INFEASIBLE
    elif after is None:
        stop = Stop.CAP
    else:
        stop = Stop.DOMAIN if axis(after) is None else Stop.UNDECIDED if after in undecided else Stop.INFEASIBLE
    result = axis(intervals[-1][1]) if intervals else None
    return Intervals(
        axis.name,
        settings,
        tuple((plain(low), plain(high)) for low, high in intervals),
        axis.integer and len(grid) == grid[-1] - grid[0] + 1,
        stop,
        result,
        tuple(map(plain, undecided)),
        result.claim if result else axis.claim(),
    )
