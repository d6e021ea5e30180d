"""The keys and values of a system's description."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, unknown
from ..numbers import exact
from .expressions import Value, concatenated, evaluate, number_from


def known_keys(table: Any, known: tuple[str, ...]) -> dict[str, Any]:
    """A table with its keys in their standard spelling: A_d and ad are Ad."""
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table with keys such as {known[0]} and {known[1]}")
    standard = {key.lower(): key for key in known}
    result: dict[str, Any] = {}
    for key, value in table.items():
        name = standard.get(str(key).strip().lower().replace("_", ""))
        if name is None:
            raise unknown("key", str(key), known)
        if name in result:
            raise InputError(f"{name} is given twice, once as {key}")
        result[name] = value.copy() if isinstance(value, np.ndarray) else value
    return result


def named(table: Any, key: str) -> dict[str, Any]:
    """A table whose keys are names of the user's choice."""
    if not isinstance(table, Mapping):
        raise InputError(f"{key} must be a table of names and values")
    for name in table:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", str(name)):
            raise InputError(
                f"{key}: {str(name)[:40]!r} is not a name: use a letter, then letters, digits or underscores"
            )
    return dict(table)


def value_of(source: Any, names: Mapping[str, Value], *, column: bool = False) -> Value:
    """A matrix from text, a number, an array or nested lists. A flat list is a row, or a column if `column`."""
    if isinstance(source, str):
        return evaluate(source, names)
    source = source.tolist() if hasattr(source, "tolist") else source
    if not isinstance(source, list | tuple):
        return Value.of(exact(source))
    rows = [row.tolist() if hasattr(row, "tolist") else row for row in source]
    if not any(isinstance(row, list | tuple) for row in rows):
        rows = [[entry] for entry in rows] if column else [rows]
    if not rows or not all(isinstance(row, list | tuple) and row for row in rows):
        raise InputError("expected a matrix: a list of rows, each a list of numbers")
    return concatenated([[_entry(entry, names) for entry in row] for row in rows])


def parameter_value(source: Any, names: Mapping[str, Value]) -> Value:
    """As `value_of`, except that a single float stands for the decimal that it prints as."""
    return Value.of(number_from(source)) if isinstance(source, float) else value_of(source, names)


def _entry(entry: Any, names: Mapping[str, Value]) -> Value:
    return evaluate(entry, names) if isinstance(entry, str) else Value.of(exact(entry))
