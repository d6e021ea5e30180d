"""The reciprocally convex bound (Park, Ko, Jeong 2011; Seuret, Gouaisbaut, Fridman 2015, Lemma 4)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..algebra.matrix import bmat
from ..algebra.scalars import Ratio, Scalar, canonical, ratio
from ..algebra.variables import general
from ..functional import Functional, Quadratic
from ..inequality import positive
from ..signals import col
from ..steps import Context, Step


class _Part(NamedTuple):
    """The term ``-(scale / length) v' R v``, as a summation inequality leaves it."""

    term: Quadratic
    scale: Scalar
    length: Scalar


@dataclass(frozen=True)
class ReciprocallyConvex:
    """If Psi = [R1, X; X', R2] > 0 and 0 < a < 1, then ``diag(R1 / a, R2 / (1 - a)) >= Psi``.

    It joins the two parts of a window that was split at h(k), and adds the variable X and the condition on Psi.
    At a = 0 or 1 one part is empty, its vector is zero, and the bound still holds.
    """

    name: str = "X"

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        parts = list(_parts(difference, context))
        while parts:
            first = parts.pop(0)
            for second in parts:
                if first.scale == second.scale and not context.varies(canonical(first.length + second.length)):
                    parts.remove(second)
                    yield self._join(first, second, context)
                    break

    def _join(self, first: _Part, second: _Part, context: Context) -> Step:
        R1, R2 = first.term.weight, second.term.weight
        X = general(context.fresh(self.name), R1.rows, R2.rows)
        Psi = bmat([[R1, X], [X.T, R2]])
        coefficient = -ratio(first.scale, canonical(first.length + second.length))
        after = Functional((Quadratic(coefficient, Psi, col(first.term.vector, second.term.vector)),))
        before = Functional((first.term, second.term))
        return Step("The reciprocally convex bound", before, "<=", after, (positive(Psi, context.fresh("Psi")),))


def _parts(difference: Functional, context: Context) -> Iterator[_Part]:
    for term in difference:
        multiple, rest = (-term.coefficient).as_coeff_Mul()
        if rest.func == Ratio and multiple > 0 and not term.ranges:
            scale, length = rest.args
            if context.varies(length) and not context.varies(scale) and context.domain.nonnegative(scale):
                yield _Part(term, multiple * scale, length)
