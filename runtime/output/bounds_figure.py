"""The certified bounds of several criteria, below the first unstable values."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.ticker import MaxNLocator

from .figures import legend, literal, panels

Values = Sequence[float | None]


def bounds_figure(
    across: str,
    places: Sequence[Any],
    title: str,
    curves: Mapping[str, Values],
    unstable: Values | None,
    unstable_label: str,
) -> Any:
    figure, [panel] = panels(1, 3.6)

    def gaps(values: Values) -> list[float]:
        return [math.nan if value is None else value for value in values]

    for number, (name, values) in enumerate(curves.items()):
        look = {"marker": "osD^vP"[number % 6], "fillstyle": "none", "markersize": 5 + 2 * (number % 3)}
        # Only the markers are results. The dots between them guide the eye.
        panel.plot(places, gaps(values), ":", linewidth=0.8, label=literal(name).lstrip("_"), **look)
    if unstable and any(value is not None for value in unstable):
        panel.plot(places, gaps(unstable), "kx:", linewidth=0.8, label=unstable_label)
    if all(isinstance(value, int | None) for values in curves.values() for value in values):
        panel.yaxis.set_major_locator(MaxNLocator(integer=True))
    if len(places) <= 15:
        panel.set_xticks(places)
    panel.set(xlabel=across, ylabel=title)
    legend(panel)
    return figure
