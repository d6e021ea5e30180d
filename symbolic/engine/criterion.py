"""A derived criterion: its inequalities, and the record of how they follow from the functional."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from ..algebra.matrix import Matrix
from ..algebra.scalars import Scalar, canonical
from ..algebra.variables import scalar_count
from ..algebra.words import Symbol
from ..dynamics.systems import System
from ..errors import DerivationError
from ..language.coefficients import Peak
from ..language.domain import Domain, Fact
from ..language.functional import Functional
from ..language.inequality import Inequality
from .augmented import Augmented
from .rewrite import Transformed
from .steps import Step


def decision_variables(symbols: Iterable[Symbol]) -> tuple[Symbol, ...]:
    return tuple(symbol for symbol in dict.fromkeys(symbols) if symbol.decision)


@dataclass(frozen=True)
class Case:
    """The derivation for one order of the lags: V(k+1) - V(k) <= zeta' Phi zeta, given `conditions`."""

    domain: Domain
    steps: tuple[Step, ...]
    zeta: Augmented
    conditions: tuple[Inequality, ...]
    inequality: Inequality

    @property
    def variables(self) -> tuple[Symbol, ...]:
        in_steps = (symbol for step in self.steps for term in step.after for symbol in term.weight.symbols)
        in_inequalities = (symbol for part in (*self.conditions, self.inequality) for symbol in part.symbols)
        return decision_variables([*in_inequalities, *in_steps])


@dataclass(frozen=True, repr=False)
class Criterion:
    """What `derive` returns. If all `inequalities` hold, the system is exponentially stable."""

    functional: Functional
    system: System
    domain: Domain
    settings: tuple[Scalar, ...]
    defaults: Mapping[Scalar, Scalar]
    definitions: Mapping[Scalar, Scalar]
    positivity: tuple[Inequality, ...]
    cases: tuple[Case, ...]
    inequalities: tuple[Inequality, ...]
    gains: Mapping[str, Matrix]
    history: tuple[Transformed, ...] = ()
    checked_points: int = 0
    name: str = "criterion"
    description: str = ""
    recipe: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The other arguments of `derive`."""
    options: Mapping[str, int] = field(default_factory=dict)

    @property
    def derived(self) -> bool:
        """False for a hand-written LMI, which proves nothing about stability."""
        return bool(self.cases)

    @property
    def difference(self) -> Functional:
        return self.system.difference(self.functional)

    @property
    def data(self) -> tuple[Symbol, ...]:
        return tuple(matrix.symbols[0] for matrix in self.system.matrices)

    @property
    def functional_variables(self) -> tuple[Symbol, ...]:
        return decision_variables(symbol for term in self.functional for symbol in term.weight.symbols)

    @property
    def variables(self) -> tuple[Symbol, ...]:
        return decision_variables(symbol for inequality in self.inequalities for symbol in inequality.symbols)

    @property
    def variable_count(self) -> Scalar:
        """The number of scalar unknowns, as a polynomial in the dimensions."""
        return sp.Add(*map(scalar_count, self.variables))

    @property
    def requirements(self) -> tuple[Fact, ...]:
        """What the settings must satisfy."""
        signs = (Fact(symbol, bool(symbol.is_positive)) for symbol in (*self.settings, *self.definitions))
        facts = (fact for fact in self.domain.facts if not self.system.moves(fact.value))
        written = (fact._replace(value=canonical(fact.value.xreplace(self.definitions))) for fact in (*signs, *facts))
        return tuple(fact for fact in dict.fromkeys(written) if fact.value.is_Symbol or not Domain().proves(fact))

    @property
    def hypotheses(self) -> tuple[Fact, ...]:
        """The requirements that stem from a parameter which `where=` computes, such as eps theta < 1 from alpha > 0."""
        signs = (Fact(symbol, bool(symbol.is_positive)) for symbol in self.definitions)
        facts = (fact for fact in (*signs, *self.domain.facts) if fact.value.free_symbols & self.definitions.keys())
        written = {fact._replace(value=canonical(fact.value.xreplace(self.definitions))) for fact in facts}
        return tuple(fact for fact in self.requirements if fact in written)

    @property
    def peaks(self) -> tuple[Peak, ...]:
        """The bounds on the system's periodic coefficients that the inequalities use."""
        return tuple(dict.fromkeys(peak for case in self.cases for step in case.steps for peak in step.peaks))

    def __getitem__(self, name: str) -> Matrix:
        """The blocks of an inequality or of a variable, by name: ``criterion["Phi"]``."""
        inequalities = {inequality.name: inequality for inequality in self.inequalities}
        symbols = {symbol.name: symbol for symbol in (*self.variables, *self.data)}
        if name in symbols:
            return Matrix.of(symbols[name])
        if name in inequalities:
            return inequalities[name].matrix
        raise DerivationError(f"the criterion has no {name}; it has {', '.join(symbols | inequalities)}")

    def __repr__(self) -> str:
        from ..printing.report import report

        return report(self)

    def _repr_markdown_(self) -> str:
        from ..printing.notebook import theorem

        return theorem(self)
