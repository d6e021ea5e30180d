"""A system and a criterion together, and which of them each setting belongs to."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, product
from pathlib import Path
from typing import Any, TypeAlias

from .resolve import CriterionLike, Family
from .runtime.averaging import term_counts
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
_DELAYS = ("h", "h1", "h2")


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


def share_out(
    system: System, settings: Settings, wanted: Collection[str], *, averaging: bool = False
) -> tuple[Model, Settings]:
    """The system at these settings, and the `wanted` ones among them. The system's file may supply those too.

    Unless it is wanted for `averaging`, a system in that form becomes an ordinary one at the given eps.
    """
    known = [*wanted, *system.parameters, *["eps"] * (system.model().form == "averaging")]
    for name in (name for name in settings if name not in known):
        raise unknown("setting", name, known)
    overrides = {name: value for name, value in settings.items() if name in system.parameters}
    replaced = {"h1", "h2"} if "h" in settings else {"h"} if settings.keys() & {"h1", "h2"} else set()
    defaults = {name: value for name, value in system.parameters_at(**overrides).items() if name not in replaced}
    model, values = system.model(**overrides), defaults | settings
    for name in (name for name in _DELAYS if name in wanted and name in values and system.depends_on(name)):
        raise InputError(f"the matrices depend on {name}, which is also a delay; give that parameter another name")
    if model.form == "averaging" and not averaging:
        if "eps" not in values:
            raise InputError('a system with form = "averaging" needs a value for eps, as in eps=0.05')
        model = model.at_eps(values["eps"])
    return model, {name: value for name, value in values.items() if name in wanted}


def makes_table(settings: Mapping[str, Any]) -> bool:
    return any(isinstance(value, Iterable) and not isinstance(value, str) for value in settings.values())


def model_and_settings(
    system: SystemLike, settings: Mapping[str, Any], wanted: Collection[str]
) -> tuple[Model, Settings]:
    for name in (name for name, value in settings.items() if isinstance(value, list)):
        raise InputError(f"{name} takes a single value here")
    return share_out(as_system(system), exact_settings(settings), wanted)


def delay_bounds(settings: Settings, *, whole: bool = True) -> tuple[Fraction, Fraction]:
    """The range of the delay, from h or from h1 and h2."""
    names = settings.keys() & {"h", "h1", "h2"}
    if names not in ({"h"}, {"h1", "h2"}):
        raise InputError("give either a constant delay, as in h=3, or its bounds, as in h1=1 h2=5")
    low, high = (settings["h"],) * 2 if "h" in names else (settings["h1"], settings["h2"])
    if not 0 <= low <= high or (whole and max(low.denominator, high.denominator) > 1):
        raise InputError(f"the delays must be {'whole ' * whole}numbers with 0 <= h1 <= h2")
    return low, high


@dataclass(frozen=True)
class Problem:
    system: System
    family: Family
    solver: str | None = None

    @staticmethod
    def of(system: SystemLike, criterion: CriterionLike, solver: str | None = None) -> Problem:
        return Problem(as_system(system), Family.of(criterion), solver)

    def kind(self, name: str) -> str:
        """Whether a setting of the criterion or a parameter of the system is "integer" or "real"."""
        kinds = (
            dict.fromkeys([*self.system.parameters, *["eps"] * (self.system.model().form == "averaging")], "real")
            | self.family.default.kinds
        )
        if name not in kinds:
            raise unknown("setting", name, kinds)
        return kinds[name]

    def split(self, settings: Settings) -> tuple[Checker, Model, Settings]:
        """The code and the system for these settings, and the criterion's share of them."""
        default = self.family.default
        model, own = share_out(self.system, settings, default.kinds, averaging=default.about["system"] == "averaging")
        if model.form == "averaging":
            own = {name: Fraction(count) for name, count in term_counts(model).items() if name in default.kinds} | own
        return self.family.checker(own), model, own

    def require(self, settings: Settings) -> None:
        """Refuse bad settings without solving anything."""
        checker, model, own = self.split(settings)
        checker.require(model, checker.complete(own))

    def check(self, settings: Settings) -> Result:
        checker, model, own = self.split(settings)
        return replace(decide(checker, model, own, self.solver), settings=shown(own | settings))

    def allows(self, settings: Settings, name: str, value: Fraction) -> bool:
        try:
            self.require(settings | {name: value})
        except InputError:
            return False
        return True
