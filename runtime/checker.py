"""A generated module, with the settings and the systems that it accepts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import ModuleType
from typing import Any, TypeAlias

import flint

from .errors import InputError, unknown
from .numbers import Floats, mapped, spell_settings, to_json
from .structure import Structure, adopt
from .systems.model import Model

Settings: TypeAlias = dict[str, Fraction]

Blocks: TypeAlias = Mapping[str, Sequence[int]]

MAX_SETTING = 10**9


def rational(value: Fraction) -> Any:
    return flint.fmpq(value.numerator, value.denominator)


@dataclass(frozen=True)
class Checker:
    """A criterion in numeric form. `digest` identifies the template of one that is not built in."""

    name: str
    module: ModuleType
    digest: str | None = None

    @property
    def about(self) -> dict[str, Any]:
        about: dict[str, Any] = self.module.ABOUT
        return about

    @property
    def kinds(self) -> dict[str, str]:
        """Each setting as "integer" or "real". For a varying delay, h stands for h1 = h2."""
        kinds: dict[str, str] = self.about["settings"] | dict.fromkeys(self.about["options"], "integer")
        return kinds | ({"h": kinds["h1"]} if self.about["delay"] == "varying" else {})

    def complete(self, given: Mapping[str, Fraction]) -> Settings:
        """All the criterion's settings, with defaults filled in. `violations` says whether their values are allowed."""
        settings = dict(given)
        for name in settings.keys() - self.kinds.keys():
            raise unknown("setting", name, self.kinds)
        if self.about["delay"] == "varying" and "h" in settings:
            if settings.keys() & {"h1", "h2"}:
                raise InputError("give either a constant delay h, or the bounds h1 and h2, not both")
            settings["h1"] = settings["h2"] = settings.pop("h")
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
        for requirement in self.violations(settings):
            raise InputError(f"{self.name} needs {requirement}, but {spell_settings(settings)}")
        if model.time != "discrete":
            raise InputError(f"{self.name} is for discrete time, and the system is in {model.time} time")
        for name in self.about["data"]:
            if name not in model.closed:
                raise InputError(f"{self.name} needs the matrix {name}, which the system does not have")
        if len(model.vertices) > 1 and (obstacle := self.about["obstacles"][model.uncertainty]):
            raise InputError(f"{self.name} does not cover {model.uncertainty} uncertainty: {obstacle}")

    def data(self, model: Model) -> dict[str, Floats]:
        return {name: model.floats(name) for name in self.about["data"]}

    def structure(
        self, model: Model, data: Mapping[str, Any], settings: Mapping[str, Any], blocks: Blocks | None = None
    ) -> Structure:
        """The inequalities for the model's kind of uncertainty, in the arithmetic of `data`."""
        return adopt(self.module.structure(**data, **settings, constant=model.uncertainty == "constant", blocks=blocks))

    def exact_structure(self, model: Model, settings: Settings) -> Structure:
        """The inequalities in rational arithmetic, for a proof."""
        data = {name: mapped(rational, model.closed[name]) for name in self.about["data"]}
        return self.structure(model, data, {name: rational(value) for name, value in settings.items()})
