"""Slack variables for the dynamics: Finsler's lemma, and the descriptor method."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ..algebra.matrix import Matrix, bmat
from ..algebra.variables import general, n
from ..engine.augmented import Augmented
from ..engine.steps import Context, Step
from ..language.functional import Functional, cross
from ..language.signals import Vector, col


@dataclass(frozen=True)
class Finsler:
    """Keep x(k+1) in the augmented vector, and add ``2 v' N (x(k+1) - A x(k) - Ad x(k-h))``, which is zero.

    In continuous time, dx(t) takes the place of x(k+1).

    The system's matrices then multiply only the slack variables, so that the functional's own variables may depend
    on the vertex of a polytope.

    Parameters
    ----------
    slacks
        The multiplier N of each vector v, such as ``{x(k + 1): F, x(k): G}``. The descriptor method is
        ``{x(k): P2, y(k + 1): P3}``. By default one variable N covers the whole augmented vector; the lemma must
        then come last.
    """

    slacks: Mapping[Vector, Matrix] | None = None

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        residual = context.system.advanced - context.system.successor
        if self.slacks is None:
            vectors = [residual, *(term.vector for term in difference if not term.ranges)]
            vector = col(*Augmented.spanning(vectors, context.order, context.relaxed).vectors)
            slack = general(context.fresh("N"), vector.rows, n)
        else:
            vector, slack = col(*self.slacks), bmat([[matrix] for matrix in self.slacks.values()])
        zero = cross(vector, slack, residual)
        yield Step("Slack variables multiply the dynamics", Functional(), "=", zero, holds_dynamics=True)
