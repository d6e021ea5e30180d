"""Solvers, one a file. Each maximises the margin t in M_i >= t I while the traces of all M_i add up to their sizes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..base.numbers import Floats


@dataclass(frozen=True)
class Solution:
    """What a solver reports. None of it is trusted. `settled` says that no rescaling could reveal a margin."""

    status: str
    converged: bool = False
    margin: float | None = None
    point: Mapping[str, Floats] | None = None
    settled: bool = False


@dataclass
class WarmStart:
    """An iterate of the built-in solver, from which the next probe of a search sets out."""

    iterate: Any = None
