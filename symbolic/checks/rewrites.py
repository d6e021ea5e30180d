"""What happens after assembly: transformations, and the test at the vertices of a polytope."""

from collections.abc import Collection, Iterable
from random import Random

from flint import fmpq

from ..algebra.words import Symbol
from ..engine.criterion import Criterion
from ..engine.rewrite import Rewrite, Transformed
from ..errors import ExpansionError
from ..properties.polytopes import needed_inside, obstacles, vertex_variables, ways_out
from .exact import Exact, identity, is_definite
from .sampling import draw_matrices, random_matrix
from .values import Values

_SHIFT = fmpq(1009, 7)
"""An integer matrix has no eigenvalue that is a proper fraction, so this multiple of I makes it invertible."""


def check_transformation(applied: Transformed, point: Values) -> None:
    """Evaluate both sides of each rewrite at random matrices, in exact arithmetic."""
    random = Random(0)
    for rewrite in applied.rewrites:
        symbols = [*rewrite.before.symbols, *rewrite.after.symbols]
        if rewrite.change is not None:
            symbols += rewrite.change.symbols
        for replacement in applied.substitution.values():
            symbols += replacement.symbols
        values = Values(point.scalars)
        _draw_invertible(values, symbols, random)
        values.matrices.update({old: values.matrix(new) for old, new in applied.substitution.items()})
        if not _agrees(rewrite, values):
            raise ExpansionError(f'exact evaluation at {values} refutes "{applied.title}" for {rewrite.before.name}')


def _draw_invertible(values: Values, symbols: Iterable[Symbol], random: Random) -> None:
    for symbol in dict.fromkeys(symbols):
        matrix = random_matrix(symbol, values, random)
        rows, cols = matrix.shape
        values.matrices[symbol] = matrix + identity(rows) * _SHIFT if rows == cols else matrix


def _agrees(rewrite: Rewrite, values: Values) -> bool:
    """Whether T' before T equals `after`, or its Schur complement if it has grown."""
    before, after = values.inequality(rewrite.before), values.inequality(rewrite.after)
    size = before.shape[0]
    if rewrite.change is not None:
        change = values.matrix(rewrite.change)
        before = change.T * before * change
    if after.shape[0] > size:
        after = _schur_complement(after, size)
    return rewrite.before.sense == rewrite.after.sense and before.shape == after.shape and (after - before).is_zero()


def _schur_complement(matrix: Exact, size: int) -> Exact:
    """What is left of the first `size` rows and columns once the others are eliminated."""
    old, new = range(size), range(size, matrix.shape[0])
    return matrix.block(old, old) - matrix.block(old, new) * matrix.block(new, new).inverse() * matrix.block(new, old)


def check_vertices(criterion: Criterion, point: Values) -> None:
    """Where vertices are to suffice, each inequality at the midpoint of two systems is no worse than their mean."""
    for fixed in ways_out(criterion, "constant") if obstacles(criterion)["constant"] else [()]:
        _check_midpoint(criterion, point, fixed)


def _check_midpoint(criterion: Criterion, point: Values, fixed: Collection[Symbol]) -> None:
    first, second = _two_vertices(criterion, point, fixed)
    halfway = {symbol: (matrix + second.matrices[symbol]) * fmpq(1, 2) for symbol, matrix in first.matrices.items()}
    middle = Values(point.scalars, halfway)
    for inequality in needed_inside(criterion):
        gap = middle.inequality(inequality) * 2 - first.inequality(inequality) - second.inequality(inequality)
        if not is_definite(gap * inequality.sign, strict=False):
            raise ExpansionError(f"exact evaluation at {point} refutes that {inequality.name} is convex in the system")


def _two_vertices(criterion: Criterion, point: Values, fixed: Collection[Symbol]) -> tuple[Values, Values]:
    """Two random systems. They share the `fixed` matrices, and the variables that may not differ between vertices."""
    random = Random(0)
    imposed = [inequality for inequality in criterion.inequalities if inequality in criterion.signs]
    first = Values(point.scalars)
    draw_matrices(first, [*criterion.data, *criterion.variables], imposed, random)
    differing = [symbol for symbol in (*criterion.data, *vertex_variables(criterion)) if symbol not in fixed]
    own = {symbol: random_matrix(symbol, first, random) for symbol in differing}
    return first, Values(point.scalars, first.matrices | own)
