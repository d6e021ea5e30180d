"""Whether the matrices that a file's LMIs and functions work on are those of the reading."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ...matlab import tree
from ...matlab.names import reads
from ...matlab.spelling import spelled
from ..evaluation.values import Struct
from ..scripts.effects import is_well_known
from . import usual
from .time_signs import calls_in, lyapunov_pairs, stein_forms, symmetrised
from .workspace import Reading, Workspace, plus

_ON_TWO_MATRICES = re.compile(r"d?lyap|i?[cd]are|polyeig|qz|sylvester|isequal|(horz|vert)cat")


def check_subjects(workspace: Workspace, reading: Reading) -> None:
    """Doubt a reading if the file studies other matrices than those with the usual names."""
    _check_lyapunov_forms(workspace, reading)
    _check_lyapunov_sign(workspace, reading)
    if not reading.doubts:
        _check_calls(workspace, reading)
        _check_structs(workspace, reading)


def _is_of_reading(workspace: Workspace, reading: Reading, text: str) -> bool:
    """Whether an expression equals a matrix of the reading, its closed loop, or a sum of those."""
    state, closed = reading.matrices["A"], reading.closed()
    own = [state, closed["A"], closed.get("Ad", state), plus(closed["A"], closed.get("Ad", "0")), *reading.delayed]
    own += [plus(state, delayed) for delayed in reading.delayed]
    own.append(f"{state}-eye(size({state}))")  # as the LMIs of discrete time use it
    return any(workspace.agree(text, other) or workspace.is_vertex(text, other) for other in own)


def _check_lyapunov_forms(workspace: Workspace, reading: Reading) -> None:
    """If the LMIs hold P*M + M'*P or M'*P*M - P for a known M, and never for A, then M is the matrix of the state."""
    subjects = {first.factors[1].name: code.line for code in workspace.sums for first, _ in lyapunov_pairs(code)}
    for line, name, arguments in calls_in(workspace):
        subjects |= {factor.name: line for factor in symmetrised(name, arguments)}
    state = reading.matrices["A"]
    shifted = _shifted(workspace, state)
    for code in workspace.sums:
        for name in (term.names[0] for term in stein_forms(code)):
            # In continuous time, the bound on an integral has this form too, with other matrices than A.
            if name in shifted or state in workspace.sources({name} - {""}):
                subjects[name] = code.line
    if state in subjects:
        return
    for name, line in subjects.items():
        if name in shifted and workspace.shape(shifted[name]) is None and not reading.doubts:
            reading.doubt(f"the LMI on line {line} is about {shifted[name]}, and all but {state} would be left out")
            return
        is_candidate = name[:1] == "A" and workspace.shape(name) == workspace.shape(state)
        if is_candidate and not _is_of_reading(workspace, reading, name):
            reading.doubt(f"the LMI on line {line} is about {name}, not {state}", A=name)
            reading.matrices.pop("K", None)
            if reading.fallback.get("A") == name:  # it was an earlier doubt that led away from it
                reading.matrices = dict(reading.fallback)
            return


def _shifted(workspace: Workspace, state: str) -> dict[str, str]:
    """The variables that add something to A, as Av = A + s*D does in a loop over vertices, with their formulas."""
    return {
        code.target.name: spelled(code.statement.value)
        for code in workspace.sums
        if isinstance(code.target, tree.Name) and len(code.terms) > 1
        if [factor.text for factor in code.terms[0].factors] == [state]
    }


def _check_lyapunov_sign(workspace: Workspace, reading: Reading) -> None:
    """Papers on neural networks write dx/dt = -A x + ..., so their LMIs have -P*A - A'*P beside P*Ad."""
    state, delayed = reading.matrices["A"], reading.matrices.get("Ad")
    signs = {(term.names, term.sign) for code in workspace.sums for term in code.terms}
    for code in workspace.sums:
        for first, _ in lyapunov_pairs(code):
            weight, subject = first.names
            if subject == state and first.sign < 0 and ((weight, delayed), 1) in signs:
                reading.doubt(f"the LMI on line {code.line} is about -{state}", A=f"-{state}")
                return


def _check_calls(workspace: Workspace, reading: Reading) -> None:
    """A function of the user's may get something else in the place of A or Ad, as in theorem(A, 2*Ad, h)."""
    if "Ad" not in reading.matrices:
        return
    state, delayed = reading.matrices["A"], reading.matrices["Ad"]
    for line, first, second in _pairs_in_calls(workspace):
        if state not in workspace.sources(reads(first)) or delayed not in workspace.sources(reads(second)):
            continue
        given = {"A": spelled(first), "Ad": spelled(second)}
        if isinstance(second, tree.Binary) and given["A"] == state and workspace.shape(given["Ad"]) is None:
            reading.doubt(f"line {line} hands {given['Ad']} to a function, and a part of that would be left out")
            return
        if all(workspace.shape(text) == workspace.shape(state) for text in given.values()):
            others = [text for text in given.values() if not _is_of_reading(workspace, reading, text)]
            # Transposes are the same system as far as stability goes.
            if not all(_is_of_reading(workspace, reading, f"({text})'") for text in others):
                reading.doubt(f"line {line} hands {others[0]} to a function, in the place of a named matrix", **given)
                reading.matrices = given
                return


def _pairs_in_calls(workspace: Workspace) -> Iterator[tuple[int, tree.Expression, tree.Expression]]:
    """The line and each two neighbouring arguments of the calls to functions that are not MATLAB's own."""
    for line, name, arguments in calls_in(workspace):
        if name in workspace.variables or is_well_known(name) or _ON_TWO_MATRICES.fullmatch(name):
            continue
        cells = [row for each in arguments if isinstance(each, tree.Matrix) and each.braces for row in each.rows]
        for items in (arguments, *cells):
            yield from ((line, *pair) for pair in pairwise(items))


def _check_structs(workspace: Workspace, reading: Reading) -> None:
    """A struct beside the matrices may hold another system, or the gain."""
    for name, variable in workspace.variables.items():
        if not isinstance(variable.value, Struct) or variable.value.state_space:
            continue
        capitals = [field for field in variable.value.fields if field[:1].isupper()]
        fields = {usual.system_key(field) or field: f"{name}.{field}" for field in capitals}
        if name in workspace.sources(reading.matrices.values()):
            continue
        rival = {key: text for key, text in fields.items() if key in ("A", "Ad") and workspace.shape(text)}
        if len(rival) == 2 and not all(_is_of_reading(workspace, reading, text) for text in rival.values()):
            reading.doubt(f"{workspace.place(name)} holds another system")
            reading.matrices = rival
            return
        if "K" in fields and "K" not in workspace.variables and "B" in reading.matrices:
            state, feedback = reading.matrices["A"], f"{reading.matrices['B']}*{fields['K']}"
            if workspace.shape(feedback) == workspace.shape(state):
                reading.doubt(f"{fields['K']} may be a gain", A=plus(state, feedback))
                return
