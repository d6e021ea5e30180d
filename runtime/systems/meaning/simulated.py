"""The equation that a script hands to dde23, set against the matrices that it names."""

from ..delays import MATRICES
from ..evaluation.values import Unknown, same
from ..scripts.dde import DelayEquation
from ..scripts.scope import Variable
from .workspace import Reading, Workspace


def name_equations(workspace: Workspace) -> list[tuple[DelayEquation, dict[str, str]]]:
    """Make variables A_dde, Ad_dde, ... of each distinct equation, with A_dde2 for the second, and give their names."""
    distinct: list[tuple[DelayEquation, dict[str, str]]] = []
    for equation in workspace.equations:
        if isinstance(equation, Unknown) or any(_same_matrices(equation, other) for other, _ in distinct):
            continue
        ending = f"_dde{len(distinct) + 1}" if distinct else "_dde"
        keys = equation.keys
        for key, matrix in zip(keys, equation.matrices, strict=True):
            workspace.add(key + ending, Variable(matrix, equation.line, equation.sources | {"dde23"}))
        distinct.append((equation, {key: key + ending for key in keys}))
        if len(distinct) == 9:
            break
    return distinct


def _same_matrices(first: DelayEquation, second: DelayEquation) -> bool:
    return first.keys == second.keys and all(map(same, first.matrices, second.matrices))


def reconciled(workspace: Workspace, named: Reading, simulated: list[tuple[DelayEquation, dict[str, str]]]) -> Reading:
    """What is simulated is the system, unless the script also names another one."""
    failures = [equation for equation in workspace.equations if isinstance(equation, Unknown)]
    if not simulated:
        nonlinear = next((failure for failure in failures if failure.origin == "nonlinear"), None)
        if nonlinear:
            line = nonlinear.cause.partition(":")[0]
            named.doubts.insert(0, f"the equation for dde23 is not linear ({line}), so only a linear part can be read")
            named.fallback = {}
        elif failures and (named.doubts or failures[0].origin == "time" or not (named.delayed and named.by_name)):
            named.doubts.insert(0, f"the equation for dde23 is not known ({failures[0].cause})")
        elif failures:
            named.notes.append(f"the matrices were not compared with the equation for dde23 ({failures[0].cause})")
        return named
    equation, matrices = simulated[-1]
    reading = Reading(dict(matrices), [f"the matrices are those of the equation for dde23 on line {equation.line}"])
    if equation.forced:
        reading.notes.append("its input is left out")
    if len(simulated) > 1 or failures:
        reading.doubt(f"the script gives more than one equation to dde23, the last linear one on line {equation.line}")
        reading.fallback = simulated[0][1]
    elif named.delayed and named.by_name:
        if not any(_agree(workspace, matrices, other) for other in (named.matrices, named.closed(), named.fallback)):
            reading.doubt(f"the equation for dde23 on line {equation.line} is not that of the matrices by name")
            reading.fallback = named.matrices
        elif _agree(workspace, matrices, named.closed()) and not named.doubts:
            named.notes.append(f"dde23 on line {equation.line} simulates the same equation")
            named.simulated = True
            return named
    return reading


def _agree(workspace: Workspace, simulated: dict[str, str], matrices: dict[str, str]) -> bool:
    keys = [key for key in ("A", *MATRICES.values(), "An") if key in matrices]
    return keys == list(simulated) and all(workspace.agree(simulated[key], matrices[key]) for key in keys)
