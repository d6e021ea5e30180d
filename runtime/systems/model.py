"""A system with every parameter fixed: exact matrices and nothing else."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, located
from ..numbers import Exact, Floats, matrix_to_json
from .expressions import shape_text

SHAPES = {"A": "nn", "Ad": "nn", "B": "nm", "C": "pn", "D": "pm"}
"""The matrices of a system. It has n states, m inputs and p outputs."""

GAINS = {"K": "mn", "Kd": "mn"}


@dataclass(frozen=True, eq=False)
class Model:
    """The matrices at each vertex of a polytope, as arrays of `Fraction`; a known system has one vertex.

    `rounded` says whether an entry, such as exp(1), had to be rounded.
    """

    vertices: tuple[Mapping[str, Exact], ...]
    gains: Mapping[str, Exact] = field(default_factory=dict)
    time: str = "discrete"
    uncertainty: str = "time-varying"
    rounded: bool = False

    def __post_init__(self) -> None:
        sizes: dict[str, tuple[int, str]] = {}
        first = self.vertices[0]
        if "A" not in first:
            raise InputError("the system has no matrix A")
        if self.gains and "B" not in first:
            raise InputError(f"the gain {next(iter(self.gains))} needs an input matrix B")
        for number, vertex in enumerate(self.vertices, start=1):
            with located(f"vertex {number}" * (len(self.vertices) > 1)):
                for name in sorted(vertex.keys() ^ first.keys()):
                    raise InputError(f"{name} is given at some vertices only")
                _require_fit({**vertex, **self.gains}, sizes)

    @property
    def matrices(self) -> Mapping[str, Exact]:
        """The matrices of a system with no uncertainty."""
        if len(self.vertices) > 1:
            raise InputError(f"this needs one known system, not a polytope of {len(self.vertices)} vertices")
        return self.vertices[0]

    @cached_property
    def closed(self) -> dict[str, Exact]:
        """Each matrix as a stack over the vertices, with the loop closed by the gains."""
        stacks = {name: np.array([vertex[name] for vertex in self.vertices]) for name in self.vertices[0]}
        for name, gain in self.gains.items():
            target = {"K": "A", "Kd": "Ad"}[name]
            stacks[target] = stacks.get(target, 0) + stacks["B"] @ gain
        return stacks

    def floats(self, name: str) -> Floats:
        """One stack of `closed` in floating point."""
        return self.closed[name].astype(float)

    def to_json(self) -> dict[str, Any]:
        """The model in the format of a system file."""
        vertices = [{name: matrix_to_json(matrix) for name, matrix in vertex.items()} for vertex in self.vertices]
        plant = vertices[0] if len(vertices) == 1 else {"uncertainty": self.uncertainty, "vertex": vertices}
        return {"time": self.time, **plant, **{name: matrix_to_json(gain) for name, gain in self.gains.items()}}


def _require_fit(matrices: Mapping[str, Exact], sizes: dict[str, tuple[int, str]]) -> None:
    for name, matrix in matrices.items():
        shape = (SHAPES | GAINS)[name]
        if shape == "nn" and matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"{name} must be square, but it is {shape_text(matrix)}")
        for size, actual in zip(shape, matrix.shape, strict=True):
            wanted, source = sizes.setdefault(size, (actual, f"{name} ({shape_text(matrix)})"))
            if actual != wanted:
                raise InputError(f"{name} is {shape_text(matrix)}, which does not fit {source}")
        if any(abs(entry.numerator) > 10**60 * entry.denominator for entry in matrix.flat):
            raise InputError(f"{name} has an entry beyond 1e60")
