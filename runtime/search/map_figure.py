"""The verdicts over two settings, each as a marker at the point that was checked."""

from collections.abc import Sequence
from typing import Any

from matplotlib.ticker import MaxNLocator

from ..output.figures import literal, panels
from ..proof.results import Result, Verdict

_LOOKS = {
    Verdict.CERTIFIED: {"marker": "o", "color": "#2b7bba"},
    Verdict.INFEASIBLE: {"marker": "x", "color": "#8c8c8c"},
    Verdict.UNDECIDED: {"marker": "^", "color": "#f28e2b"},
}
_MOST_TICKS = 12


def map_figure(results: Sequence[Result], across: str, up: str) -> Any:
    """Nothing is known between the points, so no area is coloured."""
    figure, [panel] = panels(1, 4)
    xs, ys = (sorted({result.settings[name] for result in results}) for name in (across, up))
    diameter = min(8, max(1, 180 / max(len(xs), len(ys))))  # in points, so that neighbours stay apart
    for verdict, look in _LOOKS.items():
        points = [(result.settings[across], result.settings[up]) for result in results if result.verdict == verdict]
        if points:
            panel.scatter(*zip(*points, strict=True), s=diameter**2, label=verdict, zorder=2, **look)
    for axis, values in ((panel.xaxis, xs), (panel.yaxis, ys)):
        if len(values) <= _MOST_TICKS:
            axis.set_ticks(values)
        else:
            whole = all(isinstance(value, int) for value in values)
            axis.set_major_locator(MaxNLocator(integer=whole, steps=[1, 2, 5, 10]))
    panel.set(xlabel=across, ylabel=up, title=literal(results[0].criterion))
    panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small", markerscale=8 / diameter)
    return figure
