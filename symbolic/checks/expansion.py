"""The second route: a derivation against the brute-force expansion of its functional.

Nothing here telescopes a sum or knows a lemma. Every functional, vector and inequality is evaluated from its
definition at concrete delays and random integer matrices, as an exact quadratic form in the whole state history.
"""

from random import Random

import sympy as sp
from sympy import QQ

from ..algebra.variables import m, n, p
from ..criterion import Case, Criterion
from ..errors import ExpansionError
from ..inequality import Scope
from ..signals import col, k, x
from ..systems import delay, h1, h2, next_delay, next_step
from .exact import Exact, Values, is_definite
from .sampling import draw_matrices, draw_sequences, parameter_points
from .trajectory import Trajectory, at_time


def check_expansion(criterion: Criterion) -> list[tuple[Case, Values]]:
    """Raise `ExpansionError` at the first contradiction. Returns the points that were checked."""
    random, points = Random(0), []
    symbols = [*criterion.settings, delay] if criterion.system.varies else criterion.settings
    for case in criterion.cases:
        for point in parameter_points(symbols, criterion.definitions, case.domain, case.zeta.order, random):
            values = Values({**point, n: sp.Integer(2), m: sp.Integer(1), p: sp.Integer(3), k: sp.Integer(0)})
            if criterion.system.varies:
                values.scalars[next_delay] = point[random.choice((h1, h2, h2, delay))]
            draw_sequences(values, criterion, random)
            conditions = [*criterion.positivity, *case.conditions]
            draw_matrices(
                values,
                dict.fromkeys([*criterion.data, *criterion.functional_variables, *case.variables]),
                conditions,
                random,
            )
            _check_point(criterion, case, values)
            points.append((case, values))
    return points


def check_scopes(criterion: Criterion, points: list[tuple[Case, Values]]) -> None:
    """Check at the same points that the inequalities, where they are imposed, cover every delay."""
    for case, values in points:
        _check_scopes(criterion, case, values)


def _require(holds: bool, claim: object, values: Values) -> None:
    if not holds:
        raise ExpansionError(f"the brute-force expansion at {values} refutes {claim}")


def _check_point(criterion: Criterion, case: Case, values: Values) -> None:
    trajectory = Trajectory(criterion.system, values)
    now = trajectory.form(criterion.functional, values)
    _require(is_definite(now, strict=False), "that the functional is non-negative", values)
    later = at_time(values, 1).at({delay: values.scalars[next_delay]} if criterion.system.varies else {})
    periodic = (symbol for symbol in criterion.functional_variables if symbol.periodic)
    later.matrices = values.matrices | {symbol: values.matrices[next_step(symbol)] for symbol in periodic}
    bound = trajectory.form(criterion.functional, later) - now * values.scalar(criterion.system.decay)
    bound -= trajectory.form(criterion.system.supply, values)
    for step in case.steps:
        remainder = trajectory.form(step.after, values) - trajectory.form(step.before, values)
        holds = remainder.is_zero_matrix if step.relation == "=" else is_definite(remainder, strict=False)
        _require(holds, step, values)
        bound += remainder
    zeta = trajectory.vector(col(*case.zeta.vectors), values)
    assembled = zeta.transpose() * values.inequality(case.inequality) * zeta
    _require((assembled - bound).is_zero_matrix, f"the blocks of {case.inequality.name}", values)
    _require(x(k) in case.zeta.vectors, "that the augmented vector holds x(k)", values)
    for block, same_as, gap in case.inequality.coincidences:
        if values.scalar(gap) == 0:
            for other in _delays(case.inequality.scope, values):
                first, second = (trajectory.vector(case.zeta.vectors[place], other) for place in (block, same_as))
                _require((first - second).is_zero_matrix, f"that entries {same_as + 1} and {block + 1} coincide", other)


def _delays(scope: Scope, values: Values) -> list[Values]:
    """The values with each delay of a scope."""
    if not all(guard.holds_at(values.scalars) for guard in scope.guards):
        return []
    if scope.delays is None:
        return [values]
    low, high = (int(values.scalar(end)) for end in scope.delays)
    return [values.at({delay: sp.Integer(value)}) for value in range(low, high + 1)]


def _check_scopes(criterion: Criterion, case: Case, values: Values) -> None:
    """Every delay belongs to a case, and an inequality lies below the chord between its end points."""
    whole = Scope((), (h1, h2) if criterion.system.varies else None)
    for point in _delays(whole, values):
        covering = [other for other in criterion.cases if point in _delays(other.inequality.scope, values)]
        inside = [all(fact.holds_at(point.scalars) for fact in other.domain.facts) for other in covering]
        _require(bool(inside) and all(inside), "that the cases cover every delay", point)
    points = _delays(case.inequality.scope, values)
    if len(points) > 2 and not criterion.history:
        middle = len(points) // 2
        first, inner, last = (
            values_.inequality(case.inequality) for values_ in (points[0], points[middle], points[-1])
        )
        chord: Exact = first + (last - first) * QQ(middle, len(points) - 1)
        _require(is_definite(chord - inner, strict=False), f"that {case.inequality.name} is convex in h(k)", values)
