"""A system and a criterion together, and which of them each setting belongs to."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, product
from pathlib import Path
from typing import Any, TypeAlias

from .resolve import CriterionLike, checker_for
from .runtime.checker import Checker, Settings
from .runtime.decide import decide
from .runtime.errors import InputError, located, unknown
from .runtime.numbers import plain
from .runtime.results import Result
from .runtime.systems.expressions import number_from
from .runtime.systems.model import Model
from .runtime.systems.readers import load
from .runtime.systems.system import System

SystemLike: TypeAlias = System | str | Path

MAX_ROWS = 100_000


def as_system(system: SystemLike) -> System:
    if not isinstance(system, System | str | Path):
        raise InputError(f"expected a System or the name of a system file, got {type(system).__name__}")
    return system if isinstance(system, System) else load(system)


def exact_settings(settings: Mapping[str, Any]) -> Settings:
    exact = {}
    for name, value in settings.items():
        with located(name):
            exact[name] = number_from(value)
    return exact


def combinations(settings: Mapping[str, Any]) -> list[Settings]:
    """One row of settings for each combination of the values that are given as lists."""
    columns = [_column(value) for value in settings.values()]
    count = math.prod(map(len, columns))
    if not 1 <= count <= MAX_ROWS:
        raise InputError(f"a table must have 1 to {MAX_ROWS} rows, not {count}")
    return [exact_settings(dict(zip(settings, row, strict=True))) for row in product(*columns)]


def _column(value: Any) -> Collection[Any]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    return value if isinstance(value, Collection) else list(islice(value, MAX_ROWS + 1))


def shown(settings: Settings) -> dict[str, int | float]:
    return {name: plain(value) for name, value in settings.items()}


@dataclass(frozen=True)
class Problem:
    system: System
    checker: Checker
    solver: str | None = None

    @staticmethod
    def of(system: SystemLike, criterion: CriterionLike, solver: str | None = None) -> Problem:
        return Problem(as_system(system), checker_for(criterion), solver)

    def kind(self, name: str) -> str:
        """Whether a setting of the criterion or a parameter of the system is "integer" or "real"."""
        kinds = dict.fromkeys(self.system.parameters, "real") | self.checker.kinds
        if name not in kinds:
            raise unknown("setting", name, kinds)
        return kinds[name]

    def split(self, settings: Settings) -> tuple[Model, Settings]:
        """The system at these settings, and the criterion's share of them. The file may supply the latter too."""
        for name in settings:
            self.kind(name)
        in_file = self.system.parameters
        overrides = {name: value for name, value in settings.items() if name in in_file}
        replaced = {"h1", "h2"} if "h" in settings else {"h"} if settings.keys() & {"h1", "h2"} else set()
        defaults = {
            name: value for name, value in self.system.parameters_at(**overrides).items() if name not in replaced
        }
        own = {name: value for name, value in (defaults | settings).items() if name in self.checker.kinds}
        return self.system.model(**overrides), own

    def require(self, settings: Settings) -> None:
        """Refuse bad settings without solving anything."""
        model, own = self.split(settings)
        self.checker.require(model, self.checker.complete(own))

    def check(self, settings: Settings) -> Result:
        model, own = self.split(settings)
        return replace(decide(self.checker, model, own, self.solver), settings=shown(own | settings))

    def allows(self, settings: Settings, name: str, value: Fraction) -> bool:
        try:
            self.require(settings | {name: value})
        except InputError:
            return False
        return True
