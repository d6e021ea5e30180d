"""Verdicts, and the result of one check."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from ..base.numbers import Floats
from ..output.notebook import equations, sentence
from .certificate import Certificate


class Verdict(StrEnum):
    """What a check has established. Each member equals its name in lower case."""

    CERTIFIED = "certified"
    """The inequalities, rebuilt from the system's data, hold strictly at a point, with all rounding accounted for."""

    INFEASIBLE = "infeasible"
    """The solver converged and found no positive margin. This is about the criterion: the system may be stable."""

    UNDECIDED = "undecided"
    """Anything else. The conclusion gives the reason."""


@dataclass(frozen=True, repr=False)
class Result:
    """One verdict. It is true in a test only if it is certified."""

    verdict: Verdict
    conclusion: str
    criterion: str
    settings: dict[str, int | float]
    unknowns: int
    margin: float | None = None
    certificate: Certificate | None = field(default=None, compare=False)
    decay_rate: float | None = None
    """If one was proved, |x(k)| is at most a constant times this to the power k, or |x(t)| times exp(-this t)."""
    side_condition: str | None = None
    """The side condition of the theorem that fails, if one does."""

    @property
    def variables(self) -> dict[str, Floats]:
        """The decision variables of the proof, in the units of the system. Empty unless certified."""
        point = self.certificate.variables if self.certificate else {}
        return {name: value.astype(float) for name, value in point.items()}

    def to_json(self) -> dict[str, Any]:
        keys = ("verdict", "conclusion", "criterion", "settings", "unknowns", "margin", "decay_rate")
        return {key: getattr(self, key) for key in keys}

    def extras(self) -> dict[str, str]:
        """What was found beside the verdict, for a table."""
        return {}

    def cells(self) -> dict[str, str]:
        return {"verdict": self.verdict, **self.extras(), "conclusion": self.conclusion}

    def __bool__(self) -> bool:
        return self.verdict == Verdict.CERTIFIED

    def _matrices(self) -> dict[str, Floats]:
        """What a notebook shows."""
        return self.variables if len(self.variables) <= 12 else {}

    def _repr_markdown_(self) -> str:
        return f"**{self.verdict}**: {sentence(self.conclusion)}\n\n{equations(self._matrices())}".strip()

    def __repr__(self) -> str:
        return f"{self.verdict}: {self.conclusion}"
