"""The control laws that a file shows for a gain: in its code, in its comments, or in a closed-loop matrix."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...matlab.names import root_name
from ...matlab.spelling import spelled
from .equations import Equation
from .in_comments import plain_comment
from .terms import Term, lag, timing
from .workspace import Reading, Workspace, plus


class Law(NamedTuple):
    """u = sign * K x, of the present or the delayed state."""

    sign: int
    delayed: bool
    lag: str = ""
    """The delay as it is written, if it is."""


def has_delayed_input(equations: list[Equation]) -> bool:
    return any(part.kind == "delayed input" for equation in equations for part in equation.parts)


def laws_of(workspace: Workspace, reading: Reading, name: str, equations: list[Equation]) -> Iterator[Law]:
    """Each way in which the code, a comment, or a closed-loop matrix among the variables uses a gain."""
    held = has_delayed_input(equations)
    input_signs = [part.sign for each in equations for part in each.parts if part.kind.endswith("input")]
    input_sign = input_signs[0] if input_signs else 1
    for equation in equations:
        for part in equation.parts:
            if part.kind in ("now", "delayed") and part.factors[-1:] == (name,):
                yield Law(part.sign, True, lag(part.signal)) if part.kind == "delayed" else Law(part.sign, False)
    for comment in workspace.comments:
        text, gain = plain_comment(comment), name.replace("_", "")
        for match in re.finditer(rf"u(?:[(\[][^=]{{0,9}}|k)?=(?:[^=]*?([-+]))??{gain}x([(\[][tkn]-[^)\]]*)?", text):
            yield Law(input_sign * (-1 if match[1] == "-" else 1), held or bool(match[2]), lag(match[2] or ""))
        for match in re.finditer(rf"A(d?)([-+])B{gain}(?![a-z]?\d|[A-Zd])", text):
            yield Law(-1 if match[2] == "-" else 1, held or bool(match[1]))
    yield from _laws_in_sums(workspace, reading, name, held)
    if not any(equation.complete and name in part.factors for equation in equations for part in equation.parts):
        yield from _laws_of_input(workspace, name, held, input_sign)
    if workspace.program is None and (inputs := reading.matrices.get("B")):
        for other in workspace.variables:
            for key, delayed in (("A", False), ("Ad", True)):
                base = reading.matrices.get(key)
                if base and other != base and other[0] == "A" and workspace.shape(other) == workspace.shape(base):
                    for sign, operator in ((1, "+"), (-1, "-")):
                        if workspace.agree(other, f"{base}{operator}{inputs}*{name}"):
                            yield Law(sign, delayed)


def _laws_in_sums(workspace: Workspace, reading: Reading, name: str, held: bool) -> Iterator[Law]:
    """As in A - B*K. A + Ad + B*K does not tell where the gain belongs, nor does A + B*K if the input is delayed."""
    state, delayed = reading.matrices["A"], reading.matrices.get("Ad")
    for code in workspace.sums:
        beside = {term.names[0]: term.sign for term in code.terms if len(term.factors) == 1}
        for term in code.terms:
            if name in term.names and len(term.names) == 2 and reading.matrices.get("B") in term.names:
                if state in beside and delayed not in beside:
                    yield Law(term.sign * beside[state], held)
                elif delayed in beside and state not in beside:
                    yield Law(term.sign * beside[delayed], True)


def _laws_of_input(workspace: Workspace, name: str, held: bool, input_sign: int) -> Iterator[Law]:
    """As in u = -K*x(:, k - h)."""
    for code in workspace.sums:
        if code.target is None or not root_name(code.target).lower().startswith("u"):
            continue
        for term in code.terms:
            signal = term.factors[-1].node
            if term.names[0] == name and len(term.names) == 2 and re.fullmatch(r"[xX]\w?|Z", root_name(signal)):
                own_lag = lag(spelled(signal)) if timing(signal) == "delayed" else ""
                yield Law(term.sign * input_sign, held or bool(own_lag), own_lag)


def loop_in_code(workspace: Workspace, state: str, inputs: str, gain: str) -> str | None:
    """The first sum of A and a product with B and the gain, such as A + rho*B*K, if it has a known value."""
    for code in workspace.sums:
        if len(code.terms) == 2 and code.terms[0].names == (state,) and {inputs, gain} <= set(code.terms[1].names):
            loop = plus(*map(_text, code.terms))
            if workspace.shape(loop) == workspace.shape(state):
                return loop
    return None


def _text(term: Term) -> str:
    return ("-" if term.sign < 0 else "") + "*".join(factor.text for factor in term.factors)
