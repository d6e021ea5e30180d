"""A generated module, with the settings and the systems that it accepts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import ModuleType
from typing import Any, TypeAlias

from ..base.errors import InputError, unknown
from ..base.numbers import Exact, mapped, rational, spell_settings, to_json
from ..lmi.structure import Structure, adopt
from ..solvers.memory import require_room
from ..systems.delays import MATRICES
from ..systems.model import NEUTRAL_AND_DISTRIBUTED, Model
from . import averaging

Settings: TypeAlias = dict[str, Fraction]

Blocks: TypeAlias = Mapping[str, Sequence[int]]

MAX_SETTING = 10**9


@dataclass(frozen=True)
class Checker:
    """A criterion in numeric form. `digest` identifies the template of one that is not built in."""

    name: str
    module: ModuleType
    digest: str | None = None
    inputs_digest: str | None = None
    """Identifies the further files that the template read, if there are any."""

    @property
    def about(self) -> dict[str, Any]:
        about: dict[str, Any] = self.module.ABOUT
        return about

    @property
    def kinds(self) -> dict[str, str]:
        """Each setting as "integer" or "real". For a varying delay, h stands for h1 = h2."""
        kinds: dict[str, str] = self.about["settings"] | dict.fromkeys(self.about["options"], "integer")
        return kinds | {letter: kinds[f"{letter}1"] for letter in self._varying}

    @property
    def _varying(self) -> list[str]:
        return list(self.about["delays"]) if self.about["delay"] == "varying" else []

    def complete(self, given: Mapping[str, Fraction]) -> Settings:
        """All the criterion's settings, with defaults filled in. `violations` says whether their values are allowed."""
        settings = dict(given)
        for name in settings.keys() - self.kinds.keys():
            raise unknown("setting", name, self.kinds)
        for h in (letter for letter in self._varying if letter in settings):
            if settings.keys() & {f"{h}1", f"{h}2"}:
                raise InputError(f"give either a constant delay {h}, or the bounds {h}1 and {h}2, not both")
            settings[f"{h}1"] = settings[f"{h}2"] = settings.pop(h)
        settings = {name: Fraction(value) for name, value in self.about["defaults"].items()} | settings
        missing = [name for name in self.about["settings"] if name not in settings]
        if missing:
            raise InputError(f"{self.name} needs a value for {' and '.join(missing)}, as in {missing[0]}=1")
        for name, value in settings.items():
            if self.kinds[name] == "integer" and value.denominator != 1:
                raise InputError(f"{name} must be a whole number, got {to_json(value)}")
            if abs(value) > MAX_SETTING:
                raise InputError(f"{name} must not exceed {MAX_SETTING}")
        return {name: settings[name] for name in self.about["settings"]}

    def violations(self, settings: Settings) -> list[str]:
        return list(self.module.violated(**settings))

    def require(self, model: Model, settings: Settings) -> None:
        """Refuse a system or settings that the criterion does not cover."""
        if model.time != self.about["time"] and self.about["derived"]:
            hint = "; try jensen, wirtinger or bessel"
            raise InputError(
                f"{self.name} is for {self.about['time']} time, and the system is in {model.time} time{hint}"
            )
        if (self.about["system"] == "averaging") != (model.form == "averaging"):
            raise InputError(
                f'{self.name} {"does not take" if model.form == "averaging" else "needs"} form = "averaging"'
            )
        for term in model.equation_terms:
            if term.name in NEUTRAL_AND_DISTRIBUTED and term.name not in self.about["data"]:
                raise InputError(f"{self.name} does not cover the term {term.name}, which this system has")
        violations = self.violations(settings)
        if violations and not (violations == ["eps*theta < 1"] and self.failed_side_condition(model, settings)):
            raise InputError(f"{self.name} needs {violations[0]}, but {spell_settings(settings)}")
        if len(model.delays) > (count := len(self.about["delays"])) and self.about["derived"]:
            takes = ("no delay", "one delay")[count] if count < 2 else f"{count} delays"
            way = "several-delays" if model.time == "discrete" else 'a template with VaryingDelay(2, time="continuous")'
            hint = f"; use {way}" * (len(model.delays) > 1)
            raise InputError(
                f"{self.name} is for a system with {takes}, and this one has {MATRICES[model.delays[-1]]}{hint}"
            )
        if model.steps is None and len(model.vertices) > 1 and self.about["system"] != "polytope":
            raise InputError(f"{self.name} is for periodic systems, and this one is a polytope")
        obstacle = self.about["obstacles"][model.uncertainty] if self.about["system"] == "polytope" else None
        if len(model.vertices) > 1 and obstacle:
            raise InputError(f"{self.name} does not cover {model.uncertainty} uncertainty: {obstacle}")
        if self.about["system"] == "averaging":
            for name, count in averaging.term_counts(model).items():
                if count != self.about["terms"][name]:
                    raise InputError(
                        f"the system has {name} = {count}, and {self.name} was derived for {self.about['terms'][name]}"
                    )
        self.data(model)

    def failed_side_condition(self, model: Model, settings: Settings) -> str | None:
        """A condition of the theorem, beside its inequalities, that does not hold."""
        return averaging.failed_side_condition(model, settings) if self.about["system"] == "averaging" else None

    def data(self, model: Model) -> dict[str, Exact]:
        """The stacks of matrices that the generated code takes: vertices, or the steps of a period."""
        if self.about["system"] == "averaging":
            given = averaging.averaging_data(model)
            return {name: given[name] for name in self.about["data"]}
        for name in self.about["data"]:
            if name not in model.closed and name != "D":
                raise InputError(f"{self.name} needs the matrix {name}, which the system does not have")
        stacks = {name: model.port(name) if name in "CD" else model.closed[name] for name in self.about["data"]}
        return (
            {name: stack[model.schedule] for name, stack in stacks.items()}
            if self.about["system"] == "periodic"
            else stacks
        )

    def structure(
        self, model: Model, data: Mapping[str, Any], settings: Mapping[str, Any], blocks: Blocks | None = None
    ) -> Structure:
        """The inequalities for the model's kind of uncertainty, in the arithmetic of `data`."""
        first = next(iter(data.values()))
        ranges = (int(settings[f"{h}2"] - settings[f"{h}1"]) + 1 for h in self._varying if self.about["every delay"])
        count = len(first) * math.prod(ranges)
        needed = count * self.about["footprint"] * (64 * first[0].size + 200)
        require_room(needed, f"building {count:.0f} inequalities", "try fewer states, vertices, steps or delays")
        try:
            built = self.module.structure(**data, **settings, constant=model.uncertainty == "constant", blocks=blocks)
        except ValueError as error:
            raise InputError(f"{self.name}: {error}") from None
        return adopt(built)

    def exact_structure(self, model: Model, settings: Settings) -> Structure:
        """The inequalities in rational arithmetic, for a proof."""
        data = {name: mapped(rational, stack) for name, stack in self.data(model).items()}
        return self.structure(model, data, {name: rational(value) for name, value in settings.items()})
