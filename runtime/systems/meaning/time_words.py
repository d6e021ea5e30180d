"""The words and formulas in comments and texts that tell of continuous or of discrete time."""

import re
from collections.abc import Iterator

from ...matlab import tree
from ..evaluation.values import Value
from .workspace import Workspace

_DERIVATIVE = (
    r"(?<![a-z])(dot ?[xyze]|[xyze] ?dot|frac ?d[xX] ?dt|d[xX]|x'|ẋ|dt ?x|xp(?= ?(\(t\))? ?= ?A))"
    r" ?(\(t\))? ?(/ ?dt)? ?(\(t\))? ?= ?[-(\[ ]*"
)
_CONTINUOUS = r"\bcont[ií]nu(ous|[oa]s?|s?)\b|kontinuierlich|непрерывн|连续|連続|連續|연속|ciągł"
_DISCRETE = r"discrete[- ]?(time|system|model)|\bdiscret[oa]?s?\b|diskret|дискретн|离散|離散|이산|dyskretn"
_PATTERNS = [
    ("continuous", True, _DERIVATIVE + r"A[01]? ?([xyzeX]|\+|-)"),
    ("continuous", False, _DERIVATIVE + r"[A-Za-z]"),
    ("continuous", False, rf"(?i){_CONTINUOUS}|differential equation|\bdde\b|x ?\( ?t ?- ?(tau|τ)|hurwitz"),
    ("continuous", False, r"(?i)derivative of (the )?(time[- ])?delay|delay[- ]derivative|dot ?(tau|τ|[hd]) ?\(t\)"),
    ("discrete", True, r"[xX] ?[(\[] ?[tkn] ?\+ ?1 ?[)\]] ?=|xk ?\+ ?1 ?=|x\^\+ ?="),
    ("discrete", False, rf"(?i){_DISCRETE}|discreti[sz]ed (with|at|by|using)|\bzoh\b|schur[- ]stable"),
]
"""The time, whether the sign is enough on its own, and the pattern."""

_FLAG = re.compile(r"(?:is)?_?(continuous|discrete)(?:_?time)?", re.IGNORECASE)


def times_in_words(workspace: Workspace) -> Iterator[tuple[str, bool, str]]:
    """For each sign: the time, whether it is enough on its own, and what it is."""
    for comment in workspace.comments:
        for time, firm in _times_in(comment.text):
            yield time, firm, f"the comment on line {comment.line} speaks of {time} time"
    for statement in workspace.statements:
        for node in tree.walk(statement.value):
            for time, _ in _times_in(node.value) if isinstance(node, tree.Text) else ():
                yield time, False, f"a text on line {statement.line} speaks of {time} time"
    for name, variable in workspace.variables.items():
        if workspace.program is None and isinstance(variable.value, str):
            for time, _ in _times_in(variable.value):
                yield time, False, f"the text in {name} speaks of {time} time"
        flag = _FLAG.fullmatch(name)
        if flag and isinstance(variable.value, Value) and variable.value.array.size == 1:
            is_continuous = (flag[1].lower() == "continuous") == bool(variable.value.number)
            time = "continuous" if is_continuous else "discrete"
            yield time, False, f"the flag {workspace.place(name)} speaks of {time} time"


def _times_in(text: str) -> Iterator[tuple[str, bool]]:
    words = re.sub(r"[\s\\*]+", " ", re.sub(r"[{}$_]", "", text[:300]))
    return ((time, firm) for time, firm, pattern in _PATTERNS if re.search(pattern, words))
