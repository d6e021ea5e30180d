"""One hand-derived identity or inequality between quadratic forms, against the brute-force expansion."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from random import Random
from typing import Any

import sympy as sp
from flint import fmpq

from ..algebra.matrix import Matrix
from ..algebra.scalars import ZERO
from ..algebra.variables import m, n, p
from ..checks.exact import Exact, is_definite, sparse
from ..checks.expansion import trajectories
from ..checks.points import next_values, parameter_points
from ..checks.sampling import draw_matrices, draw_sequences
from ..checks.values import Values
from ..engine.continuous.derivative import derivative
from ..engine.criterion import Criterion
from ..engine.order import Order
from ..errors import ClaimError, DerivationError
from ..language.functional import Functional
from ..language.inequality import Inequality, positive
from .claims.evaluation import Evaluator
from .claims.scope import Scope
from .claims.statements import Claim, Relation
from .findings import Audit
from .handwritten import declare
from .reading import difference


def audit_expansion(criterion: Criterion, claim: Claim) -> Audit:
    """V is the template's functional and V_1, V_2, ... are its terms, unless the claim defines them."""
    scope, audit = Scope.of_criterion(criterion), Audit()
    scope.known |= {f"V{number}": Functional((term,)) for number, term in enumerate(criterion.functional, start=1)}
    scope.known["V"] = criterion.functional
    if criterion.system.continuous:
        functionals = {name: value for name, value in scope.known.items() if isinstance(value, Functional)}
        scope.known |= {f"Vdot{name[1:]}": derivative(V, criterion.system.following) for name, V in functionals.items()}
    evaluator = Evaluator(claim, scope)
    declare([item for item in claim.declarations if item.name not in scope.known], evaluator)
    conditions, steps = list(criterion.positivity), []
    for relation in (relation for relation in claim.relations if relation.sign != "in"):
        gap = difference(relation, evaluator)
        if isinstance(gap, Matrix) and relation.sign != "=":
            conditions.append(positive(gap if ">" in relation.sign else -gap))
        elif isinstance(gap, Functional):
            steps.append(relation)
    if not steps:
        raise ClaimError("the claim holds no relation between quadratic forms, such as \\Delta V_2 = ...", None)
    for relation in steps:
        _check(criterion, relation, evaluator, conditions, audit)
    return audit


def _check(
    criterion: Criterion, relation: Relation, evaluator: Evaluator, conditions: list[Inequality], audit: Audit
) -> None:
    sides = [
        Functional() if (value := evaluator.value(node)) is ZERO else value for node in (relation.left, relation.right)
    ]
    count = 0
    for values in _points(criterion, sides, conditions):
        trajectory = trajectories(criterion, values)
        try:
            left, right = (trajectory.form(side, values) for side in sides)
        except DerivationError:  # a coefficient such as 1/h is not defined here, so nothing is claimed
            continue
        count += 1
        gaps = {"=": [left - right, right - left], ">": [left - right], "<": [right - left]}[relation.sign[0]]
        if (gap := next((gap for gap in gaps if not is_definite(gap, strict=False)), None)) is not None:
            more = "" if audit.counterexample else "; a counterexample follows"
            audit.problems.append(f"line {relation.line}: this step is false{more}")
            audit.counterexample = audit.counterexample or _counterexample(
                values, trajectory, _negative(gap), left, right
            )
            return
    if not count:
        raise ClaimError(f"line {relation.line}: this step cannot be evaluated exactly at any delay", None)
    histories = "polynomial trajectories" if criterion.system.continuous else "state histories"
    audit.notes.append(f"line {relation.line}: holds exactly, for all {histories}, at each of {count} points tried")


def _points(criterion: Criterion, sides: list[Functional], conditions: list[Inequality]) -> Iterator[Values]:
    """Scalar systems and short delays first, so that a counterexample is small."""
    random, system = Random(0), criterion.system
    used = set().union(*(side.free_symbols for side in sides))
    known = {
        system.now,
        *system.moving,
        *system.following.values(),
        *criterion.definitions,
        *(peak.symbol for peak in criterion.peaks),
    }
    extended = replace(criterion, settings=tuple(dict.fromkeys([*criterion.settings, *sorted(used - known, key=str)])))
    chains = [(ZERO, d.low, d.value, d.high) if d.varies else (ZERO, d.value) for d in system.delays]
    points = parameter_points(extended, criterion.domain, Order(tuple(chains), system.continuous), random)
    matrices = (matrix for side in sides for term in side for matrix in (term.weight, *term.vector.parts.values()))
    symbols = [*criterion.data, *(symbol for matrix in matrices for symbol in matrix.symbols)]
    symbols += [symbol for condition in conditions for symbol in condition.symbols]
    for size in (1, 2):
        for point in sorted(points, key=lambda point: sum(value for value in point.values() if value.is_Integer)):
            following = [item for item in system.varying if item.following in used]
            for ends in product(*(next_values(system, item, point)[1::-1] for item in following)):
                sizes = dict.fromkeys((n, p, *system.dimensions), sp.Integer(size)) | {m: sp.Integer(1)}
                values = Values({**point, **sizes, system.now: ZERO})
                values.scalars |= {item.following: end for item, end in zip(following, ends, strict=True)}
                draw_sequences(values, criterion, random)
                draw_matrices(values, dict.fromkeys(symbols), conditions, random)
                yield values


def _negative(form: Exact) -> Exact:
    """An integer vector at which a form that is not semidefinite is negative: a sparse one, else by elimination."""
    width = form.shape[0]
    basis = [sparse({(row, 0): 1}, width, 1) for row in sorted({row for row, _ in form.nonzeros()})]

    def inner(a: Exact, b: Exact) -> fmpq:
        return (a.T * form * b).to_list()[0][0]

    while True:
        for vector in (*basis, *(a + b * sign for a, b in combinations(basis, 2) for sign in (1, -1))):
            if inner(vector, vector) < 0:
                return vector * math.lcm(*(int(value.q) for value in vector.nonzeros().values()))
        pivot = max(basis, key=lambda vector: inner(vector, vector))
        basis = [
            vector - pivot * (inner(pivot, vector) / inner(pivot, pivot)) for vector in basis if vector is not pivot
        ]


def _counterexample(values: Values, trajectory: Any, vector: Exact, left: Exact, right: Exact) -> dict[str, str]:
    def text(matrix: Exact) -> str:
        rows = "; ".join(" ".join(map(str, row)) for row in matrix.to_list())
        return rows if matrix.shape == (1, 1) else f"[{rows}]"

    found = {str(name): str(value) for name, value in sorted(values.scalars.items(), key=str) if name not in (m, p)}
    found |= {f"{function.name}(0), ...": ", ".join(map(str, period)) for function, period in values.sequences.items()}
    found |= {symbol.name: text(matrix) for symbol, matrix in values.matrices.items()}
    found |= {name: text(rows * vector) for name, rows in trajectory.described()}
    return found | {name: text(vector.T * form * vector) for name, form in (("left side", left), ("right side", right))}
