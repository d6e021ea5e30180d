"""Solvers, one a file. Each maximises the margin t in M_i >= t I while the traces of all M_i add up to their sizes."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..numbers import Floats


@dataclass(frozen=True)
class Solution:
    """What a solver reports. None of it is trusted."""

    status: str
    converged: bool = False
    margin: float | None = None
    point: Mapping[str, Floats] | None = None
