"""Numeric matrices that were pasted from LaTeX, respelled as MATLAB-style expressions."""

import re

from ..base.errors import InputError
from ..matlab.tokens import MAX_NESTING

_MATRIX = re.compile(
    r"\\begin\{(?P<kind>[bBp]?(?:small)?matrix|array)\}(?P<columns>\s*\{[lcr| ]*\})?"
    r"(?P<cells>(?:(?!\\begin\{).)*?)\\end\{(?P=kind)\}",
    re.DOTALL,
)
_FRACTION = re.compile(r"\\[dt]?frac\s*(\{[^{}]*\}|\d)\s*(\{[^{}]*\}|\d)")
_RULES = [
    (r"%.*", ""),
    (r"\\\\(\s*\[[\d. ]+[a-z]{2}\])?", ";"),
    (r"\\(begin|end)\{(equation|align|aligned|gather)\*?\}|\\(label|[hv]?phantom|tag)\{[^{}]*\}", " "),
    (r"\\(left|right)[\[\]]|\\(left|right|hline|nonumber|q?quad|displaystyle)\b|\\[,;:! \[\]]|[$~]", " "),
    (r"\^\s*(\{\s*(T|\\top|\\mathrm\{T\})\s*\}|T|\\top)", "'"),
    (r"(?<=\d)\{,\}(?=\d)", "."),
    (r"_\{\s*(\w+)\s*\}", r"_\1"),
    (r"\\(cdot|times)\b", "*"),
    (r"(?<![\w\\])e\^\{", "exp{"),
]


def _without_layout(text: str) -> str:
    for pattern, replacement in _RULES:
        text = re.sub(pattern, replacement, text)
    return text


def as_expression(text: str) -> str:
    if "\begin" in text:
        raise InputError("a backslash was read as an escape; use single quotes in TOML, or a raw string in Python")
    return _translated(_without_layout(text))


def _translated(text: str) -> str:
    if text.count("\\begin") > 10 * MAX_NESTING:
        raise InputError(f"an expression may hold at most {10 * MAX_NESTING} matrices")
    for _ in range(MAX_NESTING):
        before, text = text, _MATRIX.sub(_bracketed, _FRACTION.sub(r"((\1)/(\2))", text))
        if text == before:
            break
    if match := re.search(r"\\(begin|end)\{[^{}]{0,30}\}|\\[dt]?frac", text):
        raise InputError(f"cannot read {match[0]}; a matrix is a bmatrix, a pmatrix or an array")
    text = re.sub(r"(?<=[\d)}])\s*(?=\[|\\[A-Za-z])|(?<![\w.])([\d.]+)\s*(?=[A-DF-Za-df-z])", r"\1*", text)
    return re.sub(r"\\(?=[A-Za-z])", "", text).replace("{", "(").replace("}", ")").strip().rstrip(".,;& \n")


def _bracketed(match: re.Match[str]) -> str:
    """Each cell gets brackets of its own, so that its spaces separate nothing."""
    rows = [row.split("&") for row in re.split(r";(?![^\[]*\])", match["cells"].strip().removesuffix(";"))]
    if not all(cell.strip() for row in rows for cell in row):
        raise InputError("a cell of the matrix is empty; write 0")
    return "[" + "; ".join(", ".join(f"({cell.strip()})" for cell in row) for row in rows) + "]"


def assignments(text: str) -> dict[str, str]:
    """The matrices of a text such as ``A = \\begin{bmatrix} ... \\end{bmatrix}, \\quad A_d = ...``."""
    head, *parts = re.split(r"(?<![\w\\])([A-Za-z]\w*)\s*&?\s*=", _without_layout(text))
    if head.strip(" \n&") or not parts:
        raise InputError(f"expected only equations such as A = \\begin{{bmatrix}} ..., but found {head.strip()[:40]!r}")
    if len(set(parts[::2])) < len(parts[::2]):
        raise InputError("a matrix is given twice")
    return {name: _translated(value) for name, value in zip(parts[::2], parts[1::2], strict=True)}
