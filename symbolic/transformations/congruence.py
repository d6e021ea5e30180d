"""Congruence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..algebra.matrix import Matrix, diag
from ..algebra.scalars import Scalar
from ..engine.rewrite import Rewrite, Transformed, chosen, holding
from ..errors import DerivationError, ShapeError
from ..language.domain import Domain
from ..language.inequality import Inequality


@dataclass(frozen=True)
class Congruence:
    """For a square T, ``T' M T < 0`` implies ``M < 0``, and with it that T is invertible.

    Parameters
    ----------
    change
        T, which may hold decision variables. A single block is repeated along the diagonal.
    on
        The names of the inequalities to transform. By default, all.
    """

    change: Matrix
    on: Sequence[str] = ()

    @property
    def free_symbols(self) -> frozenset[Scalar]:
        return self.change.free_symbols

    def transform(self, inequalities: Sequence[Inequality], domain: Domain) -> Transformed:
        if self.change.shape[0] != self.change.shape[1]:
            raise DerivationError(
                f"a congruence needs a square matrix, but {self.change} is {self.change.describe_shape()}"
            )
        repeated = len(self.change.rows) == 1
        rewrites = []
        for inequality in chosen(inequalities, self.on):
            change = diag(*[self.change] * len(inequality.sizes)) if repeated else self.change
            if change.rows != inequality.sizes:
                raise ShapeError(
                    f"the congruence with {self.change} does not fit {inequality.name}; choose with on=[...]"
                )
            after = holding(inequality, change.T * inequality.matrix * change)
            after = replace(after, labels=(), coincidences=after.coincidences if repeated else ())
            rewrites.append(Rewrite(inequality, after, change))
        where = " in every block" if repeated else ""
        return Transformed(f"Congruence with {self.change}{where}", tuple(rewrites))
