"""Any semidefinite solver that cvxpy knows, through the constructor of the generated module."""

import warnings
from functools import cache
from types import ModuleType

import numpy as np

from ..base.errors import unknown
from ..lmi.structure import Structure
from . import Solution


@cache
def installed() -> tuple[str, ...]:
    """The installed solvers that take semidefinite constraints."""
    from cvxpy.constraints import PSD
    from cvxpy.reductions.solvers.defines import INSTALLED_CONIC_SOLVERS, SOLVER_MAP_CONIC

    def takes_lmis(name: str) -> bool:
        return any(kind.__name__.endswith(PSD.__name__) for kind in SOLVER_MAP_CONIC[name].SUPPORTED_CONSTRAINTS)

    return tuple(filter(takes_lmis, INSTALLED_CONIC_SOLVERS))


def require_installed(name: str) -> str:
    if name.upper() not in installed():
        raise unknown("semidefinite solver", name, installed())
    return name.upper()


def solve(structure: Structure, module: ModuleType, solver: str) -> Solution:
    import cvxpy as cp

    variables, matrices = module.expressions(structure)
    margin = cp.Variable()
    constraints = [matrix >> margin * np.eye(matrix.shape[0]) for matrix in matrices]
    constraints.append(sum(map(cp.trace, matrices)) == sum(matrix.shape[0] for matrix in matrices))
    problem = cp.Problem(cp.Maximize(margin), constraints)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.solve(solver=solver)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a Rust panic is not an Exception
        return Solution(f"{solver} failed with {type(error).__name__}: {' '.join(str(error).split())[:120]}")
    status = f"{solver} ended with the status {problem.status}"
    if margin.value is None:
        return Solution(status)
    point = {name: np.zeros(item.shape) if item.value is None else item.value for name, item in variables.items()}
    return Solution(status, problem.status == cp.OPTIMAL, float(margin.value), point)
