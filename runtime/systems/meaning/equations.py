"""An equation that a script states about itself, in a comment or in its code."""

from typing import Literal, NamedTuple, TypeAlias

from .workspace import plus

Kind: TypeAlias = Literal[
    "now", "delayed", "input", "delayed input", "neutral", "distributed", "nonlinear", "time-varying", "component"
]

NO_FACTOR = ("1",)


class Part(NamedTuple):
    """One term: a sign, the factors of its matrix, and the signal as it is written."""

    sign: int
    factors: tuple[str, ...]
    kind: Kind
    signal: str

    @property
    def matrix(self) -> str:
        return ("-" if self.sign < 0 else "") + "*".join(self.factors)


class Equation(NamedTuple):
    """`time` is what the form of the code shows, if anything. A `complete` one has the control law filled in."""

    line: int
    parts: tuple[Part, ...]
    time: str = ""
    complete: bool = False

    def matrices(self, kind: Kind) -> list[str]:
        """The matrix in front of each distinct signal of one kind."""
        by_signal: dict[str, str] = {}
        for part in self.parts:
            if part.kind == kind:
                signal = part.signal if kind == "delayed" else ""
                by_signal[signal] = plus(by_signal.get(signal), part.matrix)
        return list(by_signal.values())
