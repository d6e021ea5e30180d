"""Time-varying systems as operators (after Orłowski). Norms and margins are in floating point."""

from typing import Any

from .api.periodic import known_delays
from .problem.opening import SystemLike, as_system, reads_system
from .problem.plant import Plant
from .runtime.periodic.analysis import realisation
from .runtime.periodic.margins import gain_margin, norm_margin, small_gain
from .runtime.periodic.norms import (
    growth,
    natural_operator,
    norm2,
    norm_inf,
    running_horizon,
    short_time_bounded,
    short_time_stable,
    transfer_operator,
)
from .runtime.periodic.realisation import TimeVarying

__all__ = [
    "TimeVarying",
    "from_system",
    "gain_margin",
    "growth",
    "natural_operator",
    "norm2",
    "norm_inf",
    "norm_margin",
    "running_horizon",
    "short_time_bounded",
    "short_time_stable",
    "small_gain",
    "transfer_operator",
]


@reads_system
def from_system(system: SystemLike, /, **settings: Any) -> TimeVarying:
    """The operator of a system or of its file, with its parameters and a constant delay `h` set."""
    model, own = Plant(as_system(system)).at(settings, constant=True)
    return realisation(model, known_delays(model, own))
