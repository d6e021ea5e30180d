"""Whether a gain K closes the loop, with which sign, and on the present or the delayed state."""

import re

from ...matlab import tree
from ...matlab.names import root_name
from ..evaluation.values import Cell, Unknown
from . import usual
from .equations import Equation
from .laws import Law, has_delayed_input, laws_of, loop_in_code
from .terms import lag, terms_of
from .time_base import undelayed_roots
from .workspace import Reading, Workspace, plus, times, vertices

_LOOP_WORDS = r"negative feedback|input[- ]delay|delayed[- ](state[- ])?(feedback|input|control|gain)"


def read_gains(workspace: Workspace, reading: Reading, named: dict[str, str], equations: list[Equation]) -> None:
    """Add the gains, or a doubt about them, to a reading. `named` holds the variables that are called K and Kd."""
    others = [name for name in workspace.variables if _may_be_gain(workspace, reading, name, equations)]
    others = [name for name in others if name not in named.values()]
    for key, name in named.items():
        if not _is_inside(workspace, reading, name):
            _read_gain(workspace, reading, key, name, equations)
    for name in others:
        value = workspace.value(name)
        if isinstance(value, Unknown) and name[0] == "K":
            _unknown_gain(workspace, reading, name, value)
        elif "B" in reading.matrices and _fits(workspace, reading, reading.matrices["B"], name):
            in_use = not workspace.program or name in workspace.names_in_code or not named
            ingredient = name in workspace.sources(reading.matrices.values())
            if in_use and not ingredient and not _is_inside(workspace, reading, name):
                _doubt(workspace, reading, f"{workspace.place(name)} may be a gain", name, equations)


def _may_be_gain(workspace: Workspace, reading: Reading, name: str, equations: list[Equation]) -> bool:
    """By a name such as K1, or under any name by how it is computed or used."""
    if usual.OTHER_GAIN.fullmatch(name):
        return True
    inputs = reading.matrices.get("B")
    if inputs is None or not _fits(workspace, reading, inputs, name):
        return False
    # F is as often the matrix of an output or an uncertainty, so that name needs something to bear it out.
    if name == "F" and (not reading.delayed or name in workspace.names_in_code or workspace.comment_with("gain|feedb")):
        return True
    if re.search("gain|feedback", f"{name} {workspace.comment_beside(name)}", re.IGNORECASE):
        return workspace.shape(name) != (1, 1) or name in ("k", "gain")
    formula = workspace.variables[name].formula
    if formula is not None and root_name(terms_of(formula)[0].factors[0].node) in usual.GAIN_DESIGNS:
        return True
    if name not in workspace.names_in_code and len(name) > 1:
        return False
    is_added = loop_in_code(workspace, reading.matrices["A"], inputs, name) is not None
    return name != inputs and (is_added or any(laws_of(workspace, reading, name, equations)))


def _fits(workspace: Workspace, reading: Reading, inputs: str, gain: str) -> bool:
    a, b, k = (workspace.shape(text) for text in (reading.matrices["A"], inputs, gain))
    return a is not None and b is not None and b[0] == a[0] and k == (b[1], a[0])


def _is_inside(workspace: Workspace, reading: Reading, name: str) -> bool:
    """Whether A or a delayed matrix already holds the gain, by the code or else by the numbers."""
    for key, text in reading.matrices.items():
        if not key.startswith("A"):
            continue
        by_code = name in workspace.sources([text])
        if by_code or _holds(workspace, reading, text, name):
            if not by_code and workspace.shape(text) == (1, 1):  # two numbers may agree by chance
                reading.doubt(f"the gain {workspace.place(name)} seems to be inside {key} already")
                reading.fallback[usual.system_key(name) or "K"] = name
            elif "B" in reading.matrices:
                reading.notes.append(f"{name} is already inside {key}")
            return True
    return False


def _holds(workspace: Workspace, reading: Reading, matrix: str, name: str) -> bool:
    """Whether a matrix is B K or B K C, alone or added to another variable, with either sign."""
    inputs = [other for other in workspace.variables if other == "B" or usual.OTHER_INPUT.fullmatch(other)]
    products = [f"{sign}{b}*{name}{c}" for b in inputs for sign in ("", "-") for c in ("", "*C")]
    products = [text for text in products if (stack := workspace.floats(text)) is not None and stack.any()]
    # Only an open loop counts as the other variable, or Acl = A + B*K would make A look like Acl - B*K.
    bases = [None, *filter(usual.OPEN_LOOP.fullmatch, workspace.variables)]
    return any(workspace.agree(matrix, plus(base, product)) for base in bases for product in products)


def _read_gain(workspace: Workspace, reading: Reading, key: str, name: str, equations: list[Equation]) -> None:
    variable, inputs = workspace.variables[name], reading.matrices.get("B")
    if isinstance(variable.value, Unknown):
        _unknown_gain(workspace, reading, name, variable.value)
    elif inputs is None or not _fits(workspace, reading, inputs, name):
        _misfitting_gain(workspace, reading, name, equations)
    elif len(vertices(variable.value)) > 1:
        first = f"{name}{{1}}" if isinstance(variable.value, Cell) else f"{name}(:,:,1)"
        _doubt(workspace, reading, f"{workspace.place(name)} lists several gains", name, equations, inputs, first)
    elif variable.optional:
        _doubt(workspace, reading, f"{workspace.place(name)} is set under a condition", name, equations)
    else:
        _fitting_gain(workspace, reading, key, name, equations)


def _unknown_gain(workspace: Workspace, reading: Reading, name: str, unknown: Unknown) -> None:
    has_input = any(other == "B" or usual.OTHER_INPUT.fullmatch(other) for other in workspace.variables)
    formula = workspace.variables[name].formula
    is_quotient = unknown.origin == "solver" and isinstance(formula, tree.Binary)  # as in K = Y / X
    if not is_quotient and not (has_input and usual.system_key(name)):
        return
    what = "comes from a solver" if unknown.origin == "solver" else f"is not known ({unknown.cause})"
    reading.doubt(
        f"the gain {workspace.place(name)} {what}, and nothing is run: put its numbers into the file, "
        "or go on without it"
    )


def _misfitting_gain(workspace: Workspace, reading: Reading, name: str, equations: list[Equation]) -> None:
    """A gain for another input matrix, or for the output. A number that fits nothing is a constant of the plant."""
    inputs = [other for other in workspace.variables if other == "B" or usual.OTHER_INPUT.fullmatch(other)]
    for b in inputs:
        for gain in (name, f"{name}*C"):
            if _fits(workspace, reading, b, gain) and name[0].isupper():
                _doubt(workspace, reading, f"{workspace.place(name)} may act as {b}*{gain}", name, equations, b, gain)
                return
    if inputs and (workspace.shape(name) != (1, 1) or isinstance(workspace.value(inputs[0]), Unknown)):
        reading.doubt(f"{workspace.place(name)} looks like a gain, but does not fit {inputs[0]}")


def _fitting_gain(workspace: Workspace, reading: Reading, key: str, name: str, equations: list[Equation]) -> None:
    found = list(laws_of(workspace, reading, name, equations))
    laws = {law._replace(lag="") for law in found}
    # Without a delayed matrix, the delay that the file speaks of must be somewhere, and most likely in the loop.
    lacks_delay = not reading.delayed and workspace.speaks_of_delay(reading) and "Kd" not in workspace.variables
    plain = Law(1, delayed=key == "Kd")
    place = workspace.place(name)
    if len(laws) > 1:
        problem = f"the gain {place} is used in more than one way"
    elif lacks_delay and not any(law.delayed for law in laws or {plain}):
        problem = f"there is no delayed matrix, so the gain {place} may act on the delayed state"
    elif not laws and workspace.variables[name].sources & usual.GAIN_DESIGNS:
        problem = f"the gain {place} is computed for u = -K x"
    elif not laws and (name in workspace.names_at_work or has_delayed_input(equations)):
        problem = f"it is not clear how the gain {place} closes the loop"
    elif not laws and key == "K" and workspace.comment_with(_LOOP_WORDS):
        problem = f"a comment tells that the gain {place} may act with a minus, or on the delayed state"
    elif _has_own_delay(reading, key, found, equations):
        problem = f"the gain {place} may have another delay than {reading.delayed[0]}"
    elif not laws and key == "Kd" and any(other.lower() == "kp" for other in workspace.variables):
        problem = f"{place} may be the derivative gain of a PD law"
    else:
        law = laws.pop() if laws else plain
        key = "Kd" if law.delayed else "K"
        reading.matrices[key] = plus(reading.matrices.get(key), name if law.sign > 0 else f"-{name}")
        if "B" in reading.fallback:  # the gain belongs to both readings that a refusal offers
            reading.fallback.setdefault(key, reading.matrices[key])
        return
    first = not reading.doubts
    _doubt(workspace, reading, problem, name, equations)
    if first:
        reading.fallback[key] = name


def _doubt(
    workspace: Workspace,
    reading: Reading,
    problem: str,
    name: str,
    equations: list[Equation],
    inputs: str = "",
    gain: str = "",
) -> None:
    """Propose the loop that the code suggests, or else the sign that makes it stable."""
    laws = list(laws_of(workspace, reading, name, equations))
    said = workspace.comment_with(_LOOP_WORDS)
    delayed = not reading.delayed or has_delayed_input(equations) or any(law.delayed for law in laws)
    delayed = delayed or (said is not None and "delay" in said.text.lower())
    target = "Ad" if delayed or usual.system_key(name) == "Kd" else "A"
    if _has_own_delay(reading, "K", laws, equations):
        target = reading.next_delay() or target
    product = times(inputs or reading.matrices["B"], gain or name)
    loops = {sign: plus(reading.matrices.get(target), text) for sign, text in ((1, product), (-1, f"-{product}"))}
    formula = workspace.variables[name].formula
    if laws:
        sign = laws[0].sign
    elif said and "negative" in said.text.lower():
        sign = -1
    elif formula is not None and workspace.variables[name].sources & usual.GAIN_DESIGNS:
        sign = -terms_of(formula)[0].sign
    else:
        sign = max(loops, key=lambda sign: _is_stable(workspace, reading.matrices | {target: loops[sign]}))
    written = loop_in_code(workspace, reading.matrices["A"], inputs or reading.matrices["B"], name)
    reading.doubt(problem, **{target: written if written and target == "A" and not laws else loops[sign]})


def _is_stable(workspace: Workspace, matrices: dict[str, str]) -> bool:
    """Without delays, in either time."""
    roots = undelayed_roots(workspace, matrices)
    return roots is not None and bool(roots.real.max() < 0 or abs(roots).max() < 1)


def _has_own_delay(reading: Reading, key: str, laws: list[Law], equations: list[Equation]) -> bool:
    """Whether the loop is written with a delay that is not known to be that of Ad. Kd has that delay by its name."""
    parts = [part for equation in equations for part in equation.parts]
    of_plant = {lag(part.signal) for part in parts if part.kind == "delayed" and part.matrix in reading.delayed}
    of_loop = {law.lag for law in laws if law.lag} | {lag(p.signal) for p in parts if p.kind == "delayed input"}
    return bool(reading.delayed and laws and of_loop - of_plant and (of_plant or key != "Kd"))


def check_observer(workspace: Workspace, reading: Reading) -> None:
    """With an observer gain L in the code, the gain K acts on an estimate, which doubles the state."""
    used = workspace.sources(reading.matrices.values())
    if "K" not in used or "L" not in workspace.names_in_code - used or workspace.shape("L") in (None, (1, 1)):
        return
    if workspace.shape("L*C") != workspace.shape(reading.matrices["A"]):
        return
    changes = {}
    closed = reading.closed()
    if closed["A"] == "A" and closed.get("Ad") in ("B*K", "-B*K"):  # the delay is between the controller and the plant
        changes = {"A": f"[A,0*A;L*C,{plus('A', closed['Ad'])}-L*C]", "Ad": f"[0*A,{closed['Ad']};0*A,0*A]"}
    fate = "belongs to the loop" if changes else "would be left out"
    reading.doubt(f"{workspace.place('L')} may be the gain of an observer, whose state {fate}")
    if changes:
        reading.matrices = changes
