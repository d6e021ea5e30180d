"""The table that compares criteria, in its output formats."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..codegen.escaping import in_csv, in_latex
from ..runtime.base.errors import unknown
from ..runtime.base.files import write_text
from ..runtime.output.figures import save_figure
from ..runtime.output.notebook import markdown_table
from ..runtime.output.table import Table, aligned
from ..runtime.search.extreme import Bound

ENDINGS = {".txt": "text", ".md": "markdown", ".csv": "csv", ".tex": "latex"}


@dataclass(frozen=True)
class Contender:
    """One criterion's searches. `unknowns` is None if it certified nothing."""

    criterion: str
    bounds: Table[Bound]
    unknowns: int | None
    seconds: float


@dataclass(frozen=True, repr=False)
class Comparison:
    """A row for each criterion, a column for each entry of `settings`, and the first unstable values if sought."""

    name: str
    settings: tuple[dict[str, int | float], ...]
    rows: tuple[Contender, ...]
    unstable_from: tuple[int | float | None, ...] | None

    @property
    def varying(self) -> list[str]:
        return [
            name
            for name in self.settings[0]
            if len({column[name] for column in self.settings}) > 1 or len(self.settings) == 1
        ]

    def cells(self) -> list[list[str]]:
        heads = [" ".join(f"{name}={column[name]}" for name in self.varying) or self.name for column in self.settings]
        lines = [
            [
                f"{'largest' if self.rows[0].bounds[0].direction > 0 else 'smallest'} {self.name}",
                *heads,
                "variables",
                "seconds",
            ]
        ]
        lines += [
            [row.criterion, *(bound.summary for bound in row.bounds), str(row.unknowns or ""), f"{row.seconds:.2f}"]
            for row in self.rows
        ]
        if self.unstable_from is not None:
            lines.append(
                [
                    "unstable from",
                    *("not found" if value is None else str(value) for value in self.unstable_from),
                    "",
                    "",
                ]
            )
        return lines

    def render(self, format: str = "text") -> str:
        """The table as "text", "markdown", "csv" or "latex"."""
        head, *body = lines = self.cells()
        if format == "text":
            return aligned(lines)
        if format == "markdown":
            return markdown_table(lines)
        if format == "csv":
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows([head, *([in_csv(line[0]), *line[1:]] for line in body)])
            return text.getvalue().rstrip("\n")
        if format != "latex":
            raise unknown("format", format, ENDINGS.values())
        texts = ["{}" + " & ".join(map(in_latex, line)) + " \\\\" for line in lines]
        return "\n".join(
            [
                f"\\begin{{tabular}}{{l{'r' * (len(head) - 1)}}}",
                "\\hline",
                texts[0],
                "\\hline",
                *texts[1:],
                "\\hline",
                "\\end{tabular}",
            ]
        )

    def figure(self) -> Any:
        from ..runtime.output.bounds_figure import bounds_figure

        curves = {row.criterion: row.bounds.values for row in self.rows}
        single = self.varying[0] if len(self.varying) == 1 else None
        places = [column[single] for column in self.settings] if single else self.cells()[0][1:-2]
        return bounds_figure(single or "", places, self.cells()[0][0], curves, self.unstable_from)

    def save(self, path: str | Path) -> None:
        """Write the table (.txt, .md, .csv, .tex) or a plot (.png, .svg, .pdf)."""
        if (ending := Path(path).suffix.lower()) in ENDINGS:
            write_text(path, self.render(ENDINGS[ending]) + "\n")
        else:
            save_figure(self.figure, path, others=list(ENDINGS))

    def to_json(self) -> dict[str, Any]:
        rows = [
            {"criterion": row.criterion, "values": row.bounds.values, "unknowns": row.unknowns, "seconds": row.seconds}
            | row.bounds.to_json()
            for row in self.rows
        ]
        return {"searched": self.name, "settings": self.settings, "criteria": rows, "unstable_from": self.unstable_from}

    def _repr_markdown_(self) -> str:
        return self.render("markdown")

    def __bool__(self) -> bool:
        return any(bound for row in self.rows for bound in row.bounds)

    def __repr__(self) -> str:
        return self.render()
