"""System files, by their ending."""

import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError, located
from ..files import parse_decimal, parse_json, read_text
from .system import System, from_table


def _toml(path: Path) -> Any:
    text = read_text(path)
    try:
        return tomllib.loads(text, parse_float=parse_decimal)
    except RecursionError:
        raise InputError("the TOML is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"not valid TOML: {str(error).partition(';')[0]}") from None


_READERS: dict[str, Callable[[Path], Any]] = {".toml": _toml, ".json": lambda path: parse_json(read_text(path))}


def load(path: str | Path) -> System:
    """Read a system from a TOML or JSON file."""
    path = Path(path)
    with located(path):
        if path.suffix.lower() not in _READERS:
            raise InputError(f"a system file must end in {', '.join(_READERS)}")
        table = _READERS[path.suffix.lower()](path)
    return from_table(table, str(path))
