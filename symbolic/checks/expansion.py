"""The second route: a derivation against the brute-force expansion of its functional.

Nothing here telescopes a sum or knows a lemma. Every functional, vector and inequality is evaluated from its
definition at concrete delays and random integer matrices, as an exact quadratic form in the whole state history.
"""

from itertools import groupby
from random import Random

import sympy as sp

from ..algebra.variables import m, n, p
from ..criterion import Case, Criterion
from ..signals import col, k, x
from ..systems import next_step
from .exact import Values, is_definite, require
from .sampling import draw_matrices, draw_sequences, parameter_points
from .scopes import delays_in
from .trajectory import Trajectory, at_time


def check_expansion(criterion: Criterion) -> list[tuple[Case, Values]]:
    """Raise `ExpansionError` at the first contradiction. Returns the points that were checked."""
    random, points = Random(0), []
    for case in criterion.cases:
        for point in parameter_points(criterion, case.domain, case.zeta.order, random):
            values = Values({**point, n: sp.Integer(2), m: sp.Integer(1), p: sp.Integer(3), k: sp.Integer(0)})
            for item in criterion.system.varying:
                values.scalars[item.following] = point[random.choice((item.low, item.high, item.high, item.value))]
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


def _check_point(criterion: Criterion, case: Case, values: Values) -> None:
    trajectory = Trajectory(criterion.system, values)
    now = trajectory.form(criterion.functional, values)
    require(is_definite(now, strict=False), "that the functional is non-negative", values)
    later = at_time(values, 1).at({now: values.scalars[then] for now, then in criterion.system.following.items()})
    periodic = (symbol for symbol in criterion.functional_variables if symbol.periodic)
    later.matrices = values.matrices | {symbol: values.matrices[next_step(symbol)] for symbol in periodic}
    bound = trajectory.form(criterion.functional, later) - now * values.scalar(criterion.system.decay)
    bound -= trajectory.form(criterion.system.supply, values)
    for step in case.steps:
        remainder = trajectory.form(step.after, values) - trajectory.form(step.before, values)
        holds = remainder.is_zero_matrix if step.relation == "=" else is_definite(remainder, strict=False)
        require(holds, step, values)
        bound += remainder
    zeta = trajectory.vector(col(*case.zeta.vectors), values)
    assembled = zeta.transpose() * values.inequality(case.inequality) * zeta
    require((assembled - bound).is_zero_matrix, f"the blocks of {case.inequality.name}", values)
    require(x(k) in case.zeta.vectors, "that the augmented vector holds x(k)", values)
    for block, group in groupby(case.inequality.coincidences, key=lambda item: item.block):
        parts = list(group)
        gap = case.zeta.vectors[block] - sum(item.share * case.zeta.vectors[item.same_as] for item in parts)
        for other in delays_in(case.inequality.scope, values):
            holds = other.scalar(parts[0].gap) > 0 or trajectory.vector(gap, other).is_zero_matrix
            require(
                holds and all(item.same_as < block for item in parts),
                f"that entry {block + 1} follows from earlier ones",
                other,
            )
