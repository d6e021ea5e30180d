"""Matrices that the reading leaves over, and that may belong to the system all the same."""

import re

from ...matlab import tree
from ...matlab.names import reads, root_name, statements_in
from ..delays import MATRICES
from ..evaluation.values import Cell, Pages, Unknown
from ..scripts.effects import SOLVER_FUNCTIONS
from . import usual
from .equations import Equation
from .workspace import Reading, Workspace, vertices, words_in

_FURTHER_TERM = r"neutral(?!ly)|distributed[- ](time[- ])?delay|中立"


def unused_squares(workspace: Workspace, reading: Reading) -> list[str]:
    """The matrices of A's size that are neither in the system nor computed from it. Of numbers, those in capitals."""
    # A template need not call any matrix A. Its first one then gives the size.
    state = reading.matrices.get("A") or next(iter(reading.matrices.values()), "")
    shape, used = workspace.shape(state) if state else None, workspace.sources(reading.matrices.values())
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
        if name in ("Bd", "B_d") and reading.delayed and "B" in workspace.variables:
            continue  # beside A, Ad and B it is the matrix of a disturbance or of a delayed input
        if usual.ANY_DELAYED.fullmatch(name) and not _is_copy(workspace, reading, name):
            key = reading.next_delay()
            changes = {key: name} if key else {}
            if name.endswith("s"):  # as in Adelays
                changes = _one_for_each_delay(workspace, reading, name) or changes
            reading.doubt(f"{workspace.place(name)} may be a delayed matrix", **changes)
        elif not is_unknown:
            _check_further_term(workspace, reading, name)
    shape = workspace.shape(reading.matrices["A"])
    ports = [text for key, text in sorted(reading.matrices.items()) if key in ("B", "C", "D")]
    ports = [text for text in ports if workspace.shape(text) == shape]
    others = [name for name in unused_squares(workspace, reading) if not usual.WEIGHT.fullmatch(name) and name != "E"]
    comment = workspace.comment_with(_FURTHER_TERM)
    if comment and others + ports and not reading.matrices.keys() & usual.FURTHER_TERMS.keys():
        term, key = (others + ports)[0], "Ai" if "distributed" in comment.text.lower() else "An"
        reading.doubt(f"line {comment.line} speaks of a further term, whose matrix may be {term}", **{key: term})
    if "ddensd" in workspace.names_in_code and "An" not in reading.matrices:
        reading.doubt("ddensd solves a neutral equation, whose neutral term would be left out")
    for name in others:
        if reading.delayed and not reading.doubts and _stands_with_delayed(workspace, reading, name):
            reading.doubt(f"{workspace.place(name)} may be one more term, which would be left out")
            reading.fallback = reading.matrices | {reading.next_delay() or "Ad4": name}
    if not reading.closed().keys() & {"Ad", *usual.FURTHER_TERMS} and not reading.doubts:
        _doubt_no_delay(workspace, reading, others, ports)


def note_further_term(workspace: Workspace, reading: Reading) -> None:
    """A comment that speaks of a neutral or distributed term may only cite a paper, so alone it is no doubt."""
    comment = workspace.comment_with(_FURTHER_TERM)
    if comment and not reading.matrices.keys() & usual.FURTHER_TERMS.keys():
        remarks = reading.doubts if reading.doubts else reading.notes
        remarks.append(f"line {comment.line} speaks of a neutral or distributed term, and this reading has none")


def check_list_of_delays(workspace: Workspace, reading: Reading, equations: list[Equation]) -> None:
    """Beside a single A, a list Ad may hold one matrix for each delay, and not the vertices of a polytope."""
    name = reading.matrices.get("Ad", "A")
    count = len(vertices(workspace.value(name)))
    if name not in workspace.variables or count < 2 or len(vertices(workspace.value(reading.matrices["A"]))) > 1:
        return
    lengths = [max(workspace.shape(other) or (0,)) for other in workspace.variables if usual.DELAY.fullmatch(other)]
    in_several_terms = any(equation.matrices("delayed").count(name) > 1 for equation in equations)
    is_said = workspace.comment_with(r"(?<![a-z])sum|Σ|∑|(multi\w*|several|two|three)[- ](time[- ])?delay")
    if count in lengths or in_several_terms or is_said:
        changes = _one_for_each_delay(workspace, Reading(), name)
        reading.doubt(f"{workspace.place(name)} may list the matrices of {count} delays, not vertices", **changes)


def _one_for_each_delay(workspace: Workspace, reading: Reading, name: str) -> dict[str, str]:
    """The entries of a list as the next delayed matrices of a reading, if there is room for all of them."""
    value = workspace.value(name)
    keys = [key for key in MATRICES.values() if key not in reading.matrices]
    places = range(1, len(vertices(value)) + 1) if isinstance(value, Cell | Pages) else ()
    entries = [f"{name}{{{place}}}" if isinstance(value, Cell) else f"{name}(:,:,{place})" for place in places]
    return dict(zip(keys, entries, strict=False)) if len(entries) <= len(keys) else {}


def _check_further_term(workspace: Workspace, reading: Reading, name: str) -> None:
    for (key, pattern), word in zip(usual.FURTHER_TERMS.items(), ("neutral", "distributed"), strict=True):
        if pattern.fullmatch(name) and key not in reading.matrices:
            if workspace.comment_with(word):
                reading.matrices[key] = name
            elif not reading.delayed and (listed := _one_for_each_delay(workspace, reading, name)):
                # This is the A_i in the sum of A_i x(t - tau_i), as PIETOOLS names it.
                reading.doubt(f"there is no Ad, but {workspace.place(name)} may list the delayed matrices", **listed)
            else:
                reading.doubt(f"{workspace.place(name)} may be the matrix of a {word} term", **{key: name})


def _stands_with_delayed(workspace: Workspace, reading: Reading, name: str) -> bool:
    """Whether a matrix is named like A, or is used like Ad, as in [A Ad G], f(A, Ad, G), [P*Ad P*G] or Ad*e2 + G*e3."""
    if workspace.program is None or name[0] in "BCDL" or _is_copy(workspace, reading, name):
        return False
    if name[0] == "A":
        return not usual.OPEN_LOOP.fullmatch(name) and name not in ("Ac", "A_c")
    delayed = reading.delayed[0]
    pairs = {term.names for code in workspace.sums for term in code.terms if len(term.names) == 2}
    has_same_weight = any(second == delayed and (first, name) in pairs for first, second in pairs if first)
    if has_same_weight and name != "H":  # the usual H is that of an uncertainty
        return True
    if any({delayed, name} <= {term.names[0] for term in code.terms} for code in workspace.sums):
        return True
    for statement in statements_in(workspace.program):
        if isinstance(statement, tree.Assignment | tree.Evaluation) and name in reads(statement):
            for node in tree.walk(statement.value):
                lists = node.rows if isinstance(node, tree.Matrix) else [getattr(node, "arguments", ())]
                if any({name, delayed} <= {root_name(item) for item in items} for items in lists):
                    return True
    return False


def check_weak_name(workspace: Workspace, reading: Reading, equations: list[Equation]) -> None:
    """A1 and Ad1 are also the names of a vertex, of a mode, and of the matrix that a parameter multiplies."""
    name = reading.matrices.get("Ad", "")
    if reading.doubts or any(name in equation.matrices("delayed") for equation in equations):
        return
    comment = workspace.comment_with(r"uncertain|polytop|vert(ex|ices)|\bmodes?\b|switch|affine|fuzzy|markov")
    if "Ad2" in reading.matrices and "Ad1" in workspace.sources([name]) and (comment or name != "Ad1"):
        reading.doubt("Ad1 and Ad2 may be two vertices or modes, not two delays", Ad="{Ad1,Ad2}")
        del reading.matrices["Ad2"]
    elif comment and re.fullmatch(r"A_?1", name):
        reading.doubt(f"after the comment on line {comment.line}, {name} need not be a delayed matrix")


def _is_copy(workspace: Workspace, reading: Reading, name: str) -> bool:
    """Whether a matrix is zero, or adds nothing to those of the system."""
    stack, closed = workspace.floats(name), reading.closed()
    texts = [reading.matrices["A"], closed["A"], *reading.delayed, closed.get("Ad", "0")]
    is_known = any(workspace.agree(name, text) or workspace.is_vertex(name, text) for text in texts)
    return stack is not None and (not stack.any() or is_known)


def _doubt_no_delay(workspace: Workspace, reading: Reading, others: list[str], ports: list[str]) -> None:
    state, speaks = reading.matrices["A"], workspace.speaks_of_delay(reading)
    listed = vertices(workspace.value(state))
    has_input = workspace.comment_with(r"B\s*\*?\s*u|input")
    has_lmis = workspace.names_in_code & SOLVER_FUNCTIONS
    if workspace.shape(state) == (1, 1):  # most numbers in a script are no part of the plant
        others = [name for name in others if name[0] == "A" or (speaks and name[0] not in "NT")]
    if others:
        reading.doubt(f"there is no Ad, but {workspace.place(others[0])} may be the delayed matrix", Ad=others[0])
    elif speaks and isinstance(workspace.value(state), Cell) and len(listed) > 1:
        entries = [f"{state}{{{place}}}" for place, value in enumerate(listed, 1) if place == 1 or value.array.any()]
        changes = dict(zip(("A", *MATRICES.values()), entries, strict=False))
        reading.doubt(f"there is no Ad, but {workspace.place(state)} may list the delayed matrices", **changes)
    elif (speaks or has_lmis) and reading.matrices.get("B") in ports and not has_input:
        reading.doubt(f"there is no Ad, but {workspace.place(ports[0])} may be the delayed matrix", Ad=ports[0])
    elif speaks and "B" not in reading.matrices:
        reading.doubt("the file speaks of a delay, but no variable is known to be its matrix Ad")
