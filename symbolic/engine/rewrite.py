"""What a transformation is, and the record that lets the second route check it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

from ..algebra.matrix import Matrix, eye
from ..algebra.scalars import ONE, Scalar
from ..algebra.terms import Term, factor
from ..algebra.words import Symbol
from ..errors import DerivationError
from ..language.domain import Domain
from ..language.inequality import Inequality


@dataclass(frozen=True)
class Rewrite:
    """The Schur complement of `after` on its leading blocks is T' `before` T, once the variables are substituted.

    T is the square matrix `change`, or the identity. Then `after` implies `before`.
    """

    before: Inequality
    after: Inequality
    change: Matrix | None = None


@dataclass(frozen=True)
class Transformed:
    """One transformation, as applied. `substitution` gives old variables in terms of new ones."""

    title: str
    rewrites: tuple[Rewrite, ...]
    substitution: Mapping[Symbol, Matrix] = field(default_factory=dict)

    def applied_to(self, inequalities: Iterable[Inequality]) -> tuple[Inequality, ...]:
        replacements = {rewrite.before: rewrite.after for rewrite in self.rewrites}
        return tuple(replacements.get(inequality, inequality) for inequality in inequalities)


class Transformation(Protocol):
    @property
    def free_symbols(self) -> frozenset[Scalar]:
        """The scalar parameters that it brings in."""
        ...

    def transform(self, inequalities: Sequence[Inequality], domain: Domain) -> Transformed: ...


def holding(inequality: Inequality, matrix: Matrix) -> Inequality:
    """The inequality with other blocks, which need not be affine yet."""
    return replace(inequality, sizes=matrix.rows, terms=(Term(ONE / 2, eye(matrix.rows), None, matrix),), forms=())


def linearised(inequality: Inequality) -> Inequality:
    """The inequality as L' X R terms with no variable in L or R. Refuses a product of variables."""
    inside = (symbol for term in inequality.terms for side in term.factors for symbol in side.symbols)
    if not any(symbol.decision for symbol in inside):
        return inequality
    return replace(inequality, terms=factor(inequality.matrix, inequality.name), forms=())


def chosen(inequalities: Sequence[Inequality], names: Sequence[str]) -> list[Inequality]:
    """The inequalities with the given names, or all of them."""
    known = [inequality.name for inequality in inequalities]
    if unknown := [name for name in names if name not in known]:
        raise DerivationError(f"there is no inequality named {unknown[0]}; there are {', '.join(known)}")
    return [inequality for inequality in inequalities if not names or inequality.name in names]
