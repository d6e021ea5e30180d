"""The verdicts over two settings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..output.figures import panels
from ..proof.results import Result, Verdict

_COLOURS = {Verdict.CERTIFIED: "#2b7bba", Verdict.INFEASIBLE: "#d9d9d9", Verdict.UNDECIDED: "#f28e2b"}


def map_figure(results: Sequence[Result], across: str, up: str) -> Any:
    figure, [panel] = panels(1, 4)
    xs, ys = (sorted({result.settings[name] for result in results}) for name in (across, up))
    cells = np.full((len(ys), len(xs)), np.nan)
    for result in results:
        cells[ys.index(result.settings[up]), xs.index(result.settings[across])] = list(_COLOURS).index(result.verdict)
    panel.grid(False)
    panel.pcolormesh(xs, ys, cells, shading="nearest", cmap=ListedColormap(list(_COLOURS.values())), vmin=0, vmax=2)
    for axis, values in ((panel.xaxis, xs), (panel.yaxis, ys)):
        axis.set_major_locator(
            MaxNLocator(integer=all(isinstance(value, int) for value in values), steps=[1, 2, 5, 10])
        )
    panel.set(xlabel=across, ylabel=up, title=results[0].criterion.replace("$", "\\$"))
    seen = [
        Patch(color=colour, label=verdict)
        for verdict, colour in _COLOURS.items()
        if any(r.verdict == verdict for r in results)
    ]
    panel.legend(handles=seen, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return figure
