"""One check: balance, solve, and let the proof decide."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..base.errors import InputError
from ..base.numbers import Floats, decimal, mapped, plain
from ..lmi.structure import Structure
from ..lmi.units import balanced, in_original_units, state_scale
from ..solvers import Solution, WarmStart
from ..solvers.attempts import NO_MARGIN, attempts, finds_no_margin, solver_name, threads_for
from ..systems.model import Model
from .certificate import Certificate, Verification
from .checker import Blocks, Checker, Settings
from .results import MAY_BE_STABLE, Result, Verdict

Proof = Callable[[Mapping[str, Floats]], tuple[Certificate, Verification] | None]
"""Turns a solver's point into a certificate and what it proves, if it can."""


def decide(
    checker: Checker, model: Model, given: Settings, solver: str | None = None, warm: WarmStart | None = None
) -> Result:
    if checker.about["designs"]:
        raise InputError(f"{checker.name} designs feedback gains; use it with `lmigen design --criterion`")

    def prove(point: Mapping[str, Floats]) -> tuple[Certificate, Verification] | None:
        variables = {name: mapped(decimal, value) for name, value in point.items()}
        certificate = Certificate(checker.name, given, model, variables, checker.digest)
        proof = certificate.verify(checker)
        return (certificate, proof) if proof else None

    return solve_and_prove(checker, model, given, solver, prove, warm=warm)


def solve_and_prove(
    checker: Checker,
    model: Model,
    given: Settings,
    solver: str | None,
    prove: Proof,
    blocks: Blocks | None = None,
    warm: WarmStart | None = None,
) -> Result:
    settings = checker.complete(given)
    checker.require(model, settings)
    solver = solver_name(solver)
    shown = {key: plain(value) for key, value in given.items()}
    if failed := checker.failed_side_condition(model, settings):
        return Result(
            Verdict.UNDECIDED, f"A side condition fails: {failed}.", checker.name, shown, 0, side_condition=failed
        )
    structure, scale = balanced_structure(checker, model, settings, blocks)
    unknowns = structure.unknowns
    result = Result(Verdict.UNDECIDED, "", checker.name, shown, unknowns)
    solutions, designs = [], checker.about["designs"]
    share = 0.5 if designs else 0.0  # a gain needs room for rounding
    with threads_for(structure), np.errstate(all="ignore"):
        for solution in attempts(structure, checker.module, solver, share, warm or WarmStart()):
            solutions.append(solution)
            promising = solution.margin is not None and solution.margin > -NO_MARGIN and not solution.settled
            if promising and solution.point and (proof := prove(_unbalanced(structure, solution.point, scale))):
                return replace(result, margin=solution.margin).proved_by(*proof)
    return _without_proof(result, solutions, "A stabilising gain may still exist." if designs else "")


def balanced_structure(
    checker: Checker, model: Model, settings: Settings, blocks: Blocks | None = None
) -> tuple[Structure, Floats]:
    """The inequalities in floating point for the balanced system, and the scale of its states."""
    data = {name: stack.astype(float) for name, stack in checker.data(model).items()}
    scale = state_scale(data, checker.about["data"]) if checker.about["invariant"] else np.ones(1)
    return checker.structure(model, balanced(data, checker.about["data"], scale), settings, blocks), scale


def _unbalanced(structure: Structure, point: Mapping[str, Floats], scale: Floats) -> dict[str, Floats]:
    """The point in the system's own units, exactly symmetric where it must be."""
    result = {}
    for variable in structure.variables:
        value = np.nan_to_num(in_original_units(variable, point[variable.name], scale))
        result[variable.name] = np.triu(value) + np.triu(value, 1).T if variable.symmetric else value
    return result


def _without_proof(result: Result, solutions: Sequence[Solution], caveat: str) -> Result:
    margins = [solution.margin for solution in solutions if solution.converged and solution.margin is not None]
    if finds_no_margin(solutions):
        text = f"The inequalities of {result.criterion} have no positive margin here. "
        text += caveat or MAY_BE_STABLE
        return replace(result, verdict=Verdict.INFEASIBLE, conclusion=text, margin=margins[0])
    if margins:
        text = f"The solver reports the margin {max(margins):.2g}, but its point fails the exact check."
        return replace(result, conclusion=text, margin=max(margins))
    return replace(result, conclusion=f"No verdict: {solutions[-1].status}.", margin=solutions[-1].margin)
