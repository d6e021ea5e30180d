"""System files, by their ending. Each reader gives the table of keys that a TOML file would."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...base.errors import InputError, located
from ...base.files import parse_decimal, parse_json, read_text
from ..entries import choice, plain_key
from ..latex import assignments
from ..system import System, from_table
from .archives import read_mat, read_npz
from .script import read_script
from .spreadsheet import with_matrices


def _toml(path: Path) -> Any:
    text = read_text(path)
    try:
        return tomllib.loads(text, parse_float=parse_decimal)
    except RecursionError:
        raise InputError("the TOML is nested too deeply") from None
    except ValueError as error:
        hint = "; put LaTeX between single quotes" * ("\\begin" in text)
        raise InputError(f"not valid TOML: {str(error).partition(';')[0]}{hint}") from None


_READERS: dict[str, Callable[[Path], Any]] = {
    ".toml": lambda path: with_matrices(_toml(path), path.parent),
    ".json": lambda path: with_matrices(parse_json(read_text(path)), path.parent),
    ".mat": read_mat,
    ".npz": read_npz,
    ".m": read_script,
    ".tex": lambda path: assignments(read_text(path)),
}


def load(
    path: str | Path, *, time: str | None = None, let: Mapping[str, str] | Sequence[str] | str | None = None
) -> System:
    """Read a system from a .toml, .json, .mat, .npz, .m or .tex file. No file is ever run."""
    path = Path(path)
    with located(path):
        if path.suffix.lower() not in _READERS:
            hint = f'; one matrix is named from a TOML file, as in A = "{path.name}"' * (path.suffix.lower() == ".csv")
            raise InputError(f"a system file must end in {', '.join(_READERS)}{hint}")
        table = _READERS[path.suffix.lower()](path)
        if let:
            raise InputError("--let is not available for this file")
        if time is not None and isinstance(table, dict):
            key = next((key for key in table if plain_key(key) == "time"), "time")
            stated = choice("time", table.setdefault(key, time))
            if stated != choice("time", time):
                raise InputError(f"the file states {stated} time, but --time says {time}")
    return from_table(table, str(path))
