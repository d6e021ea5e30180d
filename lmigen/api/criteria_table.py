"""The table that compares criteria, in its output formats."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ..codegen.escaping import in_csv, in_latex
from ..runtime.base.errors import unknown
from ..runtime.base.files import write_text
from ..runtime.output.figures import caption, save_figure
from ..runtime.output.notebook import markdown_table, with_notes
from ..runtime.output.table import Table, aligned
from ..runtime.proof.claim import Claim
from ..runtime.search.extreme import Bound
from ..runtime.search.unstable_side import UnstableSide

ENDINGS = {".txt": "text", ".md": "markdown", ".csv": "csv", ".tex": "latex"}


@dataclass(frozen=True)
class Contender:
    """One criterion's searches. `unknowns` is None if it certified nothing."""

    criterion: str
    bounds: Table[Bound]
    unknowns: int | None
    seconds: float

    @property
    def claim(self) -> Claim | None:
        return next((bound.claim for bound in self.bounds if bound.claim), None)

    @property
    def label(self) -> str:
        """Its name in a table or a plot, where a hand-written LMI must not pass for a proof of stability."""
        hand_written = self.claim is not None and not self.claim.derived
        return f"{self.criterion} (hand-written, proves no stability)" if hand_written else self.criterion

    def legends(self) -> list[str]:
        """What its values prove."""
        return list(dict.fromkeys(bound.claim.legend() for bound in self.bounds if bound and bound.claim))

    def caveats(self) -> list[str]:
        """What must be said of it even where there is room for cells only. Plain stability needs nothing."""
        if self.claim is None:
            return []
        subject, first = self.claim.subject, self.bounds[0]
        plain = self.claim.is_plain and self.claim.covers_all_up_to(first.name, first.direction)
        return [] if plain and len(subject.lines()) == 1 else [*subject.lines(), *self.legends()]


@dataclass(frozen=True, repr=False)
class Comparison:
    """A row for each criterion, a column for each entry of `settings`, and the first unstable values if sought."""

    name: str
    settings: tuple[dict[str, int | float], ...]
    rows: tuple[Contender, ...]
    unstable_sides: tuple[UnstableSide, ...] | None

    @property
    def unstable_from(self) -> tuple[int | float | None, ...] | None:
        """For each column, the first value at which a witness of instability was found."""
        return None if self.unstable_sides is None else tuple(side.value for side in self.unstable_sides)

    @property
    def _unstable_heading(self) -> str:
        """The longest one, so that a caveat of any column is shown."""
        return max((side.heading for side in self.unstable_sides or ()), key=len, default="")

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
            [row.label, *(bound.summary for bound in row.bounds), str(row.unknowns or ""), f"{row.seconds:.2f}"]
            for row in self.rows
        ]
        if self.unstable_sides is not None:
            lines.append([self._unstable_heading, *(side.cell for side in self.unstable_sides), "", ""])
        return lines

    def notes(self) -> list[str]:
        """The lines below the table: the system, and what the values of each criterion prove."""
        subjects = (line for row in self.rows if row.claim for line in row.claim.subject.lines())
        provers: dict[str, list[str]] = {}
        for row in self.rows:
            for legend in row.legends():
                provers.setdefault(legend, []).append(row.criterion)
        legends = [f"Proved by {', '.join(names)}: {legend}" for legend, names in provers.items()]
        return [*dict.fromkeys(subjects), *legends]

    def render(self, format: str = "text") -> str:
        """The table and its notes as "text", "markdown", "csv" or "latex"."""
        if format == "text":
            return "\n".join([aligned(self.cells()), *self.notes()])
        if format == "markdown":
            return with_notes(markdown_table(self.cells()), self.notes())
        if format == "csv":
            return self._csv()
        if format == "latex":
            return self._latex()
        raise unknown("format", format, ENDINGS.values())

    def _csv(self) -> str:
        """A CSV file has no room below its table, so caveats get a last column."""
        head, *body = self.cells()
        caveats = [" | ".join(row.caveats()) for row in self.rows]
        if any(caveats):
            head = [*head, "caveats"]
            body = [[*line, caveat] for line, caveat in zip_longest(body, caveats, fillvalue="")]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([head, *([in_csv(line[0]), *line[1:]] for line in body)])
        return text.getvalue().rstrip("\n")

    def _latex(self) -> str:
        lines = self.cells()
        head, *body = ("{}" + " & ".join(map(in_latex, line)) + " \\\\" for line in lines)
        opening = f"\\begin{{tabular}}{{l{'r' * (len(lines[0]) - 1)}}}"
        notes = [f"\\par{{\\footnotesize {in_latex(note)}}}" for note in self.notes()]
        return "\n".join([opening, "\\hline", head, "\\hline", *body, "\\hline", "\\end{tabular}", *notes])

    def figure(self) -> Any:
        from ..runtime.output.bounds_figure import bounds_figure

        curves = {row.label: row.bounds.values for row in self.rows}
        single = self.varying[0] if len(self.varying) == 1 else None
        places = [column[single] for column in self.settings] if single else self.cells()[0][1:-2]
        figure = bounds_figure(
            single or "", places, self.cells()[0][0], curves, self.unstable_from, self._unstable_heading
        )
        open_ended = [row.criterion for row in self.rows if any(bound.is_open_ended for bound in row.bounds)]
        further = [f"Some searches ended early, so {', '.join(open_ended)} may reach further."] if open_ended else []
        caption(figure, [*self.notes(), *further])
        return figure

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
        return {
            "searched": self.name,
            "settings": self.settings,
            "criteria": rows,
            "unstable_from": self.unstable_from,
            "unstable_sides": self.unstable_sides and [side.to_json() for side in self.unstable_sides],
        }

    def _repr_markdown_(self) -> str:
        return self.render("markdown")

    def __bool__(self) -> bool:
        return any(bound for row in self.rows for bound in row.bounds)

    def __repr__(self) -> str:
        return self.render()
