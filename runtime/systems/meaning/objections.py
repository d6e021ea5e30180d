"""What in a file may speak against its plain reading. Each check leaves the reading, corrects it, or doubts it."""

import re

import numpy as np

from ..delays import MATRICES
from ..evaluation.values import Cell, Pages, Unknown, Value, same
from ..model import SHAPES
from ..scripts.effects import SOLVER_FUNCTIONS
from . import usual
from .equations import Equation, Kind, plain_comment
from .time_base import DISCRETISING, calls_in, lyapunov_pairs, symmetrised
from .workspace import Reading, Workspace, plus, renamed, times, version_name, vertices, words_in

_DESCRIPTOR = re.compile(r"E(dotx|xdot|dx|x'|ẋ|x[(\[][tkn]\+1)[^=+]*=")
_FURTHER_TERMS: dict[Kind, str] = {"neutral": "An", "distributed": "Ai", "nonlinear": ""}
"""The key of each further kind of term. One that is not in `SHAPES` can only be left out."""


def unused_squares(workspace: Workspace, reading: Reading) -> list[str]:
    """The matrices of A's size that are neither in the system nor computed from it. Of numbers, those in capitals."""
    shape, used = workspace.shape(reading.matrices["A"]), workspace.sources(reading.matrices.values())
    direct = set(words_in(reading.matrices))
    return [
        name
        for name, variable in workspace.variables.items()
        if name not in used
        and shape is not None
        and workspace.shape(name) == shape
        and not variable.sources & direct
        and (shape != (1, 1) or name[0].isupper())
        and "dde23" not in variable.sources
    ]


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
    later = {name for name, first in firsts.items() if versions[0].line < versions[1].line < first.line}
    kept = {key: text for key, text in matrices.items() if key in ("A", "Ad") or text not in later}
    return renamed(kept, {name: version_name(name, first) for name, first in firsts.items()})


def check_equations(workspace: Workspace, reading: Reading, equations: list[Equation]) -> None:
    """The terms of an equation that the script states must be those of the reading."""
    for equation in equations:
        # A product such as B*K is a use of the gain, and is judged with the gains.
        parts = [part for part in equation.parts if usual.system_key(part.factors[-1]) not in ("K", "Kd")]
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
        if states and workspace.shape(states[0]) == shape and not any(workspace.agree(states[0], a) for a in closed):
            reading.doubt(f"on line {equation.line} the state is multiplied by {states[0]}", A=states[0])
        delayed = [text for text in equation.matrices("delayed") if workspace.shape(text) == shape]
        _check_delayed(workspace, reading, delayed, equation.line)
        _check_further_terms(reading, equation)


def _is_square(workspace: Workspace, text: str) -> bool:
    shape = workspace.shape(text)
    return shape is not None and shape[0] == shape[1] > 0


def _check_delayed(workspace: Workspace, reading: Reading, stated: list[str], line: int) -> None:
    new = [text for text in stated if not any(workspace.agree(text, known) for known in reading.delayed)]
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
            if key in SHAPES and reading.matrices.get(key) != text:
                reading.doubt(f"line {equation.line} has a {kind} term with {text}", **{key: text})
            elif key not in SHAPES:
                reading.doubt(f"line {equation.line} has a {kind} term with {text}, which can only be left out")


def check_lyapunov_forms(workspace: Workspace, reading: Reading) -> None:
    """If the LMIs hold P*M + M'*P for a known M, and never for A, then M is the matrix of the state."""
    subjects = {first.factors[1].name: code.line for code in workspace.sums for first, _ in lyapunov_pairs(code)}
    for line, name, arguments in calls_in(workspace):
        subjects |= {factor.name: line for factor in symmetrised(name, arguments)}
    state = reading.matrices["A"]
    if state in subjects:
        return
    accepted = [state, reading.closed()["A"], *reading.delayed, *(plus(state, text) for text in reading.delayed)]
    accepted.append(plus(reading.closed()["A"], reading.closed().get("Ad", "0")))
    for name, line in subjects.items():
        is_candidate = name[:1] == "A" and workspace.shape(name) == workspace.shape(state)
        if is_candidate and not any(workspace.agree(name, text) for text in accepted):
            reading.doubt(f"the LMI on line {line} is about {name}, not {state}", A=name)
            reading.matrices.pop("K", None)
            return


def check_discretised(workspace: Workspace, reading: Reading) -> None:
    """Ad is also the usual name for A after sampling."""
    state, delayed = reading.matrices["A"], reading.matrices.get("Ad")
    if delayed not in workspace.variables or workspace.sources([state]) & DISCRETISING:
        return
    assert delayed is not None
    sources = workspace.variables[delayed].sources
    if (state in sources and sources & DISCRETISING) or _is_sampled(workspace, state, delayed):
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
        return any(np.allclose(d, flow, 1e-7, 1e-9) for step in steps for flow in (identity + step, expm(step)))


def check_descriptor(workspace: Workspace, reading: Reading) -> None:
    """An E may stand in front of the derivative, or belong to an uncertainty or a disturbance."""
    shape = workspace.shape(reading.matrices["A"])
    if shape is None:
        return
    used = workspace.sources(reading.matrices.values())
    partners = [name for name in workspace.variables if name not in used and _is_uncertainty(workspace, reading, name)]
    stated = next((comment.line for comment in workspace.comments if _DESCRIPTOR.search(plain_comment(comment))), None)
    if "E" in workspace.variables and "E" not in used and not workspace.agree("E", f"eye({shape[0]})"):
        stack = workspace.floats("E")
        if stack is None:
            if stated:
                _read_descriptor(workspace, reading, stated)
        elif stack.shape[1:] == shape and (stated or not partners or not stack[0].any(axis=1).all()):
            _read_descriptor(workspace, reading, stated)
    if partners and (shape != (1, 1) or workspace.comment_with("uncertain")):
        reading.doubt(f"{workspace.place(partners[0])} looks like a part of an uncertainty, which would be left out")


def _is_uncertainty(workspace: Workspace, reading: Reading, name: str) -> bool:
    """A saved workspace may hold a solver's results under the names M1 and N1, so there they do not count."""
    if not usual.UNCERTAINTY.fullmatch(name) or (workspace.program is None and name[0] in "FHMN"):
        return False
    stack, states = workspace.floats(name), (workspace.shape(reading.matrices["A"]) or (0,))[0]
    is_derived = workspace.variables[name].sources & set(words_in(reading.matrices))
    return stack is not None and max(stack.shape[1:]) == states and bool(stack.any()) and not is_derived


def _read_descriptor(workspace: Workspace, reading: Reading, stated_on: int | None) -> None:
    keys = [key for key in reading.matrices if SHAPES.get(key, "")[:1] == "n"]
    divided = {key: times("inv(E)", reading.matrices[key]) for key in keys}
    place = workspace.place("E")
    if isinstance(problem := workspace.value(divided["A"]), Unknown):
        reading.doubt(f"{place} may make this a descriptor system, and can only be left out: {problem.cause}")
    elif stated_on is None:
        reading.doubt(f"{place} may stand on the left of the equation", **divided)
    else:
        reading.matrices |= divided
        reading.notes.append(f"E is on the left of the equation on line {stated_on}")


def check_unused(workspace: Workspace, reading: Reading) -> None:
    """A square matrix that is left over may be a term of the equation."""
    unused = unused_squares(workspace, reading)
    used = workspace.sources(reading.matrices.values())
    for name, variable in workspace.variables.items():
        is_unknown = isinstance(variable.value, Unknown) and name not in used and name[0] == "A"
        from_gain = workspace.shape(name) == workspace.shape(reading.matrices["A"]) and name not in used
        from_gain = from_gain and not variable.sources & {reading.matrices["A"], *reading.delayed}
        if not (name in unused or is_unknown or from_gain) or not name[0].isupper():
            continue
        if usual.ANY_DELAYED.fullmatch(name) and not _is_copy(workspace, reading, name):
            key = reading.next_delay()
            reading.doubt(f"{workspace.place(name)} may be a delayed matrix", **({key: name} if key else {}))
        elif usual.NEUTRAL_OR_DISTRIBUTED.fullmatch(name) and not is_unknown:
            reading.doubt(f"{workspace.place(name)} may be a neutral or distributed term, which would be left out")
    shape = workspace.shape(reading.matrices["A"])
    ports = [text for key, text in sorted(reading.matrices.items()) if key in ("B", "C", "D")]
    ports = [text for text in ports if workspace.shape(text) == shape]
    others = [name for name in unused_squares(workspace, reading) if not usual.WEIGHT.fullmatch(name) and name != "E"]
    comment = workspace.comment_with(r"neutral|distributed[- ](time[- ])?delay|中立")
    if comment and others + ports and not reading.matrices.keys() & _FURTHER_TERMS.values():
        term = (others + ports)[0]
        reading.doubt(f"line {comment.line} speaks of a neutral or distributed term, and {term} would be left out")
    if "Ad" not in reading.closed() and not reading.doubts:
        _doubt_no_delay(workspace, reading, others, ports)


def _is_copy(workspace: Workspace, reading: Reading, name: str) -> bool:
    """Whether a matrix is zero, or adds nothing to those of the system."""
    stack, closed = workspace.floats(name), reading.closed()
    texts = [reading.matrices["A"], closed["A"], *reading.delayed, closed.get("Ad", "0")]
    return stack is not None and (not stack.any() or any(workspace.agree(name, text) for text in texts))


def _doubt_no_delay(workspace: Workspace, reading: Reading, others: list[str], ports: list[str]) -> None:
    state, speaks = reading.matrices["A"], workspace.speaks_of_delay(reading)
    listed = vertices(workspace.value(state))
    has_input = workspace.comment_with(r"B\s*\*?\s*u|input")
    has_lmis = workspace.names_in_code & SOLVER_FUNCTIONS
    if others and (speaks or workspace.shape(state) != (1, 1)):
        reading.doubt(f"there is no Ad, but {workspace.place(others[0])} may be the delayed matrix", Ad=others[0])
    elif speaks and isinstance(workspace.value(state), Cell) and len(listed) > 1:
        entries = [f"{state}{{{place}}}" for place, value in enumerate(listed, 1) if place == 1 or value.array.any()]
        changes = dict(zip(("A", *MATRICES.values()), entries, strict=False))
        reading.doubt(f"there is no Ad, but {workspace.place(state)} may list the delayed matrices", **changes)
    elif (speaks or has_lmis) and reading.matrices.get("B") in ports and not has_input:
        reading.doubt(f"there is no Ad, but {workspace.place(ports[0])} may be the delayed matrix", Ad=ports[0])
    elif speaks and "B" not in reading.matrices:
        reading.doubt("the file speaks of a delay, but no variable is known to be its matrix Ad")
