"""Where a search for instability looks, and what it returns."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import InputError, located
from ..base.files import parse_json, read_text, write_json
from ..base.numbers import Exact
from ..systems.model import Model

MAX_POINTS = 64


def interior_points(model: Model) -> list[Exact]:
    """Weights in the polytope: its vertices, its centre, and points on its edges."""
    corners = np.eye(len(model.vertices), dtype=object) * Fraction(1)
    shares = [Fraction(1, 2), Fraction(1, 4), Fraction(3, 4)]
    edges = (share * a + (1 - share) * b for share in shares for a, b in combinations(corners, 2))
    inner = [corners.sum(axis=0) / len(corners), *islice(edges, MAX_POINTS)] * (len(corners) > 1)
    return list({tuple(point): point for point in (*corners, *inner)}.values())


@dataclass(frozen=True, repr=False)
class Falsification:
    """If `verdict` is "unstable", the state provably grows when `delays` and `vertices` repeat, or at `weights`.

    With several delays, each step of `delays` is a list. `growth` is the factor per step, or the exponential rate in
    continuous time, and is the largest found even with no witness.
    `stable_ranges` holds the constant delays, within the bounds, at which no growth was found.
    """

    verdict: str
    conclusion: str
    settings: dict[str, int | float]
    growth: float
    delays: list[Any] | None = None
    vertices: list[int] | None = None
    weights: list[float] | None = None
    stable_ranges: list[tuple[float, float]] | None = None

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))

    def save(self, path: str | Path) -> None:
        """Write the result as JSON, which `simulate` takes as a witness."""
        write_json(path, self.to_json())

    @staticmethod
    def load(path: str | Path) -> Falsification:
        with located(path):
            table = parse_json(read_text(Path(path)))
            lists = [table.get(key) for key in ("delays", "vertices", "weights")] if isinstance(table, dict) else [None]
            if not isinstance(lists[0], list) or not all(isinstance(item, list | None) for item in lists):
                raise InputError("this is not a witness from `lmigen falsify`: it has no list of delays")
            settings = table.get("settings")
            return Falsification("unstable", "", settings if isinstance(settings, dict) else {}, 0.0, *lists)

    def __bool__(self) -> bool:
        return self.verdict == "unstable"

    def __repr__(self) -> str:
        text = f"{self.verdict}: {self.conclusion}"
        if self.stable_ranges is None:
            return text
        spans = ", ".join(f"{low:.6g}" if low == high else f"{low:.6g}..{high:.6g}" for low, high in self.stable_ranges)
        return f"{text}\nStable constant delays: {spans or 'none'}"
