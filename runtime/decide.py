"""One check: balance, solve, and let the proof decide."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .balance import balanced, in_original_units, state_scale
from .certificate import Certificate
from .checker import Blocks, Checker, Settings
from .conclusion import decay_rate
from .errors import InputError
from .numbers import Floats, decimal, mapped, plain
from .results import Result, Verdict
from .scaling import centred, equilibrated, homogeneous, inhomogeneous
from .solvers import Solution, with_cvxpy
from .structure import Structure
from .systems.model import Model

DEFAULT_SOLVER = "CLARABEL"

NO_MARGIN = 1e-7
"""A normalised margin up to this size is not told apart from zero."""

Proof = Callable[[Mapping[str, Floats]], tuple[Certificate, str] | None]
"""Turns a solver's point into a certificate and its conclusion, if it can."""


def decide(checker: Checker, model: Model, given: Settings, solver: str | None = None) -> Result:
    if checker.about["designs"]:
        raise InputError(f"{checker.name} designs feedback gains; use it with `lmigen design --criterion`")

    def prove(point: Mapping[str, Floats]) -> tuple[Certificate, str] | None:
        variables = {name: mapped(decimal, value) for name, value in point.items()}
        certificate = Certificate(checker.name, given, model, variables, checker.digest)
        proof = certificate.verify(checker)
        return (certificate, proof.conclusion) if proof else None

    result = solve_and_prove(checker, model, given, solver, prove)
    alpha = checker.module.goals(**checker.complete(given)).get("decay") if result else None
    return replace(result, decay_rate=decay_rate(alpha)) if alpha and alpha < 1 else result


def solve_and_prove(
    checker: Checker, model: Model, given: Settings, solver: str | None, prove: Proof, blocks: Blocks | None = None
) -> Result:
    settings = checker.complete(given)
    checker.require(model, settings)
    solver = with_cvxpy.require_installed(solver or DEFAULT_SOLVER)
    shown = {key: plain(value) for key, value in given.items()}
    if failed := checker.failed_side_condition(model, settings):
        return Result(
            Verdict.UNDECIDED, f"A side condition fails: {failed}.", checker.name, shown, 0, side_condition=failed
        )
    structure, scale = balanced_structure(checker, model, settings, blocks)
    unknowns = sum(variable.unknowns for variable in structure.variables)
    result = Result(Verdict.UNDECIDED, "", checker.name, shown, unknowns)
    solutions = []
    for solution in _attempts(structure, checker, solver):
        solutions.append(solution)
        promising = solution.margin is not None and solution.margin > -NO_MARGIN
        if promising and solution.point is not None and (proof := prove(_unbalanced(structure, solution.point, scale))):
            certified = replace(result, verdict=Verdict.CERTIFIED, margin=solution.margin)
            return replace(certified, certificate=proof[0], conclusion=proof[1])
    return _without_proof(result, solutions, "A stabilising gain may still exist." if checker.about["designs"] else "")


def balanced_structure(
    checker: Checker, model: Model, settings: Settings, blocks: Blocks | None = None
) -> tuple[Structure, Floats]:
    """The inequalities in floating point for the balanced system, and the scale of its states."""
    data = {name: stack.astype(float) for name, stack in checker.data(model).items()}
    scale = state_scale(data, checker.about["data"]) if checker.about["invariant"] else np.ones(1)
    return checker.structure(model, balanced(data, checker.about["data"], scale), settings, blocks), scale


def _attempts(structure: Structure, checker: Checker, solver: str) -> Iterator[Solution]:
    """A solution, and where its margin is too thin to tell, a second one from coordinates centred on it."""
    structure = homogeneous(structure)
    with np.errstate(all="ignore"):
        outer = equilibrated(structure)
        scaled = outer.apply(structure)
    first = _finite(with_cvxpy.solve(scaled, checker.module, solver))
    yield replace(first, point=first.point and inhomogeneous(outer.restore(first.point)))
    if first.point is None or first.margin is None or (first.converged and first.margin < -100 * NO_MARGIN):
        return
    inner = centred(scaled, first.point)
    second = _finite(with_cvxpy.solve(inner.apply(scaled), checker.module, solver))
    yield replace(second, point=second.point and inhomogeneous(outer.restore(inner.restore(second.point))))


def _finite(solution: Solution) -> Solution:
    values = [np.array(solution.margin or 0.0), *(solution.point or {}).values()]
    return solution if all((np.abs(value) < 1e50).all() for value in values) else Solution("the solver diverged")


def _unbalanced(structure: Structure, point: Mapping[str, Floats], scale: Floats) -> dict[str, Floats]:
    """The point in the system's own units, exactly symmetric where it must be."""
    result = {}
    for variable in structure.variables:
        value = np.nan_to_num(in_original_units(variable, point[variable.name], scale))
        result[variable.name] = np.triu(value) + np.triu(value, 1).T if variable.symmetric else value
    return result


def _without_proof(result: Result, solutions: Sequence[Solution], caveat: str) -> Result:
    margins = [solution.margin for solution in solutions if solution.converged and solution.margin is not None]
    if margins and max(margins) <= NO_MARGIN:
        text = f"The inequalities of {result.criterion} have no positive margin here. "
        text += caveat or "The system may still be stable."
        return replace(result, verdict=Verdict.INFEASIBLE, conclusion=text, margin=margins[0])
    if margins:
        text = f"The solver reports the margin {max(margins):.2g}, but its point fails the exact check."
        return replace(result, conclusion=text, margin=max(margins))
    return replace(result, conclusion=f"No verdict: {solutions[0].status}.", margin=solutions[0].margin)
