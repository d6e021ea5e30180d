"""A system and a criterion together."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ..runtime.base.errors import InputError, unknown
from ..runtime.proof.averaging import term_counts
from ..runtime.proof.checker import Checker, Settings
from ..runtime.proof.decide import decide
from ..runtime.proof.results import Result
from ..runtime.solvers import WarmStart
from ..runtime.systems.model import Model
from ..runtime.systems.system import System
from .criteria import CriterionLike, Family
from .settings import SystemLike, as_system, delay_letters, share_out, shown, system_settings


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
    def _kinds(self) -> dict[str, str]:
        """The criterion's settings. A parameter of the system keeps its name from becoming a goal."""
        goals = {name: kind for name, kind in self.family.goals.items() if name not in self.system.parameters}
        return goals | self.family.checker(self._delay_count).kinds

    def kind(self, name: str) -> str:
        """Whether a setting of the criterion or a parameter of the system is "integer" or "real"."""
        kinds = dict.fromkeys(system_settings(self.system), "real") | self._kinds
        if name not in kinds:
            raise unknown("setting", name, kinds)
        return kinds[name]

    def split(self, settings: Settings) -> tuple[Checker, Model, Settings]:
        """The code and the system for these settings, and the criterion's share of them."""
        kinds, averaging = self._kinds, self.family.default.about["system"] == "averaging"
        model, own = share_out(self.system, settings, kinds, averaging=averaging)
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
        return replace(decide(checker, model, own, self.solver, warm), settings=shown(own | settings))
