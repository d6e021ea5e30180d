"""Changes of variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..algebra.matrix import Matrix
from ..algebra.scalars import Scalar
from ..algebra.terms import require_symmetric
from ..algebra.words import Symbol
from ..dynamics.stacking import next_step, one_step_on
from ..engine.rewrite import Rewrite, Transformed, holding
from ..errors import DerivationError, ShapeError
from ..language.domain import Domain
from ..language.inequality import Inequality
from ..language.signals import k, t


@dataclass(frozen=True)
class ChangeOfVariables:
    """Replace decision variables by expressions in new ones, such as ``{K: W * inv(X), P: inv(X)}``.

    The same expressions recover the old variables, gains included, from a solution. The inverses must cancel,
    usually after a `Congruence`.
    """

    replacements: Mapping[Matrix, Matrix]

    @property
    def free_symbols(self) -> frozenset[Scalar]:
        return frozenset().union(*(new.free_symbols for new in self.replacements.values()))

    def transform(self, inequalities: Sequence[Inequality], domain: Domain) -> Transformed:
        changing = {k, t, *(span.delay for inequality in inequalities for span in inequality.scope.spans)}
        substitution = {_variable(old, new, changing): new for old, new in self.replacements.items() if old}
        for symbol in (symbol for new in substitution.values() for symbol in new.symbols):
            if symbol in substitution or not symbol.decision:
                raise DerivationError(f"{symbol.name} may not stand on the right of a change of variables")
        for symbol, new in list(substitution.items()):
            if symbol.periodic:
                substitution[next_step(symbol)] = one_step_on(new)
        rewrites = (
            Rewrite(inequality, holding(inequality, inequality.matrix.substituted(substitution)))
            for inequality in inequalities
            if substitution.keys() & set(inequality.symbols)
        )
        text = ", ".join(f"{symbol.name} = {new}" for symbol, new in substitution.items())
        return Transformed(f"The change of variables {text}", tuple(rewrites), substitution)


def _variable(old: Matrix, new: Matrix, changing: set[Scalar]) -> Symbol:
    symbol = old.whole_symbol
    if symbol is None or not symbol.decision or symbol.structure != "full":
        raise DerivationError(f"only a whole decision variable with no structure can be replaced, not {old}")
    if (old.rows, old.cols) != (new.rows, new.cols):
        raise ShapeError(f"{old} is {old.describe_shape()}, but its replacement {new} is {new.describe_shape()}")
    if changing & new.free_symbols or (not symbol.periodic and any(item.periodic for item in new.symbols)):
        raise DerivationError(f"{old} does not change with time or with the delay, so {new} cannot replace it")
    if symbol.symmetric:
        require_symmetric(new, f"the replacement of {old}")
    return symbol
