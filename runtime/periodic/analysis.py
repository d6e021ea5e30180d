"""Everything that `lmigen periodic` reports about one system."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..spectrum import monodromy
from ..systems.delays import MATRICES
from ..systems.model import Model
from .margins import decibels, gain_margin
from .norms import norm2, norm_inf, running_horizon
from .realisation import TimeVarying

PROVED_UP_TO = 100
"""The largest dimension at which stability is decided in ball arithmetic."""

MAX_NORM_STATES = 200


def steps_of(model: Model, delays: Mapping[str, int]) -> list[monodromy.Step]:
    if len(model.vertices) > 1 and model.steps is None:
        raise InputError("this needs a known or a periodic system, not a polytope")
    lags = {"A": 0} | {MATRICES[letter]: lag for letter, lag in delays.items()}
    modes = [[(model.closed[name][place], lag) for name, lag in lags.items()] for place in range(len(model.vertices))]
    return [modes[place] for place in model.schedule]


def realisation(model: Model, delays: Mapping[str, int]) -> TimeVarying:
    """The system as an operator. The delayed states become further states."""
    steps_of(model, delays)
    B, C, D = (model.port(name).astype(float) for name in "BCD")
    n, size = B.shape[1], B.shape[1] * (max(delays.values(), default=0) + 1)
    if size > MAX_NORM_STATES:
        raise InputError(f"the norms need states times (delay + 1) <= {MAX_NORM_STATES}, not {size}")
    A = np.tile(np.eye(size, k=-n), (len(B), 1, 1))
    A[:, :n, :n] += model.floats("A")
    for letter, lag in delays.items():
        A[:, :n, n * lag : n * (lag + 1)] += model.floats(MATRICES[letter])
    top = np.eye(size, n)
    return TimeVarying(*(stack[model.schedule] for stack in (A, top @ B, C @ top.T, D)))


@dataclass(frozen=True, repr=False)
class PeriodicAnalysis:
    """Stability, norms and margins. A norm is None if the system has no B or no C, and may be inf.

    `norm2` and `norm_inf` are over `horizon` if that is given. The margins always rest on the infinite horizon.
    """

    settings: dict[str, int | float]
    stable: bool
    growth: float
    period: int
    horizon: int | None = None
    norm2: float | None = None
    norm_inf: float | None = None
    lifted_norm2: float | None = None
    gain_margin: float | None = None
    system: TimeVarying | None = field(default=None, compare=False)

    @property
    def norm_margin_db(self) -> float | None:
        return None if self.lifted_norm2 is None else decibels(self.lifted_norm2)

    def to_json(self) -> dict[str, Any]:
        keys = ("growth", "norm2", "norm_inf", "lifted_norm2", "norm_margin_db", "gain_margin")
        values = {key: getattr(self, key) for key in keys}
        finite = {key: value if value is not None and math.isfinite(value) else None for key, value in values.items()}
        return {
            "settings": self.settings,
            "stable": self.stable,
            "period": self.period,
            "horizon": self.horizon,
        } | finite

    def cells(self) -> dict[str, str]:
        cells = {"stable": "yes" if self.stable else "no", "growth per step": f"{self.growth:.6g}"}
        over = f", horizon {self.horizon}" if self.horizon else ""
        if self.norm2 is not None and self.norm_inf is not None and self.lifted_norm2 is not None:
            beyond = "beyond floating point" if self.horizon else "infinite"
            cells |= {f"2-norm{over}": _number(self.norm2, beyond), f"inf-norm{over}": _number(self.norm_inf, beyond)}
            cells["2-norm"] = _number(self.lifted_norm2, "infinite")
            cells["norm margin"] = _number(decibels(self.lifted_norm2), "unlimited") + " dB" if self.stable else "none"
        if self.gain_margin is not None or (self.system and not self.stable):
            cells["gain margin"] = _number(self.gain_margin, "unlimited") if self.gain_margin else "none"
        return cells

    def __bool__(self) -> bool:
        return self.stable

    def __repr__(self) -> str:
        cells = self.cells()
        return "\n".join(f"{name:<{max(map(len, cells))}}  {text}" for name, text in cells.items())


def _number(value: float, otherwise: str) -> str:
    return f"{value:.6g}" if math.isfinite(value) else otherwise


def analyse(
    model: Model, delays: Mapping[str, int], horizon: int | str | None, settings: dict[str, int | float]
) -> PeriodicAnalysis:
    steps = steps_of(model, delays)
    rate = monodromy.growth(steps)
    small = math.prod(monodromy.dimension(steps)) <= PROVED_UP_TO
    stable = bool(monodromy.proved_stable(steps)) if small else rate < 1 - 1e-9
    if not {"B", "C"} <= model.closed.keys():
        if horizon is not None:
            raise InputError("a horizon is for the norms, which need the matrices B and C")
        return PeriodicAnalysis(settings, stable, rate, len(steps))
    system = realisation(model, delays)
    samples = running_horizon(system) if isinstance(horizon, str) else horizon
    lifted = norm2(system) if stable else math.inf
    norms = (
        (norm2(system, samples), norm_inf(system, samples))
        if samples is not None
        else (lifted, norm_inf(system) if stable else lifted)
    )
    margin = gain_margin(system) if stable and system.inputs == system.outputs else None
    return PeriodicAnalysis(settings, stable, rate, len(steps), samples, *norms, lifted, margin, system)
