"""The Schur complement."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import sympy as sp

from ..algebra.matrix import Matrix, bmat, diag, zeros
from ..algebra.scalars import ONE, Ratio, Scalar, canonical
from ..dynamics.stacking import one_step_on
from ..engine.positivity import positive_weight
from ..engine.rewrite import Rewrite, Transformed, holding
from ..errors import DerivationError
from ..language.domain import Domain
from ..language.inequality import Form, Inequality, positive


@dataclass(frozen=True)
class Schur:
    """For W > 0, ``M + L' W L < 0`` is ``[M, L' W; W L, -W] < 0``.

    It lifts every positive square that holds a matrix of the system, so that the result is affine in those matrices.
    It must be the first transformation.
    """

    free_symbols: ClassVar[frozenset[Scalar]] = frozenset()

    def transform(self, inequalities: Sequence[Inequality], domain: Domain) -> Transformed:
        rewrites = []
        for inequality in inequalities:
            lifted = [form for form in inequality.forms if _is_square(form, inequalities, domain)]
            if lifted:
                rewrites.append(Rewrite(inequality, _lift(inequality, lifted, domain)))
        if not rewrites:
            raise DerivationError("Schur() finds no positive square that holds a matrix of the system; put it first")
        return Transformed("A Schur complement lifts the squares that hold the system's matrices", tuple(rewrites))


def _is_square(form: Form, inequalities: Sequence[Inequality], domain: Domain) -> bool:
    if not form.coordinates.symbols or not domain.nonnegative(form.coefficient):
        return False
    known = [*inequalities, *(positive(one_step_on(item.matrix)) for item in inequalities if item.sense == ">")]
    return all(condition in known for condition in positive_weight(form.weight))


def _lift(inequality: Inequality, lifted: Sequence[Form], domain: Domain) -> Inequality:
    kept = (term.expand() for form in inequality.forms if form not in lifted for term in form.terms)
    rest = sum(kept, zeros(inequality.sizes))
    border: list[list[Matrix | int]] = []
    corner = []
    for form in lifted:
        outer, inner = _split(form.coefficient, domain)
        border.append([form.weight * form.coordinates * outer])
        corner.append(form.weight * -inner)
    return holding(inequality, bmat([[rest, bmat(border).T], [bmat(border), diag(*corner)]]))


def _split(coefficient: Scalar, domain: Domain) -> tuple[Scalar, Scalar]:
    """Numbers a and b > 0 with a^2 / b equal to the coefficient, even where that is zero."""
    if domain.positive(coefficient):
        return coefficient, coefficient
    number, factors = sp.factor_list(coefficient) if coefficient.is_polynomial() else (coefficient, [(ONE, 1)])
    if all(power % 2 == 0 for _, power in factors):
        return canonical(number * sp.Mul(*(base ** (power // 2) for base, power in factors))), number
    return coefficient, Ratio(canonical(coefficient**2), coefficient)
