"""The equations in the comments of a script, such as `% x(k+1) = (A - BK) x(k) + A_d x(k-h)`."""

import re
from collections.abc import Iterator

from ...matlab import tree
from .equations import Equation, Kind, Part
from .workspace import Workspace

# A comment is read without spaces, braces, underscores and stars, so that A_{d} x(t - \tau) is Adx(t-tau).
_LAYOUT = re.compile(r"\\(left|right|cdot|mathbf|mathrm)|[\s\\{}$_*·]")
_SIGNALS: list[tuple[Kind, re.Pattern[str]]] = [
    ("neutral", re.compile(r"(dotx|xdot|dx|x'|ẋ)\([tk]-|x\([tkn]\+1-")),
    ("distributed", re.compile(r"int|∫|sum|Σ")),
    ("nonlinear", re.compile(r"(f|g|phi|sigma|sat|tanh)\d?\([xyzuC]")),
    ("delayed input", re.compile(r"u[(\[][tkn]-(?!1[)\]])[^)\]]*")),
    ("input", re.compile(r"u")),
    ("delayed", re.compile(r"[xyze][(\[][tkn]-(?!1[)\]])[^)\]]*")),
    ("now", re.compile(r"[xyze]([(\[][tkn](-1)?[)\]]|(?=[-+,;.]|$))")),
]
_LEFT_SIDE = re.compile(r"(dot[xyze]|[xyze]dot|d[xyz]|[xyz]'|ẋ|/dt|[xyze][(\[][tkn]\+1[)\]]|x\+|x\(k\))[^=]{0,25}=")
_NUMBER = re.compile(r"\d+(\.\d+)?")
_BRACKET = re.compile(r"\(([-+\w.]+)\)")

_Product = tuple[int, tuple[str, ...]]
"""A sign and the factors."""


def plain_comment(comment: tree.Comment) -> str:
    text = _LAYOUT.sub("", comment.text[:300]).replace("\u2212", "-")
    return re.sub(r"X(?=[(\[][tkn][-+)\]]|/dt|dot)", "x", text)


def equations_in_comments(workspace: Workspace) -> list[Equation]:
    """Those that are written in the script's own variables."""
    spellings = {name.replace("_", ""): name for name in workspace.variables}
    return [
        Equation(comment.line, parts)
        for comment in workspace.comments
        if "=" in comment.text and (parts := tuple(_parts(plain_comment(comment), spellings)))
    ]


def _parts(text: str, spellings: dict[str, str]) -> Iterator[Part]:
    left = _LEFT_SIDE.search(text)
    if left is None:
        return
    # The equation ends where the next one starts, as in "x(k+1) = A x(k) + B u(k), u(k) = K x(k)".
    end = text.find("=", left.end())
    text = text if end < 0 else text[:end]
    for start in re.finditer(r"[-+=]-?", text):
        products, place = _coefficient(text, start.end(), spellings)
        signal = next(((kind, match) for kind, pattern in _SIGNALS if (match := pattern.match(text, place))), None)
        if signal is None:
            continue
        kind, match = signal
        on_the_left = start.end() < left.end()
        if on_the_left and kind not in ("delayed", "neutral"):
            continue
        sign = -1 if ("-" in start[0]) != on_the_left else 1
        for own_sign, factors in products:
            yield Part(sign * own_sign, factors, "neutral" if on_the_left else kind, match[0])


def _coefficient(text: str, place: int, spellings: dict[str, str]) -> tuple[list[_Product], int]:
    """The product or the bracket of products that starts at a place, and where it ends. Unknown names give none."""
    bracket = _BRACKET.match(text, place)
    if bracket is None:
        factors, end = _factors(text, place, spellings)
        return [(1, factors)] if factors else [], end
    products = []
    for sign, word in re.findall(r"([-+]?)([\w.]+)", bracket[1]):
        factors, end = _factors(word, 0, spellings)
        if end < len(word):
            return [], place
        products.append((-1 if sign == "-" else 1, factors))
    return products, bracket.end()


def _factors(text: str, place: int, spellings: dict[str, str]) -> tuple[tuple[str, ...], int]:
    """A number, and the longest names of variables that follow each other, such as B and K in BKx(t)."""
    factors = []
    if number := _NUMBER.match(text, place):
        factors, place = [number[0]], number.end()
    while text[place : place + 1].isupper() or not any(pattern.match(text, place) for _, pattern in _SIGNALS):
        name = next((text[place:end] for end in range(place + 12, place, -1) if text[place:end] in spellings), None)
        if not name:
            break
        factors.append(spellings[name])
        place += len(name)
    return tuple(factors), place
