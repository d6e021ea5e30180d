"""A system with every parameter fixed: exact matrices and nothing else."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..numbers import Exact, matrix_to_json
from .expressions import shape_text

SHAPES = {"A": "nn", "Ad": "nn", "B": "nm", "C": "pn", "D": "pm"}
"""The matrices of a system. It has n states, m inputs and p outputs."""


@dataclass(frozen=True, eq=False)
class Model:
    """The matrices as arrays of `Fraction`. `rounded` says whether an entry, such as exp(1), had to be rounded."""

    matrices: Mapping[str, Exact]
    time: str = "discrete"
    rounded: bool = False

    def __post_init__(self) -> None:
        sizes: dict[str, tuple[int, str]] = {}
        for name, matrix in self.matrices.items():
            if SHAPES[name] == "nn" and matrix.shape[0] != matrix.shape[1]:
                raise InputError(f"{name} must be square, but it is {shape_text(matrix)}")
            for size, actual in zip(SHAPES[name], matrix.shape, strict=True):
                wanted, source = sizes.setdefault(size, (actual, name))
                if actual != wanted:
                    other = shape_text(self.matrices[source])
                    raise InputError(f"{name} is {shape_text(matrix)}, which does not fit {source} ({other})")
            if any(abs(entry) > 1e150 for entry in matrix.flat):
                raise InputError(f"{name} has an entry beyond 1e150")

    def to_json(self) -> dict[str, Any]:
        """The model in the format of a system file."""
        return {"time": self.time} | {name: matrix_to_json(matrix) for name, matrix in self.matrices.items()}
