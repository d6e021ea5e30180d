"""System files, by their ending. Each comes down to the table of keys that a TOML file would give."""

import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ....generated.description import Description
from ...base.errors import InputError, located
from ...base.files import parse_decimal, parse_json, read_text
from ..entries import plain_key, stated_time
from ..latex import assignments
from ..meaning.let import Let, definitions, table_with
from ..own_keys import as_declared, declared_matrices
from ..system import System, from_table
from .spreadsheet import with_matrices


def _toml(path: Path) -> Any:
    text = read_text(path)
    try:
        return tomllib.loads(text, parse_float=parse_decimal)
    except RecursionError:
        raise InputError("the TOML is nested too deeply") from None
    except ValueError as error:
        hint = "; put LaTeX between single quotes" if "\\begin" in text else ""
        raise InputError(f"not valid TOML: {str(error).partition(';')[0]}{hint}") from None


_TABLES: dict[str, Callable[[Path], Any]] = {
    ".toml": lambda path: with_matrices(_toml(path), path.parent),
    ".json": lambda path: with_matrices(parse_json(read_text(path)), path.parent),
    ".tex": lambda path: assignments(read_text(path)),
}
"""Files that are written for lmigen: each key is a part of the system."""

_WORKSPACES = (".m", ".mat", ".npz")
"""Files that hold any variables, among which the system has to be found."""


def load(path: str | Path, *, time: str | None = None, let: Let = None) -> System:
    """Read a system from a .toml, .json, .tex, .m, .mat or .npz file. No file is ever run.

    Parameters
    ----------
    time
        "continuous" or "discrete", for a file that does not state its time. It is an error if it states the other.
    let
        The matrices of the system as expressions in the file's own variables, such as ``"Ad=B*K"``, a list of such
        texts, or ``{"Ad": "B*K"}``. Of the others, only A and Ad are then taken, by their names. Any other variable
        of a script, such as the input of a function, can be given a value in the same way.

    Returns
    -------
    System
        For a script or a workspace, ``system.model().assumed`` says how it was read. Where the file allows more than
        one reading, an `InputError` names the options that settle it.

    Examples
    --------
    >>> from importlib.resources import files
    >>> load(files("lmigen.examples") / "classic.toml", let="Ad=Ad/2").model().matrices["Ad"][0, 0]
    Fraction(-1, 20)
    """
    return read_system(Path(path), time, let, None)


def read_system(path: Path, time: str | None, let: Let, equation: Description | None) -> System:
    """`load`, or with a template's own `equation`, the matrices that it declares, by their names alone."""
    declared = () if equation is None else tuple(declared_matrices(equation))
    ending, given, assumed = path.suffix.lower(), definitions(let), ""
    with located(path):
        if ending in _WORKSPACES:
            table, assumed = _from_workspace(path, time, given, equation)
        elif ending in _TABLES:
            table = _with_time(_TABLES[ending](path), time)
            table = table_with(table, given, declared) if given else table
        else:
            hint = f'; one matrix is named from a TOML file, as in A = "{path.name}"' if ending == ".csv" else ""
            raise InputError(f"a system file must end in {', '.join([*_TABLES, *_WORKSPACES])}{hint}")
        if equation is not None:
            table = as_declared(table, equation)
    return from_table(table, str(path), assumed)


def _from_workspace(
    path: Path, time: str | None, let: dict[str, str], equation: Description | None
) -> tuple[dict[str, Any], str]:
    # Imported here, so that a TOML file does not wait for them.
    from ..meaning.decide import declared_table, system_table
    from .archives import read_archive
    from .script import read_script

    read = read_script if path.suffix.lower() == ".m" else read_archive
    if equation is None:
        workspace, matrices = read(path, let, ())
        return system_table(workspace, time, matrices or None)
    declared = tuple(declared_matrices(equation))
    workspace, matrices = read(path, {name: name for name in declared} | let, declared)
    return declared_table(workspace, time, matrices, equation.time)


def _with_time(table: Any, time: str | None) -> Any:
    if time is None or not isinstance(table, Mapping):
        return table
    key = next((key for key in table if plain_key(key) == "time"), "time")
    return {**table, key: stated_time(table.get(key), time)}
