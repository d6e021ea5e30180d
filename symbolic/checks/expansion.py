"""The second route: a derivation against the brute-force expansion of its functional.

Nothing here telescopes a sum or knows a lemma. Every functional, vector and inequality is evaluated from its
definition at concrete delays and random integer matrices, as an exact quadratic form in the whole state history.
"""

from collections.abc import Mapping
from itertools import groupby
from random import Random

import sympy as sp

from ..algebra.scalars import ZERO, Scalar
from ..algebra.variables import m, n, p
from ..engine.criterion import Case, Criterion
from ..language.signals import col, k, t, x
from .exact import Values, is_definite, require
from .polynomials import PolynomialTrajectory
from .sampling import draw_matrices, draw_sequences, next_values, parameter_points
from .scopes import delays_in
from .trajectory import Trajectory


def check_expansion(criterion: Criterion) -> list[tuple[Case, Values]]:
    """Raise `ExpansionError` at the first contradiction. Returns the points that were checked."""
    random, points = Random(0), []
    for case in criterion.cases:
        for point in parameter_points(criterion, case.domain, case.zeta.order, random):
            values = Values({**point, n: sp.Integer(2), m: sp.Integer(1), p: sp.Integer(3), k: ZERO, t: ZERO})
            for item in criterion.system.varying:
                values.scalars[item.following] = random.choice(next_values(criterion.system, item, point))
            draw_sequences(values, criterion, random)
            conditions = [*criterion.positivity, *case.conditions]
            draw_matrices(
                values,
                dict.fromkeys([*criterion.data, *criterion.functional_variables, *case.variables]),
                conditions,
                random,
            )
            for rates in _extreme_rates(criterion, point):
                _check_point(criterion, case, values.at(rates))
            points.append((case, values))
    return points


def _extreme_rates(criterion: Criterion, point: Mapping[Scalar, Scalar]) -> list[dict[Scalar, Scalar]]:
    """Where the rates of the delays matter, all are tried at their least and at their greatest value."""
    system = criterion.system
    if not system.continuous or criterion.functional.free_symbols.isdisjoint(system.moving):
        return [{}]
    return [{item.following: next_values(system, item, point)[end] for item in system.varying} for end in (0, 1)]


def trajectories(criterion: Criterion, values: Values) -> Trajectory | PolynomialTrajectory:
    """All histories in discrete time. Otherwise all polynomials with more coefficients than zeta has entries."""
    if not criterion.system.continuous:
        return Trajectory(criterion.system, values)
    return PolynomialTrajectory(criterion.system, values, 1 + max(len(case.zeta.entries) for case in criterion.cases))


def _check_point(criterion: Criterion, case: Case, values: Values) -> None:
    trajectory = trajectories(criterion, values)
    now = trajectory.form(criterion.functional, values)
    require(is_definite(now, strict=False), "that the functional is non-negative", values)
    bound = trajectory.change(criterion.functional, values)
    for step in case.steps:
        remainder = trajectory.form(step.after, values) - trajectory.form(step.before, values)
        holds = remainder.is_zero_matrix if step.relation == "=" else is_definite(remainder, strict=False)
        require(holds, step, values)
        bound += remainder
    zeta = trajectory.vector(col(*case.zeta.vectors), values)
    assembled = zeta.transpose() * values.inequality(case.inequality) * zeta
    require((assembled - bound).is_zero_matrix, f"the blocks of {case.inequality.name}", values)
    state = x(criterion.system.now)
    require(state in case.zeta.vectors, f"that the augmented vector holds {state}", values)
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
