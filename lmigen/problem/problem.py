"""A system and a criterion together."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from ..runtime.base.errors import InputError, unknown
from ..runtime.base.numbers import to_json
from ..runtime.proof.averaging import term_counts
from ..runtime.proof.checker import Checker, Settings
from ..runtime.proof.claiming import claim_of
from ..runtime.proof.decide import decide
from ..runtime.proof.results import Result
from ..runtime.solvers import WarmStart
from ..runtime.systems.model import Model
from ..runtime.systems.system import System
from .criteria import CriterionLike, Family
from .opening import SystemLike, as_system
from .settings import delay_letters, idle_parameters, share_out, shown, system_settings

R = TypeVar("R", bound=Result)


@dataclass(frozen=True)
class Problem:
    system: System
    family: Family
    solver: str | None = None

    @staticmethod
    def of(system: SystemLike, criterion: CriterionLike, solver: str | None = None) -> Problem:
        plant = as_system(system)
        return Problem(plant, Family.of(criterion, plant.model().time), solver)

    @property
    def identity(self) -> dict[str, str | None]:
        return {"criterion": self.family.digest or self.family.name, "system_sha256": self.system.digest}

    @cached_property
    def _delay_count(self) -> Settings:
        """The number of delays, for a criterion that has it as an option."""
        wanted = "delays" in self.family.default.about["options"]
        return {"delays": Fraction(len(delay_letters(self.system)))} if wanted else {}

    @cached_property
    def _goals(self) -> dict[str, str]:
        """The goals that can be asked for. A parameter on which the matrices depend keeps its name for itself."""
        return {name: kind for name, kind in self.family.goals.items() if not self.system.depends_on(name)}

    @cached_property
    def _kinds(self) -> dict[str, str]:
        """The criterion's settings."""
        return self._goals | self.family.checker(self._delay_count).kinds

    @cached_property
    def idle(self) -> list[str]:
        """The parameters of the system that change neither its matrices nor a setting of the criterion."""
        return idle_parameters(self.system, self._kinds)

    def kind(self, name: str) -> str:
        """Whether a setting of the criterion or a parameter of the system is "integer" or "real"."""
        kinds = dict.fromkeys(system_settings(self.system), "real") | self._kinds
        if name not in kinds:
            raise unknown("setting", name, kinds)
        return kinds[name]

    def split(self, settings: Settings) -> tuple[Checker, Model, Settings]:
        """The code and the system for these settings, and the criterion's share of them."""
        kinds, averaging = self._kinds, self.family.default.about["system"] == "averaging"
        # A goal changes the theorem, so a parameter of the file never switches one on by itself.
        wanted = [name for name in kinds if name in settings or name not in self._goals]
        model, own = share_out(self.system, settings, wanted, averaging=averaging)
        terms = term_counts(model) if model.form == "averaging" else {}
        own = self._delay_count | {name: Fraction(count) for name, count in terms.items() if name in kinds} | own
        return self.family.checker(own), model, own

    def require(self, settings: Settings) -> None:
        """Refuse bad settings without solving anything."""
        checker, model, own = self.split(settings)
        checker.require(model, checker.complete(own))

    def allows(self, settings: Settings) -> bool:
        try:
            self.require(settings)
        except InputError:
            return False
        return True

    def check(self, settings: Settings, warm: WarmStart | None = None) -> Result:
        checker, model, own = self.split(settings)
        return self.in_context(decide(checker, model, own, self.solver, warm), settings)

    def in_context(self, result: R, settings: Settings) -> R:
        """A result with all its settings, its claim, and a remark on each parameter that played no part."""
        checker, model, own = self.split(settings)
        claim = result.claim or claim_of(checker, model, own)
        return replace(result, settings=shown(own | settings), claim=claim).remarking(*self._remarks(settings))

    def _remarks(self, settings: Settings) -> Iterator[str]:
        if self.idle:
            yield f"Parameters that are not used: {', '.join(self.idle)}."
        for name in self.family.goals:
            if name not in self._goals:
                yield f"The matrices depend on {name}, so it is a parameter here, and sets no goal."
            elif name in self.system.parameters and name not in settings:
                value = to_json(self.system.parameters[name])
                yield f"The file's {name} is not used; give {name}={value} to ask for it."
