"""What a search for instability returns."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, located
from ..files import parse_json, read_text, write_json


@dataclass(frozen=True, repr=False)
class Falsification:
    """If `verdict` is "unstable", the state provably grows when `delays` and `vertices` repeat, or at `weights`.

    With several delays, each step of `delays` is a list. `growth` is per step, and is the largest found even with
    no witness. `stable_ranges` holds the constant delays, within the bounds, at which no growth was found.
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
