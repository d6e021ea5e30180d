"""The record of one simulated trajectory."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ..base.numbers import Floats


@dataclass(frozen=True, eq=False)
class Run:
    """One trajectory. Each array has a row for each time; `inputs`, `delays` and `weights` may have no columns."""

    label: str
    times: NDArray[Any]
    states: Floats
    inputs: Floats
    delays: NDArray[Any]
    weights: Floats
    delay_names: tuple[str, ...] = ()

    def columns(self) -> dict[str, list[Any]]:
        table = {"k" if self.times.dtype.kind == "i" else "t": self.times.tolist()}
        for letter, array in (("x", self.states), ("u", self.inputs), ("w", self.weights)):
            table |= {f"{letter}{place}": column.tolist() for place, column in enumerate(array.T, start=1)}
        return table | dict(zip(self.delay_names, self.delays.T.tolist(), strict=False))
