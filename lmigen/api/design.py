"""Feedback design."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..problem.criteria import CriterionLike, Family
from ..problem.opening import SystemLike, as_system, reads_system
from ..problem.problem import Problem
from ..problem.settings import combinations, makes_table
from ..problem.sweep import Prober, Progress, Sweep
from ..runtime.base.errors import InputError
from ..runtime.output.table import Table
from ..runtime.proof import design as designing
from ..runtime.proof.checker import Blocks, Settings
from ..runtime.proof.claiming import claim_of
from ..runtime.proof.design import Design
from ..runtime.search.extreme import Bound
from ..runtime.solvers import WarmStart
from .search import search_problem


@dataclass(frozen=True)
class DesignProblem(Problem):
    provers: tuple[Family, ...] = ()
    blocks: Blocks | None = None

    def check(self, settings: Settings, warm: WarmStart | None = None) -> Design:
        checker, model, own = self.split(settings)
        provers = [family.default for family in self.provers]
        found = designing.design(checker, provers, model, own, self.solver, self.blocks)
        kept = designing.kept_gains(checker, model)
        fates = [f"The file's {name} is {'kept in the loop' if name in kept else 'replaced'}." for name in model.gains]
        if found.claim is None:
            found = replace(found, claim=claim_of(checker, designing.open_to_gains(checker, model), own))
        return self.in_context(found, settings).remarking(*fates)


@reads_system
def design(
    system: SystemLike,
    /,
    *,
    memory: bool = False,
    blocks: Sequence[int] | None = None,
    input_blocks: Sequence[int] | None = None,
    maximize: str | None = None,
    cap: float | str | None = None,
    criterion: CriterionLike | None = None,
    certify_with: CriterionLike | None = None,
    solver: str | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Design | Table[Design] | Table[Bound]:
    """Find gains for u(k) = K x(k) + Kd x(k - h(k)), and certify the closed loop with the gains as printed.

    Parameters
    ----------
    memory
        Whether the input may use x(k - h(k)). Otherwise Kd is that of the system, or zero.
    blocks, input_blocks
        The numbers of states and of inputs of each subsystem, for a decentralised gain.
    maximize, cap
        Search for the largest value of a setting, as `search` does.
    criterion
        The design inequalities. By default "design-dual", or "design-direct" for time-varying uncertainty.
    certify_with
        The criterion for the closed loop. By default "finsler", then "finsler-dual" where that is valid.
    **settings
        As for `check`.

    Returns
    -------
    A `Design`; a table of them if a setting is a list; or with `maximize` a table as from `search`.

    Examples
    --------
    >>> from lmigen import System
    >>> result = design(System(A=2, Ad=0.1, B=1), h1=1, h2=10)
    >>> result.verdict == "certified", bool(abs(2 + result.K[0, 0]) < 1)
    (True, True)
    """
    plant = as_system(system)
    model = plant.model()
    if model.time != "discrete":
        raise InputError("design is for discrete time; for continuous time, give K in the system file and use check")
    if "B" not in model.vertices[0]:
        raise InputError("design needs the input matrix B, which the system does not have")
    moving = len(model.vertices) > 1 and model.uncertainty == "time-varying"
    family = Family.of(criterion or ("design-direct" if moving else "design-dual"))
    if not family.default.description.gains:
        raise InputError(f"{family.name} has no gains to find; derive it along system.closed_loop(K, Kd)")
    if family.default.own_equation:
        raise InputError(f"design is for the usual equation, with A, Ad and B, and {family.name} writes another")
    provers = [certify_with] if certify_with else ["finsler"] if moving else ["finsler", "finsler-dual"]
    sizes = designing.block_sizes(model, blocks, input_blocks)
    problem = DesignProblem(plant, family, solver, tuple(map(Family.of, provers)), sizes)
    settings = settings | ({"memory": 1} if memory else {})
    if maximize:
        return search_problem(problem, maximize, 1, settings, cap, sweep=Sweep(progress=progress))
    rows = combinations(settings)
    for row in rows:
        problem.require(row)
    table: Table[Any] = Table(tuple(Sweep(progress=progress).run(problem, Prober.check, rows)))
    return table if makes_table(settings) else table[0]
