"""The tables, examples and figures of the papers that lmigen follows, one paper a file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..runtime.base.errors import InputError, unknown
from ..runtime.output.figures import save_figure
from ..runtime.output.table import Table
from . import jbara, leite, orlowski, seuret
from .values import Recomputed

PAPERS = {"seuret": seuret, "leite": leite, "jbara": jbara, "orlowski": orlowski}


@dataclass(frozen=True, repr=False)
class Reproduction(Table[Recomputed]):
    """It is true in a test if every difference is explained."""

    figures: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        lines = []
        for paper in dict.fromkeys(row.paper for row in self.rows):
            rows = tuple(row for row in self.rows if row.paper == paper)
            reasons = [f"  {row.item}: {row.reason}" for row in rows if row.reason]
            lines += [paper, repr(Table(tuple(row.briefly() for row in rows))), *reasons, ""]
        counts = [sum(row.status == status for row in self.rows) for status in ("same", "explained", "unexplained")]
        return "\n".join([*lines, "{} values agree, {} differences are explained, {} are not.".format(*counts)])


def reproduce(
    paper: str | None = None, *, figures: str | Path | None = None, progress: Callable[[int, int], None] | None = None
) -> Reproduction:
    """Recompute the published values of "seuret", "leite", "jbara" or "orlowski", or of all four.

    With `figures`, the papers' plots are drawn into that folder.

    Returns
    -------
    Reproduction
        Each published value beside the computed one. It is true in a test if every difference has a known reason.
    """
    if paper is not None and (paper := paper.lower().replace("\u0142", "l")) not in PAPERS:
        raise unknown("paper", paper, PAPERS)
    chosen, rows, files = [paper] if paper else list(PAPERS), list[Recomputed](), []
    if figures is not None:
        try:
            Path(figures).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {figures}: {error.strerror}") from None
    for done, name in enumerate(chosen, start=1):
        rows += [value.within(PAPERS[name].CITATION) for value in PAPERS[name].values()]
        for label, draw in PAPERS[name].FIGURES.items() if figures is not None else ():
            files.append(Path(figures or "") / f"{name}-{label}.png")
            save_figure(draw, files[-1])
        if progress:
            progress(done, len(chosen))
    return Reproduction(tuple(rows), tuple(files))
