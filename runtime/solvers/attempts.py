"""Which solvers are tried, in which coordinates, and in which order."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from ..lmi.equilibration import centred, equilibrated, homogeneous, inhomogeneous
from ..lmi.structure import Structure
from . import Solution, WarmStart, interior_point, memory, with_cvxpy

FALLBACK = "CLARABEL"

NO_MARGIN = 1e-7
"""A normalised margin up to this size is not told apart from zero."""

_THREADS_FROM = 1000
"""With fewer unknowns, further BLAS threads only wait for each other."""


def finds_no_margin(solutions: Sequence[Solution]) -> bool:
    margins = [solution.margin for solution in solutions if solution.converged and solution.margin is not None]
    return bool(margins) and max(margins) <= NO_MARGIN


def solver_name(solver: str | None) -> str | None:
    return solver and (
        interior_point.NAME if solver.upper() == interior_point.NAME else with_cvxpy.require_installed(solver)
    )


@cache
def _blas() -> Any:
    return ThreadpoolController()


def threads_for(structure: Structure) -> Any:
    """A context in which BLAS uses as many threads as pay off."""
    large = structure.unknowns >= _THREADS_FROM
    return _blas().limit(limits=None if large else 1, user_api="blas")


def attempts(
    structure: Structure, module: ModuleType, solver: str | None, share: float, warm: WarmStart
) -> Iterator[Solution]:
    """Solutions until the caller has its proof. With no solver named, the built-in one goes first and Clarabel follows.

    The built-in solver passes on only points with at least `share` of the best margin.
    """
    built_in = solver in (None, interior_point.NAME)
    unknowns = structure.unknowns
    way_out = "try a criterion with fewer variables, such as finsler" if built_in else "try the default solver"
    memory.require_room(memory.solver_bytes(structure, built_in=built_in), f"solving for {unknowns} unknowns", way_out)
    structure, seen = homogeneous(structure), []
    if built_in:
        for start in (warm, WarmStart())[: 1 + (warm.iterate is not None)]:  # a warm start that fails gets a cold one
            for solution in _in_two_scalings(
                structure, lambda scaled, at: interior_point.solve(scaled, share, at), start
            ):
                seen.append(solution)
                yield solution
            if finds_no_margin(seen):
                break
        if solver or finds_no_margin(seen) or not memory.fits(memory.solver_bytes(structure, built_in=False)):
            return
    yield from _in_two_scalings(
        structure, lambda scaled, _: iter([with_cvxpy.solve(scaled, module, solver or FALLBACK)]), warm
    )


def _in_two_scalings(
    structure: Structure, solve: Callable[[Structure, WarmStart], Iterator[Solution]], warm: WarmStart
) -> Iterator[Solution]:
    """Solutions, and where the last margin is too thin to tell, more from coordinates that are centred on its point."""
    outer = equilibrated(structure)
    scaled, last = outer.apply(structure), Solution("")
    for last in map(_finite, solve(scaled, warm)):
        yield replace(last, point=last.point and inhomogeneous(outer.restore(last.point)))
    if last.point is None or last.margin is None or last.settled or (last.converged and last.margin < -100 * NO_MARGIN):
        return
    inner = centred(scaled, last.point)
    for solution in map(_finite, solve(inner.apply(scaled), WarmStart())):
        yield replace(solution, point=solution.point and inhomogeneous(outer.restore(inner.restore(solution.point))))


def _finite(solution: Solution) -> Solution:
    values = [np.array(solution.margin or 0.0), *(solution.point or {}).values()]
    return solution if all((np.abs(value) < 1e50).all() for value in values) else Solution("the solver diverged")
