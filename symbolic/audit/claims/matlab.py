"""The tokens of a claim in MATLAB's spelling."""

import re
from collections.abc import Iterator

import lark

from ...algebra.names import key
from ...errors import ClaimError
from .latex import MAX_DEPTH
from .tex import Unit

_PATTERN = re.compile(
    r"(?P<SPACE>[ \t]+|\.\.\..*\n|[%#].*)|(?P<BREAK>[\n;])|(?P<NUMBER>(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?)"
    r"|(?P<TEXT>(?<=[ ,])'[a-z]+')|(?P<NAME>[A-Za-z]\w*)|(?P<REL>[<>=]=?)|(?P<PLUS>\+)|(?P<MINUS>-)|(?P<TIMES>\*)"
    r"|(?P<SLASH>/)|(?P<CARET>\^)|(?P<PRIME>\.?')|(?P<COMMA>,)|(?P<LPAR>\()|(?P<RPAR>\))|(?P<BEGIN>\[)|(?P<END>\])|.",
    re.ASCII,
)
_ENDS = {"NUMBER", "NAME", "RPAR", "END", "PRIME", "STAR"}
_STARTS = {"NUMBER", "NAME", "LPAR", "BEGIN", "STAR"}


def matlab_tokens(source: str) -> list[lark.Token]:
    return list(_tokens(source))


def _tokens(source: str) -> Iterator[lark.Token]:
    brackets: list[str] = []
    previous, spaced, line, start = "HARD", False, 1, 0
    for match in _PATTERN.finditer(source):
        kind, text, rest = match.lastgroup, match.group(), source[match.end() : match.end() + 200]
        at = Unit(text, line, match.start() - start + 1)
        line, start = (line + 1, match.end()) if text.endswith("\n") else (line, start)
        in_matrix = brackets[-1:] == ["BEGIN"]
        if kind is None or len(brackets) > MAX_DEPTH:
            raise ClaimError(f"cannot read {text}" if kind is None else "brackets are nested too deeply", at)
        if kind == "SPACE" or (kind == "BREAK" and brackets and not in_matrix):
            spaced = True
            continue
        if (
            kind == "TIMES"
            and in_matrix
            and (previous in ("BEGIN", "AMP", "ROW", "STAR") or re.match(r"\s*[;,\]]", rest))
        ):
            kind = "STAR"
        sign = kind in ("PLUS", "MINUS") and not rest[:1].isspace()
        if in_matrix and spaced and previous in _ENDS and (kind in _STARTS or sign):
            yield lark.Token("AMP", ",", line=at.line, column=at.column)
        kind = {"BREAK": "ROW" if in_matrix else "HARD", "COMMA": "AMP" if in_matrix else kind, "TEXT": "NAME"}.get(
            kind, kind
        )
        brackets = (
            [*brackets, kind] if kind in ("LPAR", "BEGIN") else brackets[:-1] if kind in ("RPAR", "END") else brackets
        )
        value = key(text.strip("'")) if kind == "NAME" else text.replace("==", "=")
        yield lark.Token(kind, value, line=at.line, column=at.column)
        previous, spaced = kind, False
