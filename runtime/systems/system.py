"""A system as its user describes it, with parameters that can still be set."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, located, unknown
from ..numbers import exact
from .expressions import Value, concatenated, evaluate, number_from
from .model import SHAPES, Model

_CHOICES = {"time": ("discrete", "continuous")}
_KEYS = (*SHAPES, *_CHOICES, "parameters")


class System:
    """A system, from the same keys as a system file.

    A matrix is an array, nested lists, or a string in MATLAB style that may use the parameters.

    Examples
    --------
    >>> system = System(A="[0.8 0; 0 a]", Ad=[[-0.1, 0], [-0.1, -0.1]], parameters={"a": 0.97})
    >>> system.model(a=0.91).matrices["A"][1, 1]
    Fraction(91, 100)
    """

    def __init__(self, A: Any = None, Ad: Any = None, B: Any = None, *, name: str = "", **keys: Any) -> None:
        given = {key: value for key, value in {"A": A, "Ad": Ad, "B": B, **keys}.items() if value is not None}
        self.name = name
        with located(name):
            self._keys = known_keys(given, _KEYS)
            for key, choices in _CHOICES.items():
                if str(self._keys.setdefault(key, choices[0])) not in choices:
                    raise unknown(key, str(self._keys[key]), choices)
            self._parameters = _named(self._keys.get("parameters", {}), "parameters")
        self._default = self._evaluate({})

    @cached_property
    def parameters(self) -> dict[str, Fraction]:
        """The value of each parameter that is a single number."""
        return self.parameters_at()

    def parameters_at(self, /, **parameters: Any) -> dict[str, Fraction]:
        """The same after setting some of them, since later ones may be computed from earlier ones."""
        with located(self.name):
            values = self._names(parameters)
        return {name: values[name].number for name in self._parameters if values[name].array.size == 1}

    def model(self, /, **parameters: Any) -> Model:
        """The exact matrices, with some parameters set to other values."""
        for name in parameters.keys() - self._parameters.keys():
            raise unknown("parameter", name, self._parameters)
        return self._evaluate(parameters) if parameters else self._default

    def _names(self, overrides: Mapping[str, Any]) -> dict[str, Value]:
        names: dict[str, Value] = {}
        for name, default in self._parameters.items():
            with located(name):
                source = overrides.get(name, default)
                names[name] = Value.of(number_from(source)) if isinstance(source, float) else value_of(source, names)
        return names

    def _evaluate(self, overrides: Mapping[str, Any]) -> Model:
        with located(self.name):
            names, values = self._names(overrides), {}
            for key in (key for key in SHAPES if key in self._keys):
                with located(key):
                    values[key] = value_of(self._keys[key], names, column=key == "B")
            if "A" not in values:
                raise InputError("the system has no matrix A")
            matrices = {key: value.array for key, value in values.items()}
            return Model(matrices, self._keys["time"], any(value.rounded for value in values.values()))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{key}: {m.shape[0]}x{m.shape[1]}" for key, m in self._default.matrices.items())
        return f"<System {self.name + ' ' if self.name else ''}({self._default.time} time; {sizes})>"


def from_table(table: Any, name: str = "") -> System:
    """A system from the content of a file."""
    with located(name):
        keys = known_keys(table, _KEYS)
    return System(name=name, **keys)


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
    return concatenated(
        [
            [evaluate(entry, names) if isinstance(entry, str) else Value.of(exact(entry)) for entry in row]
            for row in rows
        ]
    )


def _named(table: Any, key: str) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"{key} must be a table of names and values")
    for name in table:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", str(name)):
            raise InputError(
                f"{key}: {str(name)[:40]!r} is not a name: use a letter, then letters, digits or underscores"
            )
    return dict(table)
