"""What a check will need in memory, estimated before anything large is built."""

import contextlib
import os
from pathlib import Path

import psutil

from ..base.errors import InputError
from ..lmi.structure import Structure

_HARMLESS = 200e6


class TooLarge(InputError):
    """The problem would not fit into memory."""


def available() -> float:
    """In bytes: what is free, within the limit of a container, unless LMIGEN_MEMORY_GB says otherwise."""
    with contextlib.suppress(KeyError, ValueError):
        return float(os.environ["LMIGEN_MEMORY_GB"]) * 1e9
    free = float(psutil.virtual_memory().available)
    with contextlib.suppress(OSError, ValueError):
        return min(free, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    return free


def solver_bytes(structure: Structure, *, built_in: bool) -> float:
    """The built-in solver holds one Schur matrix. A general solver factors a dense block for each inequality."""
    unknowns = structure.unknowns
    if built_in:
        return 8 * (1.5 * unknowns**2 + 25 * sum(inequality.size**2 for inequality in structure.inequalities))
    return 60 * sum((inequality.size**2 / 2) ** 2 for inequality in structure.inequalities) + 16 * unknowns**2


def fits(needed: float) -> bool:
    return (needed < _HARMLESS and "LMIGEN_MEMORY_GB" not in os.environ) or needed < available()


def require_room(needed: float, what: str, way_out: str) -> None:
    if not fits(needed):
        raise TooLarge(
            f"{what} would need about {needed / 1e9:.3g} GB, and {available() / 1e9:.3g} GB are available; "
            f"{way_out}, or set LMIGEN_MEMORY_GB to try anyway"
        )
