"""One check: balance, solve, and let the proof decide."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from .balance import balanced, in_original_units, state_scale
from .certificate import Certificate
from .checker import Checker, Settings
from .numbers import Exact, Floats, decimal, mapped, plain
from .results import Result, Verdict
from .scaling import centred, equilibrated
from .solvers import Solution, with_cvxpy
from .structure import Structure
from .systems.model import Model

DEFAULT_SOLVER = "CLARABEL"

NO_MARGIN = 1e-7
"""A normalised margin up to this size is not told apart from zero."""


def decide(checker: Checker, model: Model, given: Settings, solver: str | None = None) -> Result:
    settings = checker.complete(given)
    checker.require(model, settings)
    solver = with_cvxpy.require_installed(solver or DEFAULT_SOLVER)
    data, shapes = checker.data(model), checker.about["data"]
    scale = state_scale(data, shapes) if checker.about["invariant"] else np.ones(1)
    structure = checker.structure(balanced(data, shapes, scale), settings)
    unknowns = sum(variable.unknowns for variable in structure.variables)
    result = Result(Verdict.UNDECIDED, "", checker.name, {key: plain(value) for key, value in given.items()}, unknowns)
    solutions = []
    for solution in _attempts(structure, checker, solver):
        solutions.append(solution)
        if solution.point is not None and solution.margin is not None and solution.margin > -NO_MARGIN:
            certificate = Certificate(
                checker.name, given, model, _rounded(structure, solution.point, scale), checker.digest
            )
            if proof := certificate.verify(checker):
                return replace(
                    result,
                    verdict=Verdict.CERTIFIED,
                    conclusion=proof.conclusion,
                    margin=solution.margin,
                    certificate=certificate,
                )
    return _without_proof(result, solutions)


def _attempts(structure: Structure, checker: Checker, solver: str) -> Iterator[Solution]:
    """A solution, and where its margin is too thin to tell, a second one from coordinates centred on it."""
    with np.errstate(all="ignore"):
        outer = equilibrated(structure)
        scaled = outer.apply(structure)
    first = _finite(with_cvxpy.solve(scaled, checker.module, solver))
    yield replace(first, point=first.point and outer.restore(first.point))
    if (
        first.point is not None
        and first.margin is not None
        and not (first.converged and first.margin < -100 * NO_MARGIN)
    ):
        inner = centred(scaled, first.point)
        second = _finite(with_cvxpy.solve(inner.apply(scaled), checker.module, solver))
        yield replace(second, point=second.point and outer.restore(inner.restore(second.point)))


def _finite(solution: Solution) -> Solution:
    values = [np.array(solution.margin or 0.0), *(solution.point or {}).values()]
    return solution if all((np.abs(value) < 1e50).all() for value in values) else Solution("the solver diverged")


def _rounded(structure: Structure, point: Mapping[str, Floats], scale: Floats) -> dict[str, Exact]:
    """The point in the system's own units, as the decimals that a certificate prints."""
    exact = {}
    for variable in structure.variables:
        value = np.nan_to_num(in_original_units(variable, point[variable.name], scale))
        exact[variable.name] = mapped(decimal, np.triu(value) + np.triu(value, 1).T if variable.symmetric else value)
    return exact


def _without_proof(result: Result, solutions: list[Solution]) -> Result:
    margins = [solution.margin for solution in solutions if solution.converged and solution.margin is not None]
    if margins and max(margins) <= NO_MARGIN:
        text = f"The inequalities of {result.criterion} have no positive margin here. The system may still be stable."
        return replace(result, verdict=Verdict.INFEASIBLE, conclusion=text, margin=margins[0])
    if margins:
        text = f"The solver reports the margin {max(margins):.2g}, but its point fails the exact check."
        return replace(result, conclusion=text, margin=max(margins))
    return replace(result, conclusion=f"No verdict: {solutions[0].status}.", margin=solutions[0].margin)
