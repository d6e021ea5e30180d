"""What in a file may speak against its plain reading. Each check leaves the reading, corrects it, or doubts it."""

import numpy as np

from ...matlab.names import writes
from ..delays import MATRICES
from ..evaluation.values import Cell, Pages, Unknown, Value, same
from ..model import GAINS
from . import usual
from .equations import Equation, Kind
from .time_base import DISCRETISING
from .workspace import Reading, Workspace, plus, renamed, version_name, words_in

_FURTHER_TERMS: dict[Kind, str] = {"neutral": "An", "distributed": "Ai"}
_BEYOND_REACH: tuple[Kind, ...] = ("nonlinear", "time-varying", "component")


def check_examples(workspace: Workspace, reading: Reading) -> None:
    """A script may hold several systems under the same names."""
    names = [name for name in words_in(reading.essential()) if name in workspace.history.keys() & workspace.variables]
    for name in names:
        final, variable = workspace.value(name), workspace.variables[name]
        others = [version for version in workspace.history[name] if not same(version.value, final)]
        studied = [version for version in others if version.users - variable.sources - {name}]
        # A list of vertices may grow while its first entries are in use.
        if studied and not (isinstance(final, Cell | Pages) and variable.formula is None):
            lines = ", ".join(list(dict.fromkeys(str(version.line) for version in workspace.history[name]))[:12])
            reading.doubt(
                f"{name} takes several values, set on line {lines}, which have names such as "
                f"{version_name(name, studied[0])}"
            )
            reading.fallback = _first_example(workspace, reading.essential(), names, name)
            return
        if others and name not in variable.sources:
            reading.notes.append(f"{name} is set more than once, last on line {variable.line}")


def _first_example(workspace: Workspace, matrices: dict[str, str], names: list[str], changing: str) -> dict[str, str]:
    """The reading with the first value of each variable. A delayed matrix that only a later example has is left out."""
    versions = workspace.history[changing]
    firsts = {name: workspace.history[name][0] for name in names}
    later = {name for name, first in firsts.items() if versions[0].line < versions[1].line <= first.line}
    kept = {key: text for key, text in matrices.items() if key == "A" or text not in later}
    if "Ad" in matrices and "Ad" not in kept:
        return {}
    example = renamed(kept, {name: version_name(name, first) for name, first in firsts.items()})
    return {} if any(isinstance(workspace.value(text), Unknown) for text in example.values()) else example


def check_equations(workspace: Workspace, reading: Reading, equations: list[Equation], named: dict[str, str]) -> None:
    """The terms of an equation that the script states must be those of the reading."""
    feedbacks = [(named.get("B"), named.get(key)) for key in GAINS]
    for equation in equations:
        # A product such as B*K is a use of the gain, and is judged with the gains.
        parts = [part for part in equation.parts if part.factors not in feedbacks]
        equation = equation._replace(parts=tuple(parts))
        states = [text for text in equation.matrices("now") if _is_square(workspace, text)]
        if "A" not in reading.matrices:
            if not states:
                continue
            reading.doubt(f"there is no matrix A, but line {equation.line} has an equation", A=states[0])
        state = reading.matrices["A"]
        shape, ingredients = workspace.shape(state), workspace.sources([state]) - {state}
        if ingredients & DISCRETISING and equation.time != "discrete":
            continue  # it is the equation before sampling
        if states and states[0] in ingredients and not workspace.agree(states[0], state):
            continue  # it is the equation before a change, such as closing the loop
        closed = [state, f"{state}+B*K", f"{state}-B*K"]
        if not equation.matrices("delayed"):  # the system without its delay, for comparison
            closed += [plus(state, text) for text in reading.delayed]
        if states and workspace.shape(states[0]) == shape and not any(workspace.agree(states[0], a) for a in closed):
            reading.doubt(f"on line {equation.line} the state is multiplied by {states[0]}", A=states[0])
            # In x(k+1) = Ad x(k), that is the name of A after sampling.
            reading.matrices = {key: text for key, text in reading.matrices.items() if key == "A" or text != states[0]}
        delayed = [text for text in equation.matrices("delayed") if workspace.shape(text) == shape]
        _check_delayed(workspace, reading, delayed, equation.line)
        _check_further_terms(reading, equation)


def _is_square(workspace: Workspace, text: str) -> bool:
    shape = workspace.shape(text)
    return shape is not None and shape[0] == shape[1] > 0


def _check_delayed(workspace: Workspace, reading: Reading, stated: list[str], line: int) -> None:
    new = list(stated)
    for known in reading.delayed:  # each accounts for one term, since two delays may have the same matrix
        if match := next((text for text in new if workspace.agree(text, known)), None):
            new.remove(match)
    if not new:
        return
    if len(stated) > len(MATRICES):
        reading.doubt(f"line {line} has more than {len(MATRICES)} delays")
        return
    adds_only = len(stated) - len(new) == len(reading.delayed)
    ordered = [*reading.delayed, *new] if adds_only else stated
    changes = dict(zip(MATRICES.values(), ordered, strict=False))
    if adds_only and all(usual.ANY_DELAYED.fullmatch(text) for text in new):  # the name and the equation agree
        reading.matrices |= changes
    else:
        reading.doubt(f"on line {line} the delayed state is multiplied by {new[0]}", **changes)
    for key in ("B", "C", "D"):
        if reading.matrices.get(key) in [text.lstrip("-") for text in new]:
            del reading.matrices[key]


def _check_further_terms(reading: Reading, equation: Equation) -> None:
    for kind, key in _FURTHER_TERMS.items():
        for text in equation.matrices(kind):
            if usual.FURTHER_TERMS[key].fullmatch(text):  # the name and the equation agree
                reading.matrices[key] = text
            elif reading.matrices.get(key) != text:
                reading.doubt(f"line {equation.line} has a {kind} term with {text}", **{key: text})
    for kind in _BEYOND_REACH:
        for text in equation.matrices(kind):
            reading.doubt(f"line {equation.line} has a {kind} term with {text}, which can only be left out")


def check_discretised(workspace: Workspace, reading: Reading) -> None:
    """Ad is also the usual name for A after sampling."""
    state, delayed = reading.matrices["A"], reading.matrices.get("Ad")
    if delayed not in workspace.variables or workspace.sources([state]) & DISCRETISING:
        return
    assert delayed is not None
    sources = workspace.variables[delayed].sources
    own_sums = [code.terms for code in workspace.sums if delayed in writes(code.statement)]
    has_identity = any(len(terms) > 1 and terms[0].is_identity for terms in own_sums)
    is_series = has_identity and any(map(usual.STEP.fullmatch, sources))  # as in I + A*T + (A*T)^2/2
    if (state in sources and (sources & DISCRETISING or is_series)) or _is_sampled(workspace, state, delayed):
        reading.doubt(f"{workspace.place(delayed)} looks like {state} after sampling, not like a delayed matrix")
        reading.matrices = {"A": delayed} | ({"B": "Bd"} if "Bd" in workspace.variables else {})


def _is_sampled(workspace: Workspace, state: str, delayed: str) -> bool:
    """Whether Ad is I + T A or exp(T A), for a T that follows from the traces or, with one state, is a variable."""
    a, d = workspace.floats(state), workspace.floats(delayed)
    if a is None or d is None or a.shape != d.shape or a.shape[1] != a.shape[2] or not a[0].any() or len(a[0]) > 50:
        return False
    from scipy.linalg import expm

    a, d, identity = a[0], d[0], np.eye(len(a[0]))
    values = [variable.value for name, variable in workspace.variables.items() if usual.STEP.fullmatch(name)]
    periods = [value.floats.item() for value in values if isinstance(value, Value) and value.array.size == 1][:50]
    with np.errstate(all="ignore"):
        if not np.allclose(a, a[0, 0] * identity):  # for a multiple of I, some T fits almost any such Ad
            periods += [np.vdot(a, d - identity) / np.vdot(a, a), np.log(abs(np.linalg.det(d))) / np.trace(a)]
        steps = [period * a for period in periods if 0 < period * np.abs(a).max() < 100]
        # Numbers that were copied from MATLAB's display have four decimals.
        return any(np.allclose(d, flow, 1e-7, 1e-4) for step in steps for flow in (identity + step, expm(step)))
