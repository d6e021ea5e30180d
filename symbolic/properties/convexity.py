"""That a test at the end points of a delay's range covers every delay between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import methodcaller

import sympy as sp

from ..algebra.matrix import Matrix, zeros
from ..algebra.scalars import Ratio, Scalar, canonical
from ..algebra.terms import Term, factor, merge
from ..algebra.words import spell
from ..errors import DerivationError
from ..language.domain import Domain
from ..language.inequality import Inequality, Scope, Span, positive

_SIGNS = "give each weight a known sign, as with assume=[mu <= 1]"


def interior_conditions(
    inequality: Inequality, known: Sequence[Inequality], domain: Domain, *, quadratic: bool = False
) -> Iterator[Inequality]:
    """What must hold beside the end points: nothing if the inequality is convex in each delay.

    Otherwise, if `quadratic` allows it, the middle control point. Anything else is refused, with its block.
    """
    if inequality.scope.every:
        return
    for span in inequality.spans:
        symbol = span.delay
        moving = sum(
            (term.expand() for term in inequality.terms if symbol in term.free_symbols), zeros(inequality.sizes)
        )
        _refuse_beyond(2, moving, symbol, inequality)
        curvature = moving.map(methodcaller("diff", symbol, 2))
        if is_semidefinite(curvature * -inequality.sign, known, domain):
            continue
        if not quadratic or len(inequality.spans) > 1:
            _refuse_beyond(1, moving, symbol, inequality)
        yield _middle(inequality, span)


def _refuse_beyond(degree: int, matrix: Matrix, symbol: Scalar, inequality: Inequality) -> None:
    for (r, c, word), value in sorted(matrix.entries.items(), key=lambda item: item[0][:2]):
        if not value.is_polynomial(symbol) or sp.degree(value, symbol) > degree:
            hint = (
                'use delays="quadratic"'
                if degree == 1
                else "add ReciprocallyConvex() for a window that is split in two (three parts are not covered)"
                if value.has(Ratio)
                else ""
            )
            hints = filter(None, [hint, 'use delays="every"' if symbol.is_integer else _SIGNS])
            raise DerivationError(
                f"{inequality.name} is not known to be convex in {symbol}({'k' if symbol.is_integer else 't'}), "
                f"so its end points prove nothing: block ({r + 1},{c + 1}) holds ({value.factor()}) {spell(word)}; "
                + ", or ".join(hints)
            )


def is_semidefinite(matrix: Matrix, known: Sequence[Inequality], domain: Domain) -> bool:
    """Whether the matrix is a sum of squares of positive variables."""
    if any(sum(atom.symbol.decision for atom in word) > 1 for _, _, word in matrix.entries):
        return False
    return all(
        term.right is None
        and domain.nonnegative(term.weight)
        and (not term.variable or positive(Matrix.of(term.variable)) in known)
        for term in factor(matrix, "the curvature")
    )


def _middle(inequality: Inequality, span: Span) -> Inequality:
    """A quadratic M(h) on [a, b] is a convex combination of M(a), M(b) and M(a) + (b - a) M'(a) / 2."""
    symbol, low, high = span

    def at_low(value: Scalar) -> Scalar:
        return value.xreplace({symbol: low})

    def slope(value: Scalar) -> Scalar:
        return at_low(sp.diff(value, symbol)) * (high - low) / 2

    terms = []
    for term in inequality.terms:
        weight, (left, right) = at_low(term.weight), (side.map(at_low) for side in (term.left, term.factors[-1]))
        terms.append(
            Term(canonical(weight + slope(term.weight)), left, term.variable, None if term.right is None else right)
        )
        terms.append(Term(weight, term.left.map(slope), term.variable, right))
        if term.right is not None:
            terms.append(Term(weight, left, term.variable, term.right.map(slope)))
    name, scope = f"{inequality.name}mid", Scope(inequality.scope.guards)
    return replace(inequality, name=name, terms=merge(terms), scope=scope, forms=(), control_point=True)
