"""One matrix in a CSV file, as MATLAB, numpy and spreadsheets of any language save it."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError, located
from ...base.files import parse_decimal, read_text
from ...base.numbers import exact
from ..entries import plain_key
from ..evaluation.values import MAX_SIZE, Value, require_size

_DECIMAL = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?: */ *({_DECIMAL}))?", re.ASCII)
_LIKE_A_NUMBER = re.compile(r"[-+.,(=#]*\d|[+-]?(nan|inf)$|#[A-Z/0]+[!?]?$", re.IGNORECASE)

Row = tuple[int, list[str]]


def with_matrices(table: Any, folder: Path, key: str = "", depth: int = 0) -> Any:
    """The table with each name of a CSV file replaced by its matrix."""
    if isinstance(table, str) and table.strip().lower().endswith((".csv", ".tsv")):
        with located(f"{key}: {table[:200]}"):
            return csv_matrix(read_text(folder / table.strip()), any_width=plain_key(key) == "b")
    if isinstance(table, Mapping) and depth < 3:
        return {name: with_matrices(value, folder, name, depth + 1) for name, value in table.items()}
    if isinstance(table, list) and depth < 2:
        return [
            with_matrices(item, folder, key, depth + 1) if isinstance(item, Mapping | str) else item for item in table
        ]
    return table


def csv_matrix(text: str, *, any_width: bool = False) -> Value:
    """`any_width` says that no other matrix would expose a wrong number of columns."""
    lines = [(number, line) for number, line in enumerate(text.split("\n", 20 * MAX_SIZE), start=1) if line.strip()]
    while lines and _is_heading(lines[0][1]):
        del lines[0]
    data = "\n".join(line.strip() for _, line in lines)
    delimiter = next((mark for mark in ";\t|," if mark in re.sub(r'"[^"]*"', "", data)), " ")
    if len(lines) > 20 * MAX_SIZE - 1 or any(line.count(delimiter) > 40 * MAX_SIZE for _, line in lines):
        raise InputError(f"a matrix must have 1 to {MAX_SIZE} rows and columns")
    if delimiter == "," and any_width and all(re.fullmatch(r"[+-]?\d+(,\d+)?", line.strip()) for _, line in lines):
        raise InputError("a comma here may be a decimal comma or may separate two columns; write numbers such as 1.0")
    rows = _trimmed([(number, _cells(number, line, delimiter)) for number, line in lines])
    require_size((len(rows), max((len(cells) for _, cells in rows), default=0)))
    _require_one_decimal_mark(rows, delimiter)
    return Value(np.array([[_number(line, cell) for cell in cells] for line, cells in rows], dtype=object))


def _is_heading(line: str) -> bool:
    """A comment, a title, or the names of the columns."""
    cells = [cell.strip(" \"'") for cell in re.split(r"[;,\t|]", line[:10_000])]
    return line.lstrip().startswith(("# ", "%")) or not any(map(_LIKE_A_NUMBER.match, cells))


def _cells(number: int, line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"line {number}: {error}") from None
    return [cell.strip() for cell in cells]


def _trimmed(rows: list[Row]) -> list[Row]:
    """Without empty rows, empty columns at the sides, and a column of row names."""
    rows = [(line, cells) for line, cells in rows if any(cells)]
    start = min((next(place for place, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    names = [cells[start] for _, cells in rows]
    start += all(name[:1].isalpha() and not _LIKE_A_NUMBER.match(name) for name in names)
    width = max((place + 1 for _, cells in rows for place, cell in enumerate(cells) if cell), default=0)
    for line, cells in rows:
        if len(cells) < width or not all(cells[start:width]):
            raise InputError(f"line {line}: an entry is missing; each row needs {width - start} numbers")
    return [(line, cells[start:width]) for line, cells in rows]


def _require_one_decimal_mark(rows: list[Row], delimiter: str) -> None:
    commas, points = ([(line, cell) for line, cells in rows for cell in cells if mark in cell] for mark in ",.")
    grouped = delimiter != ";" and all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for _, cell in commas)
    if commas and (points or grouped):
        line, cell = commas[0]
        raise InputError(
            f"line {line}: the comma in {cell[:30]} may mark decimals or thousands; use decimal points only"
        )


def _number(line: int, cell: str) -> Any:
    with located(f"line {line}"):
        if not (match := _NUMBER.fullmatch(cell[:3000])):
            raise InputError(f"{cell[:30]!r} is not a finite number")
        top, bottom = (exact(parse_decimal(part.replace(",", "."))) for part in (match[1], match[2] or "1"))
        if not bottom or len(cell) > 3000:
            raise InputError(f"{cell[:30]!r} is not a finite number")
        return top / bottom
