"""Whether a file that does not state its time is about a continuous or a discrete system."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...matlab import parse_expression, tree
from ...matlab.names import reads, statements_in
from ..evaluation.library import FUNCTIONS
from ..scripts.effects import SOLVER_FUNCTIONS
from . import usual
from .equations import Equation
from .time_lmis import subtracts_all, unsubtracted_on
from .time_signs import in_formula, names_of_state, signs_of_time, symmetrised_on
from .workspace import Reading, Workspace

DISCRETISING = frozenset({"c2d", "expm"})


class TimeBase(NamedTuple):
    """The likelier time and why. Unless it is `settled`, the user has to say."""

    time: str
    why: str
    settled: bool = True

    @property
    def other_time(self) -> str:
        return "discrete" if self.time == "continuous" else "continuous"


def time_base(workspace: Workspace, reading: Reading, equations: list[Equation]) -> TimeBase:
    if reading.simulated:
        return TimeBase("continuous", "the script simulates it with dde23")
    sources = workspace.sources([reading.matrices["A"]])
    if "dde23" in sources:
        return TimeBase("continuous", "the equation goes to dde23")
    if made_by := sources & DISCRETISING:  # any talk of continuous time is about the plant before sampling
        names = {reading.matrices["A"]}
        signs = [sign for code in workspace.sums for sign in in_formula(code, names) if sign.time == "continuous"]
        against = next((f", but {sign.what}" for sign in signs if sign.firm), "")
        return TimeBase("discrete", f"A comes from {min(made_by)}{against}", settled=not against)
    sensible = _sensible_times(workspace, reading.closed())
    has_discrete_lmis = sensible != {"continuous"} and subtracts_all(workspace, names_of_state(workspace, reading))
    may_be_sampled = sensible == {"discrete"} or _has_roots_near_one(workspace, reading)
    excused = {"": False, "sampling": may_be_sampled, "multiplier": has_discrete_lmis}
    signs = [sign for sign in signs_of_time(workspace, reading, equations) if not excused[sign.excuse]]
    signs.sort(key=lambda sign: not sign.firm)
    continuous = next((sign for sign in signs if sign.time == "continuous"), None)
    discrete = next((sign for sign in signs if sign.time == "discrete"), None)
    if continuous and discrete:
        if discrete.firm and not continuous.firm:
            return TimeBase("discrete", discrete.what)
        likelier = "discrete" if sensible == {"discrete"} else "continuous"
        return TimeBase(likelier, f"{continuous.what}, but {discrete.what}", settled=False)
    if continuous:
        borne_out = sensible == {"continuous"} and workspace.program is not None
        return TimeBase("continuous", continuous.what, settled=continuous.firm or borne_out)
    if discrete and (discrete.firm or sensible != {"continuous"}):
        return TimeBase("discrete", discrete.what)
    if has_discrete_lmis:
        return TimeBase("discrete", "its LMIs subtract each symmetric variable")
    return _without_signs(workspace, reading, sensible)


def _without_signs(workspace: Workspace, reading: Reading, sensible: set[str]) -> TimeBase:
    """Discrete time is the default. A script that only sets matrices is a system file like any other, and keeps it."""
    studied = _is_studied(workspace, reading)
    if sensible == {"continuous"}:
        why = "the matrices make sense only in continuous time"
        if studied or workspace.program is None or _foreign_names(workspace, workspace.names_in_code):
            return TimeBase("continuous", why, settled=False)
        return TimeBase("discrete", f"the default, although {why}")
    if line := symmetrised_on(workspace, reading) or unsubtracted_on(workspace, names_of_state(workspace, reading)):
        return TimeBase("continuous", f"line {line} may be a form of A'*P + P*A", settled=False)
    # A plant with an input may well be unstable before its loop is closed, so there the roots prove nothing.
    has_input = any(name == "B" or usual.OTHER_INPUT.fullmatch(name) for name in workspace.variables)
    is_like_discrete = sensible == {"discrete"} or (not has_input and _has_roots_near_one(workspace, reading))
    if studied and (not is_like_discrete or (has_input and not reading.delayed)):
        roots = undelayed_roots(workspace, reading.closed())
        likelier = "discrete" if roots is not None and 0.5 < roots.real.mean() < 1.2 else "continuous"
        return TimeBase(likelier, "its code could be for either", settled=False)
    return TimeBase("discrete", "the default")


def _is_studied(workspace: Workspace, reading: Reading) -> bool:
    """Whether A goes into an LMI, or to a function that is not evaluated."""
    names = {re.sub(r"_line\d+$", "", name) for name in reads(parse_expression(reading.matrices["A"]))}
    names &= workspace.variables.keys()
    for statement in statements_in(workspace.program) if workspace.program else ():
        if isinstance(statement, tree.Assignment | tree.Evaluation) and names & reads(statement):
            behind = reads(statement).union(*(workspace.sources([name]) for name in reads(statement) - {"~"}))
            if behind & SOLVER_FUNCTIONS or _foreign_names(workspace, reads(statement)):
                return True
    return False


def _foreign_names(workspace: Workspace, names: frozenset[str]) -> frozenset[str]:
    """Those that are neither variables nor functions that are evaluated or only tidy up."""
    tidying = {"clear", "clearvars", "clc", "close", "format", "disp", "fprintf", "save", "~"}
    return names - workspace.variables.keys() - FUNCTIONS.keys() - tidying


def undelayed_roots(workspace: Workspace, matrices: dict[str, str]) -> NDArray[Any] | None:
    """The eigenvalues of A + Ad + ... at the first vertex, if those are square matrices of one size."""
    stacks = [workspace.floats(text) for text in (matrices["A"], *Reading(matrices).delayed)]
    firsts = [stack[0] for stack in stacks if stack is not None]
    if len(firsts) < len(stacks) or len({size for first in firsts for size in first.shape}) > 1:
        return None
    total = np.sum(firsts, axis=0)
    return np.linalg.eigvals(total) if np.abs(total).max() < 1e100 else None


def _has_roots_near_one(workspace: Workspace, reading: Reading) -> bool:
    """As a sampled plant has, whether it is stable or not."""
    roots = undelayed_roots(workspace, reading.closed())
    return roots is not None and bool(np.abs(roots - 1).max() < 0.5)


def _sensible_times(workspace: Workspace, matrices: dict[str, str]) -> set[str]:
    """The times in which the system without its delays is not plainly unstable."""
    roots = undelayed_roots(workspace, matrices)
    if roots is None:
        return set()
    if ((np.abs(roots) < 1 - 1e-9) | (np.abs(roots - 1) < 1e-6)).all():  # integrators are common in discrete plants
        return {"discrete", "continuous"} if roots.real.max() <= 1e-9 else {"discrete"}
    # Sampling never gives a root on the negative axis, so a root left of -1 tells of a continuous plant, stable or not.
    return {"continuous"} if roots.real.max() <= 1e-9 or roots.real.min() < -1 else set()
