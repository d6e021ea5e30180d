"""Whether a test at the vertices of a polytope of systems covers all of it."""

from collections.abc import Iterator

from ..algebra.matrix import Matrix
from ..algebra.terms import Term
from ..algebra.words import Symbol
from ..engine.criterion import Criterion
from ..engine.positivity import positive_weight
from ..language.inequality import Form, Inequality


def obstacles(criterion: Criterion) -> dict[str, str | None]:
    """For each kind of uncertainty, why the vertices prove nothing, or None if they suffice."""
    if not criterion.system.stacking.hull:
        return dict.fromkeys(("constant", "time-varying"), "it is for periodic systems")
    curved = next((text for inequality in criterion.inequalities for text in _not_convex(inequality, criterion)), None)
    moving = next(_needs_constant_system(criterion), None)
    return {"constant": curved, "time-varying": curved or moving}


def vertex_variables(criterion: Criterion) -> tuple[Symbol, ...]:
    """The variables that never multiply a matrix of the system and enter no gain.

    For a constant point of the polytope they may follow that point linearly, and the inequalities stay convex in it.
    """
    terms = (term for inequality in criterion.inequalities for term in inequality.terms)
    shared = {term.variable for term in terms if _degree(term)}
    shared |= {symbol for gain in criterion.gains.values() for symbol in gain.symbols}
    return tuple(symbol for symbol in criterion.variables if symbol not in shared)


def _matrix_degree(matrix: Matrix) -> int:
    return max((sum(not atom.symbol.decision for atom in word) for _, _, word in matrix.entries), default=0)


def _degree(term: Term) -> int:
    return _matrix_degree(term.left) + _matrix_degree(term.factors[-1])


def _not_convex(inequality: Inequality, criterion: Criterion) -> Iterator[str]:
    """Each part must be affine in the system's matrices, or a positive square of something affine in them."""
    for form in inequality.forms:
        if any(_degree(term) > 1 for term in form.terms) and not _is_convex(form, inequality, criterion):
            yield _curved(max(form.terms, key=_degree), inequality)
    for term in () if inequality.forms else inequality.terms:
        square = term.variable and term.right is None and Form(term.weight, Matrix.of(term.variable), term.left)
        if _degree(term) > 1 and not (square and _is_convex(square, inequality, criterion)):
            yield _curved(term, inequality)


def _curved(term: Term, inequality: Inequality) -> str:
    return f"the term {term} of {inequality.name} is not convex in the system's matrices"


def _is_convex(form: Form, inequality: Inequality, criterion: Criterion) -> bool:
    return (
        _matrix_degree(form.coordinates) == 1
        and _matrix_degree(form.weight) == 0
        and criterion.domain.nonnegative(-inequality.sign * form.coefficient)
        and all(condition in criterion.inequalities for condition in positive_weight(form.weight))
    )


def _needs_constant_system(criterion: Criterion) -> Iterator[str]:
    if criterion.system.transposed:
        yield "it tests the transposed system, whose stability says nothing about a point that moves"
    for term in criterion.functional:
        if _matrix_degree(term.weight) or any(map(_matrix_degree, term.vector.parts.values())):
            yield f"the term {term} of its functional holds a matrix of the system, which would change with k"
