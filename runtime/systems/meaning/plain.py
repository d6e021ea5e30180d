"""The plain reading of a workspace: its matrices by their names."""

import re

from ...matlab.names import writes
from ..delays import MATRICES
from ..evaluation.values import Cell, Datum, Struct, Unknown, Value
from ..model import GAINS, SHAPES
from . import usual
from .terms import terms_of
from .time_base import DISCRETISING
from .workspace import Reading, Workspace, version_name, vertices


def named_matrices(workspace: Workspace, reading: Reading) -> dict[str, str]:
    """The variable for each of the system's own names. Letters such as b, d or k count only if A is called a."""
    small_letters = "a" in workspace.variables and not any(map(usual.STATE.fullmatch, workspace.variables))
    found: dict[str, str] = {}
    for name, variable in workspace.variables.items():
        key = usual.system_key(name)
        if key is None or (len(name) == 1 and name.islower() and not small_letters):
            continue
        other = found.setdefault(key, name)
        if other in variable.sources:  # as in ad = 0.1; Ad = ad*eye(2)
            found[key] = name
        elif other != name and name not in workspace.variables[other].sources and not workspace.agree(name, other):
            found[key] = key if key in (name, other) else name
            if workspace.shape(name) == workspace.shape(other):
                reading.doubt(f"both {other} and {name} could be the matrix {key}, so rename one or choose")
    return found


def read_names(workspace: Workspace, reading: Reading, named: dict[str, str]) -> None:
    """Fill a reading with all matrices but the gains. It has no A if no variable has a usual name for that."""
    zeroth = next((name for name in workspace.variables if name != "A" and usual.STATE.fullmatch(name)), None)
    state = named.get("A", zeroth)
    if state is None:
        return
    matrices = reading.matrices
    matrices["A"], reading.by_name = state, state[0] == "A"
    matrices |= {key: name for key, name in named.items() if key in MATRICES.values()}
    for key in reading.delayed[1:] if "Ad" in matrices else ():  # as in Ad = {Ad1, Ad2}
        if key in matrices and workspace.is_vertex(key, matrices["Ad"]) and "Ad1" in workspace.variables:
            del matrices[key]
    if "Ad" not in matrices:
        delayed = [name for name in workspace.variables if _may_be_delayed(workspace, name, state)]
        if zeroth and delayed and delayed[0] in workspace.variables[state].sources:  # A = A0 + A1
            reading.doubt(f"{workspace.place(state)} is made of {zeroth} and {delayed[0]}", A=zeroth, Ad=delayed[0])
        elif delayed and delayed[0] not in workspace.variables[state].sources:
            matrices["Ad"] = delayed[0]
    _read_ports(workspace, reading, named)
    if zeroth is not None and zeroth != matrices["A"] and _rivals_state(workspace, reading, zeroth):
        reading.doubt(f"both {workspace.place(state)} and {workspace.place(zeroth)} could be A", A=zeroth)
    _doubt_missing_variables(workspace, reading)


def _rivals_state(workspace: Workspace, reading: Reading, zeroth: str) -> bool:
    """Beside A and Ad, an A0 is as a rule the open loop or the sum of the two."""
    state = reading.matrices["A"]
    if zeroth in workspace.variables[state].sources or workspace.agree(zeroth, state):
        return False
    if workspace.shape(zeroth) != workspace.shape(state):
        return False
    if reading.matrices.get("Ad") != "Ad":
        return True
    return workspace.program is not None and not workspace.variables[zeroth].sources & {state, "Ad"}


def _may_be_delayed(workspace: Workspace, name: str, state: str) -> bool:
    if name[0] != "A" or not usual.FIRST_DELAYED.fullmatch(name):
        return False
    variable = workspace.variables[name]
    if isinstance(variable.value, Unknown):
        return True
    # In A1 = A + B*K, or A1 = A, the name means something else.
    terms = terms_of(variable.formula) if variable.formula is not None else ()
    from_state = any(term.names == (state,) for term in terms) or workspace.agree(name, state)
    return workspace.shape(name) == workspace.shape(state) and not (from_state and re.fullmatch(r"A_?1", name))


def _read_ports(workspace: Workspace, reading: Reading, named: dict[str, str]) -> None:
    """B, C and D count if they are known and fit. They do not bear on stability, and their names have other uses."""
    state = vertices(workspace.value(reading.matrices["A"]))
    sizes = {"n": state[0].shape[0]} if state else {}
    counts = {len(vertices(workspace.value(text))) for text in reading.matrices.values()} - {1}
    for key, name in named.items():
        if key in GAINS or SHAPES[key] == "nn":
            continue
        found = vertices(workspace.value(name))
        if not found or not found[0].array.size or workspace.variables[name].optional:
            continue
        own = dict(zip(SHAPES[key], found[0].shape, strict=True))
        is_list = not isinstance(workspace.value(name), Value)
        fits = all(sizes.get(letter, size) == size for letter, size in own.items())
        if fits and (not is_list or counts <= {len(found)}):
            sizes |= own
            reading.matrices[key] = name


def _doubt_missing_variables(workspace: Workspace, reading: Reading) -> None:
    state = workspace.variables[reading.matrices["A"]]
    for name in reading.delayed:
        if workspace.variables[name].optional and not state.optional:
            reading.doubt(f"{workspace.place(name)} is set under a condition that is not known")
    if workspace.program is not None:
        for name in sorted(workspace.names_in_code - writes(workspace.program) - workspace.variables.keys()):
            inputs = {name for function in workspace.program.functions for name in function.inputs}
            if name[0] == "A" and usual.ANY_DELAYED.fullmatch(name) and name not in inputs:
                reading.doubt(f"the script uses {name}, but does not set it")


def propose_any(workspace: Workspace, reading: Reading) -> None:
    """Where no variable has a usual name for A, propose the first square matrices that there are."""
    names = ", ".join(workspace.variables)[:200] or "none"
    reading.doubt(f"there is no matrix A; the variables are {names}")
    if "Ad" in workspace.variables and workspace.variables["Ad"].sources & DISCRETISING:
        reading.matrices |= {"A": "Ad"} | ({"B": "Bd"} if "Bd" in workspace.variables else {})
        return
    squares = [text for text in _reachable(workspace) if _is_square(workspace.value(text))]
    like_a = [text for text in squares if re.search(r"(^|\.)A", text)]
    # A number is proposed only under a name such as A1, since most numbers in a script are no part of the plant.
    like_a = [text for text in like_a if workspace.shape(text) != (1, 1) or not re.search(r"A[a-z]{2}", text)]
    squares = like_a or [t for t in squares if not usual.WEIGHT.fullmatch(t) and workspace.shape(t) != (1, 1)]
    squares = [text for text in squares if workspace.shape(text) == workspace.shape(squares[0])]
    for letters in ("Ad", "A_d", "Ah", "Atau", "B"):  # vertices or modes: A1, A2 with Ad1, Ad2
        if len(modes := _numbered(squares, workspace, letters)) > 1:
            lists = ("{" + ",".join(f"{start}{number}" for number in modes) + "}" for start in ("A", letters))
            reading.matrices |= dict(zip(("A", "Ad"), lists, strict=True))
            return
    numbered = all(re.search(r"\d}?$", text) for text in like_a) and like_a
    keys = ("A", *MATRICES.values()) if numbered else ("A", "Ad")
    reading.matrices |= dict(zip(keys, squares, strict=False))


def _numbered(squares: list[str], workspace: Workspace, letters: str) -> list[int]:
    """The numbers i for which there are both an Ai and a matrix of its size whose name is the letters and i."""
    numbers = [number for number in range(1, 33) if f"A{number}" in squares]
    return [number for number in numbers if workspace.shape(f"{letters}{number}") == workspace.shape(f"A{number}")]


def _is_square(datum: Datum) -> bool:
    return isinstance(datum, Value) and datum.array.size > 0 and datum.shape[0] == datum.shape[1]


def _reachable(workspace: Workspace) -> list[str]:
    """Expressions for the variables, their fields and their cells. A struct that was lost counts as it last was."""
    texts = []
    for name, variable in workspace.variables.items():
        versions = workspace.history.get(name, ())
        if isinstance(variable.value, Unknown) and versions and isinstance(versions[-1].value, Struct):
            name = version_name(name, versions[-1])
        texts.append(name)
    for _ in range(2):
        texts = [inner for text in texts[:200] for inner in _members(workspace.value(text), text)]
    return texts


def _members(datum: Datum, text: str) -> list[str]:
    if isinstance(datum, Struct):
        return [f"{text}.{name}" for name in datum.fields]
    if isinstance(datum, Cell):
        return [f"{text}{{{place + 1}}}" for place in range(min(datum.array.size, 5))]
    return [text]
