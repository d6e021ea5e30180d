"""The second route for what happens after assembly: transformations, and the test at vertices."""

from collections.abc import Iterable
from random import Random

from sympy import QQ

from ..algebra.words import Symbol
from ..engine.criterion import Criterion
from ..engine.rewrite import Rewrite, Transformed
from ..errors import ExpansionError
from ..properties.polytopes import obstacles, vertex_variables
from .exact import Values, identity, is_definite
from .sampling import draw_matrices, random_matrix


def check_transformation(applied: Transformed, point: Values) -> None:
    """Evaluate both sides of each rewrite at random matrices, in exact arithmetic."""
    random = Random(0)
    for rewrite in applied.rewrites:
        values = Values(point.scalars)
        symbols = [*rewrite.before.symbols, *rewrite.after.symbols, *(rewrite.change.symbols if rewrite.change else ())]
        _draw_invertible(values, [*symbols, *(s for new in applied.substitution.values() for s in new.symbols)], random)
        values.matrices.update({old: values.matrix(new) for old, new in applied.substitution.items()})
        if not _agrees(rewrite, values):
            raise ExpansionError(f'exact evaluation at {values} refutes "{applied.title}" for {rewrite.before.name}')


def _draw_invertible(values: Values, symbols: Iterable[Symbol], random: Random) -> None:
    for symbol in dict.fromkeys(symbols):
        matrix = random_matrix(symbol, values, random)
        square = matrix.shape[0] == matrix.shape[1]
        values.matrices[symbol] = matrix + identity(matrix.shape[0]) * QQ(1009, 7) if square else matrix


def _agrees(rewrite: Rewrite, values: Values) -> bool:
    before, after = values.inequality(rewrite.before), values.inequality(rewrite.after)
    size = before.shape[0]
    if rewrite.change is not None:
        before = values.matrix(rewrite.change).transpose() * before * values.matrix(rewrite.change)
    if after.shape[0] > size:
        after = after[:size, :size] - after[:size, size:] * after[size:, size:].inv().to_sparse() * after[size:, :size]
    return rewrite.before.sense == rewrite.after.sense and bool((after - before).is_zero_matrix)


def check_vertices(criterion: Criterion, point: Values) -> None:
    """Where vertices are to suffice, each inequality at the midpoint of two systems is no worse than their mean."""
    if obstacles(criterion)["constant"]:
        return
    random, first = Random(0), Values(point.scalars)
    known = (*criterion.positivity, *(condition for case in criterion.cases for condition in case.conditions))
    conditions = [inequality for inequality in criterion.inequalities if inequality in known]
    draw_matrices(first, [*criterion.data, *criterion.variables], conditions, random)
    moving = (*criterion.data, *vertex_variables(criterion))
    second = Values(point.scalars, first.matrices | {item: random_matrix(item, first, random) for item in moving})
    middle = Values(
        point.scalars, {item: (value + second.matrices[item]) * QQ(1, 2) for item, value in first.matrices.items()}
    )
    for inequality in criterion.inequalities:
        gap = middle.inequality(inequality) * QQ(2) - first.inequality(inequality) - second.inequality(inequality)
        if not is_definite(gap * QQ(inequality.sign), strict=False):
            raise ExpansionError(f"exact evaluation at {point} refutes that {inequality.name} is convex in the system")
