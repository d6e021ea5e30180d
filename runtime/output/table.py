"""Results for several values of the settings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar, runtime_checkable

from .notebook import markdown_table, with_notes


class Row(Protocol):
    @property
    def settings(self) -> Mapping[str, int | float]: ...

    def cells(self) -> dict[str, str]: ...

    def to_json(self) -> dict[str, Any]: ...


@runtime_checkable
class Noted(Protocol):
    """A row that needs more than its cells to be read rightly."""

    def notes(self) -> list[str]: ...


R = TypeVar("R", bound=Row, covariant=True)


@dataclass(frozen=True, repr=False)
class Table(Generic[R]):
    """A sequence of rows. It is true in a test only if every row is."""

    rows: tuple[R, ...]

    @property
    def values(self) -> list[Any]:
        """The value that each row of a search found."""
        return [getattr(row, "value", None) for row in self.rows]

    def notes(self) -> list[str]:
        """The lines below the table: those of all its rows, each once."""
        rows: Sequence[object] = self.rows
        return list(dict.fromkeys(note for row in rows if isinstance(row, Noted) for note in row.notes()))

    def to_json(self) -> dict[str, Any]:
        return {"rows": [row.to_json() for row in self.rows]}

    def __getitem__(self, place: int) -> R:
        return self.rows[place]

    def __iter__(self) -> Iterator[R]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __bool__(self) -> bool:
        return all(self.rows)

    def _repr_markdown_(self) -> str:
        return with_notes(markdown_table(self._lines()), self.notes())

    def __repr__(self) -> str:
        return "\n".join([aligned(self._lines()), *self.notes()])

    def _lines(self) -> list[list[str]]:
        records = [{name: str(value) for name, value in row.settings.items()} | row.cells() for row in self.rows]
        keys = list(dict.fromkeys(key for record in sorted(records, key=len, reverse=True) for key in record))
        return [keys, *([record.get(key, "") for key in keys] for record in records)]


def aligned(lines: Sequence[Sequence[str]]) -> str:
    """Cells as columns of plain text."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
