"""What all figures share. They are drawn without pyplot, so they need no screen and leave no global state."""

import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.files import replacing

FORMATS = (".png", ".svg", ".pdf")
_CAPTION_WIDTH = 125  # letters
_CAPTION_LINE = 0.12  # inches


def panels(count: int, height: float = 2.0) -> tuple[Any, list[Any]]:
    """A figure with panels above each other that share their horizontal axis."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 0.7 + height * count), layout="constrained")
    axes = list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])
    for panel in axes:
        panel.grid(alpha=0.3)
    return figure, axes


def legend(panel: Any) -> None:
    """A legend beside the panel, if it has 2 to 12 entries."""
    if 1 < len(panel.get_legend_handles_labels()[0]) <= 12:
        panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def literal(words: str) -> str:
    """Words that matplotlib does not read as mathematics."""
    return words.replace("$", "\\$")


def caption(figure: Any, notes: Sequence[str]) -> None:
    """Write a result's notes below its figure, which grows to make room for them."""
    lines = [line for note in notes for line in textwrap.wrap(note, _CAPTION_WIDTH)]
    figure.set_figheight(figure.get_figheight() + _CAPTION_LINE * len(lines))
    figure.supxlabel(literal("\n".join(lines)), x=0.01, ha="left", fontsize=7, color="0.25")


def save_figure(draw: Callable[[], Any], path: str | Path, others: Sequence[str] = ()) -> None:
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: the file must end in one of {', '.join([*FORMATS, *others])}")
    figure = draw()
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150)
