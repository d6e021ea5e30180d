"""The norm of a periodic system against a parameter, and against a feedback gain (Orłowski, Figures 3 and 4)."""

import math
from collections.abc import Sequence
from typing import Any

from ..base.errors import InputError
from ..output.figures import legend, panels
from .analysis import PeriodicAnalysis
from .norms import norm2
from .precision import or_nan


def _varying(rows: Sequence[PeriodicAnalysis]) -> list[str]:
    return [name for name in rows[0].settings if len({row.settings[name] for row in rows}) > 1]


def _gaps(values: Sequence[float | None]) -> list[float]:
    return [value if value and value < math.inf else math.nan for value in values]


def parameter_figure(rows: Sequence[PeriodicAnalysis]) -> Any:
    if len(_varying(rows)) != 1:
        raise InputError("a plot against a parameter needs exactly one list or range, as in dwell=3..20")
    [name] = _varying(rows)
    rows = sorted(rows, key=lambda row: row.settings[name])
    places, horizon = [row.settings[name] for row in rows], rows[0].horizon
    figure, axes = panels(1 + bool(rows[0].system), 2.6)
    if rows[0].system:
        over = ", finite horizon" if horizon else ""
        axes[0].semilogy(places, _gaps([row.norm2 if row else None for row in rows]), label=f"2-norm{over}")
        axes[0].semilogy(
            places, _gaps([row.norm_inf if row else None for row in rows]), ":", label=f"$\\infty$-norm{over}"
        )
        if horizon:
            lifted = _gaps([row.lifted_norm2 for row in rows])
            axes[0].semilogy(places, lifted, "s", markersize=3, fillstyle="none", label="2-norm by lifting")
        axes[0].set_ylabel("norm, where stable")
        legend(axes[0])
    axes[-1].plot(places, [row.growth for row in rows], ".-", color="0.3", markersize=3)
    axes[-1].axhline(1, color="C3", linewidth=0.8)
    axes[-1].set(xlabel=name, ylabel="growth per step")
    return figure


def feedback_figure(rows: Sequence[PeriodicAnalysis], gains: Sequence[float]) -> Any:
    figure, [panel] = panels(1, 3.6)
    stable = []
    for place, row in enumerate(rows):
        if row.system is None:
            raise InputError("a plot against the feedback gain needs the matrices B and C")
        norms = _gaps([or_nan(norm2, row.system.feedback(-gain), row.horizon) for gain in gains])
        stable += [norm for gain, norm in zip(gains, norms, strict=True) if gain < (row.gain_margin or 0) and norm > 0]
        label = ", ".join(f"{name} = {row.settings[name]}" for name in _varying(rows))
        panel.semilogy(gains, norms, color=f"C{place % 10}", label=label)
        if row.gain_margin and row.gain_margin <= max(gains):
            panel.axvline(row.gain_margin, color=f"C{place % 10}", linestyle="--", linewidth=0.8)
    if stable:
        panel.set_ylim(min(stable) / 2, max(stable) * 100)
    over = f", horizon {rows[0].horizon}" if rows[0].horizon else ""
    panel.set(xlabel="gain $m$ in $u = -m\\,y$ (dashed: gain margin)", ylabel=f"2-norm of the closed loop{over}")
    legend(panel)
    return figure
