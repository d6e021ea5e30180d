"""Exact analysis of periodic systems."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..problem.opening import SystemLike, reads_system
from ..problem.plant import Plant
from ..problem.settings import combinations, makes_table, shown
from ..runtime.base.errors import InputError
from ..runtime.output.figures import caption, save_figure
from ..runtime.output.table import Table
from ..runtime.periodic.analysis import PeriodicAnalysis, analyse
from ..runtime.proof.checker import Settings
from ..runtime.systems.delays import bounds_of
from ..runtime.systems.model import Model


@dataclass(frozen=True, repr=False)
class PeriodicTable(Table[PeriodicAnalysis]):
    def figure(self, gains: Sequence[float] | None = None) -> Any:
        """The norms against the setting that varies, or with `gains` those of the loops u = -m y against m."""
        from ..runtime.periodic.figures import feedback_figure, parameter_figure

        figure = parameter_figure(self.rows) if gains is None else feedback_figure(self.rows, list(map(float, gains)))
        caption(figure, ["Computed in floating point, at separate points.", *self.notes()])
        return figure

    def plot(self, path: str | Path, gains: Sequence[float] | None = None) -> None:
        """Write `figure` as PNG, SVG or PDF."""
        save_figure(lambda: self.figure(gains), path)


def known_delays(model: Model, settings: Settings) -> dict[str, int]:
    if model.time != "discrete":
        raise InputError(f"periodic analysis is for discrete time, and the system is in {model.time} time")
    for term in model.equation_terms:
        if missing := sorted(term.delays - settings.keys()):
            raise InputError(f"the system has a matrix {term.name}, so it needs a constant delay, as in {missing[0]}=3")
    return {letter: int(low) for letter, (low, _) in bounds_of(model.delays, settings).items()}


@reads_system
def periodic_table(system: SystemLike, /, *, horizon: int | str | None = None, **settings: Any) -> PeriodicTable:
    """Run `periodic` for every combination of the settings that are given as lists.

    Returns
    -------
    PeriodicTable
        A `PeriodicAnalysis` for each combination, with `figure()` and `plot(path)`.

    Examples
    --------
    >>> from lmigen import System
    >>> [row.stable for row in periodic_table(System(A=-0.8, Ad=0.25), h=[1, 2])]
    [False, True]
    """
    if isinstance(horizon, str) and horizon != "auto":
        raise InputError(f"the horizon must be a whole number or auto, got {horizon!r}")
    plant, settings = Plant.of(system, settings)
    rows = []
    for row in combinations(settings):
        model, own = plant.at(row, constant=True)
        found = analyse(model, known_delays(model, own), horizon, shown(own | row))
        rows.append(replace(found, subject=plant.subject(model, {}, ports=model.has_ports)))
    return PeriodicTable(tuple(rows))


@reads_system
def periodic(system: SystemLike, /, *, horizon: int | str | None = None, **settings: Any) -> PeriodicAnalysis:
    """The stability, the norms and the feedback margins of a periodic or constant system, by lifting.

    Parameters
    ----------
    horizon
        Take the two norms over this many samples from k = 0, or "auto" for the running-horizon estimate.
    **settings
        Parameters of the system, `eps` for the form for averaging, and a constant delay `h`.

    Returns
    -------
    PeriodicAnalysis
        True in a test if the system is stable. `proved` says whether that rests on ball arithmetic.

    Examples
    --------
    >>> from lmigen import System
    >>> result = periodic(System(A=0.5, B=1, C=1))
    >>> result.stable, round(result.norm2, 6), round(result.gain_margin, 5)
    (True, 2.0, 1.5)
    """
    if makes_table(settings):
        raise InputError("periodic takes single values; periodic_table takes lists")
    return periodic_table(system, horizon=horizon, **settings)[0]
