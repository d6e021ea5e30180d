"""The reciprocally convex bound (Park, Ko, Jeong 2011; Seuret, Gouaisbaut, Fridman 2015, Lemma 4)."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..algebra.matrix import bmat
from ..algebra.variables import general
from ..engine.steps import Context, Step
from ..language.functional import Functional
from ..language.inequality import positive
from .split import split_windows


@dataclass(frozen=True)
class ReciprocallyConvex:
    """If Psi = [R1, X; X', R2] > 0 and 0 < a < 1, then ``diag(R1 / a, R2 / (1 - a)) >= Psi``.

    It joins the two parts of a window that was split at h(k), and adds the variable X and the condition on Psi.
    At a = 0 or 1 one part is empty, its vector is zero, and the bound still holds.
    """

    name: str = "X"

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        for window in split_windows(difference, context):
            R1, R2 = window.weights
            X = general(context.fresh(self.name), R1.rows, R2.rows)
            Psi = bmat([[R1, X], [X.T, R2]])
            yield window.bound("The reciprocally convex bound", Psi, positive(Psi, context.fresh("Psi")))
