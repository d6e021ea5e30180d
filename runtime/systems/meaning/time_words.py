"""The words and formulas in comments and texts that tell of continuous or of discrete time."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from ...matlab import tree
from ..evaluation.values import Cell, Datum, Struct, Value
from .workspace import Workspace

Excuse: TypeAlias = Literal["", "sampling", "multiplier"]


class Sign(NamedTuple):
    """One piece of evidence. A `firm` one is about the matrix A itself, and is enough on its own.

    An `excuse` says why a discrete file may show this sign of continuous time: it tells of the plant before
    "sampling", or its LMI has a "multiplier" beside A.
    """

    time: str
    firm: bool
    what: str
    excuse: Excuse = ""


_DERIVATIVE = (
    r"(?<![a-z])(dot ?[xyze]|[xyze] ?dot|frac ?d[xX] ?dt|frac ?d ?dt ?x|d[xX]|x'|ẋ|dt ?x|xp(?= ?(\(t\))? ?= ?A))"
    r" ?(\(t\))? ?(/ ?dt)? ?(\(t\))? ?= ?[-(\[ ]*"
)
_CONTINUOUS = r"\bcont[ií]nu(ous|[oa]s?|s?)\b|kontinuierlich|непрерывн|连续|連続|連續|연속|ciągł"
_DISCRETE = r"discrete[- ]?(time|system|model)|\bdiscret[oa]?s?\b|diskret|дискретн|离散|離散|이산|dyskretn"
_PATTERNS = [
    ("continuous", True, _DERIVATIVE + r"A[01]? ?([xyzeX]|\+|-)"),
    ("continuous", False, _DERIVATIVE + r"[A-Za-z]"),
    ("continuous", False, rf"(?i){_CONTINUOUS}|^c(t|ont)$"),
    ("continuous", False, r"(?i)differential equation|\bdde(23|n?sd)?\b|x ?\( ?t ?- ?(tau|τ)|hurwitz"),
    ("continuous", False, r"(?i)derivative of (the )?(time[- ])?delay|delay[- ]derivative"),
    ("continuous", False, r"(?i)(dot|derivative of) ?(tau|τ|[hd]) ?\(t\)"),
    ("discrete", True, r"[xX] ?[(\[] ?[tkn] ?\+ ?1 ?[)\]] ?=|xk ?\+ ?1 ?=|x\^\+ ?="),
    ("discrete", False, rf"(?i){_DISCRETE}|discreti[sz]ed (with|at|by|using)|\bzoh\b|schur[- ]stable"),
]
"""The time, whether the sign is enough on its own, and the pattern."""

_SAMPLING = re.compile(
    r"(?<!not )(discreti[sz]|\bzoh\b|sampled(?![- ]data)|discrete[- ]time.{0,40}\b(from|of)\b.{0,5}continuous)",
    re.IGNORECASE,
)
"""As in "discretised from the continuous plant"."""

_FLAG = re.compile(r"(?:is)?_?(continuous|discrete)(?:_?time)?", re.IGNORECASE)


def signs_in_words(workspace: Workspace) -> Iterator[Sign]:
    for comment in workspace.comments:
        yield from _signs_in(comment.text, f"the comment on line {comment.line}")
    texts = [
        (node.value, f"a text on line {statement.line}")
        for statement in workspace.statements
        for node in tree.walk(statement.value)
        if isinstance(node, tree.Text)
    ]
    for name, variable in workspace.variables.items():
        if workspace.program is None:
            texts += [(text, f"the text in {name}") for text in _texts_in(variable.value)]
        flag = _FLAG.fullmatch(name)
        if flag and isinstance(variable.value, Value) and variable.value.array.size == 1:
            is_continuous = (flag[1].lower() == "continuous") == bool(variable.value.number)
            time = "continuous" if is_continuous else "discrete"
            yield Sign(time, False, f"the flag {workspace.place(name)} speaks of {time} time")
    for text, place in texts:
        yield from (sign._replace(firm=False) for sign in _signs_in(text, place))


def _texts_in(datum: Datum) -> Iterator[str]:
    """A text, or those in a cell array or a struct at any depth."""
    if isinstance(datum, str):
        yield datum
    elif isinstance(datum, Cell | Struct):
        for inner in datum.items if isinstance(datum, Cell) else datum.fields.values():
            yield from _texts_in(inner)


def _signs_in(text: str, place: str) -> Iterator[Sign]:
    words = re.sub(r"[\s\\*]+", " ", re.sub(r"\\mathrm|[{}$_]", "", text[:300]))
    for time, firm, pattern in _PATTERNS:
        if re.search(pattern, words):
            is_excused = time == "continuous" and not firm and _SAMPLING.search(words)
            yield Sign(time, firm, f"{place} speaks of {time} time", "sampling" if is_excused else "")
