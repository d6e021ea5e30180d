"""The equations that a script states about itself, in a comment or in the code of a simulation."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from ...matlab import tree
from ...matlab.names import reads, root_name
from ...matlab.spelling import spelled
from . import usual
from .terms import Sum, Term, timing
from .workspace import Workspace, plus

Kind: TypeAlias = Literal["now", "delayed", "input", "delayed input", "neutral", "distributed", "nonlinear"]

# A comment is read without spaces, braces, underscores and stars, so that A_{d} x(t - \tau) is Adx(t-tau).
_LAYOUT = re.compile(r"\\(left|right|cdot|mathbf|mathrm)|[\s\\{}$_*·]")
_SIGNALS: list[tuple[Kind, re.Pattern[str]]] = [
    ("neutral", re.compile(r"(dotx|xdot|dx|x'|ẋ)\([tk]-")),
    ("distributed", re.compile(r"int|∫|sum|Σ")),
    ("nonlinear", re.compile(r"(f|g|phi|sigma|sat|tanh)\d?\([xyzuC]")),
    ("delayed input", re.compile(r"u[(\[][tkn]-(?!1[)\]])[^)\]]*")),
    ("input", re.compile(r"u")),
    ("delayed", re.compile(r"[xyze][(\[][tkn]-(?!1[)\]])[^)\]]*")),
    ("now", re.compile(r"[xyze]([(\[][tkn](-1)?[)\]]|(?=[-+,;.]|$))")),
]
_LEFT_SIDE = re.compile(r"(dot[xyz]|[xyz]dot|d[xyz]|[xyz]'|ẋ|/dt|[xyz][(\[][tkn]\+1[)\]]|x\+|x\(k\))[^=]{0,25}=")
_NO_FACTOR = ("1",)


class Part(NamedTuple):
    """One term: a sign, the factors of its matrix, and the signal as it is written."""

    sign: int
    factors: tuple[str, ...]
    kind: Kind
    signal: str

    @property
    def matrix(self) -> str:
        return ("-" if self.sign < 0 else "") + "*".join(self.factors)


class Equation(NamedTuple):
    """`time` is what the form of a simulation's step shows, if anything."""

    line: int
    parts: tuple[Part, ...]
    time: str = ""

    def matrices(self, kind: Kind) -> list[str]:
        """The matrix in front of each distinct signal of one kind."""
        by_signal: dict[str, str] = {}
        for part in self.parts:
            if part.kind == kind:
                signal = part.signal if kind == "delayed" else ""
                by_signal[signal] = plus(by_signal.get(signal), part.matrix)
        return list(by_signal.values())


def plain_comment(comment: tree.Comment) -> str:
    return _LAYOUT.sub("", comment.text[:300]).replace("\u2212", "-")


def stated_equations(workspace: Workspace) -> list[Equation]:
    """Those that are written in the script's own variables."""
    spellings = {name.replace("_", ""): name for name in workspace.variables}
    found = [
        Equation(comment.line, parts)
        for comment in workspace.comments
        if "=" in comment.text and (parts := tuple(_comment_parts(plain_comment(comment), spellings)))
    ]
    return found + [equation for each in workspace.sums if (equation := _simulated(workspace, each))]


def _comment_parts(text: str, spellings: dict[str, str]) -> Iterator[Part]:
    left = _LEFT_SIDE.search(text)
    if left is None:
        return
    # The equation ends where the next one starts, as in "x(k+1) = A x(k) + B u(k), u(k) = K x(k)".
    end = text.find("=", left.end())
    text = text if end < 0 else text[:end]
    for start in re.finditer(r"[-+=]-?", text):
        factors, place = _factors(text, start.end(), spellings)
        signal = next(((kind, match) for kind, pattern in _SIGNALS if (match := pattern.match(text, place))), None)
        if factors and signal:
            kind, match = signal
            on_the_left = start.end() < left.end()
            if on_the_left and kind not in ("delayed", "neutral"):
                continue
            sign = -1 if ("-" in start[0]) != on_the_left else 1
            yield Part(sign, factors, "neutral" if on_the_left else kind, match[0])


def _factors(text: str, place: int, spellings: dict[str, str]) -> tuple[tuple[str, ...], int]:
    """The longest names of variables that follow each other from a place, such as B and K in BKx(t)."""
    factors = []
    while text[place : place + 1].isupper() or not any(pattern.match(text, place) for _, pattern in _SIGNALS):
        name = next((text[place:end] for end in range(place + 12, place, -1) if text[place:end] in spellings), None)
        if not name:
            break
        factors.append(spellings[name])
        place += len(name)
    return tuple(factors), place


def _simulated(workspace: Workspace, code: Sum) -> Equation | None:
    """A sum such as `A*x(:, k) + Ad*x(:, k - h) + B*u(k)`, in which known square matrices multiply a state."""
    parts = [part for term in code.terms if (part := _part(workspace, term))]
    states = [part for part in parts if part.kind in ("now", "delayed")]
    shapes = [workspace.shape(part.matrix) for part in states if part.factors != _NO_FACTOR]
    if not shapes or len(parts) < min(2, len(code.terms)) or any(s is None or s[0] != s[1] for s in shapes):
        return None
    time = "continuous" if code.role == "slope" else ""
    target = root_name(code.target) if code.target else ""
    if re.fullmatch(r"d_?[xy]\w*|[xy]_?dot", target):
        time = "continuous"
    elif target == re.split(r"\W", states[0].signal)[0]:
        parts, time = _without_step(parts)
    elif len(parts) < 2:
        return None
    if not time and not any(part.kind in ("delayed", "delayed input") for part in parts):
        return None
    size = max(shape[0] for shape in shapes if shape)
    return Equation(code.line, tuple(_as_matrix(workspace, part, size) for part in parts), time)


def _without_step(parts: list[Part]) -> tuple[list[Part], str]:
    """The equation behind an update of x. It is continuous if that is Euler's x + dt*A*x + dt*Ad*xd."""
    others = [part for part in parts if not (part.kind == "now" and part.factors == _NO_FACTOR)]
    steps = [factor for factor in others[0].factors[:-1] if usual.STEP.fullmatch(factor) or factor[0] in "0."]
    if len(others) == len(parts) or not steps or not all(steps[0] in part.factors for part in others):
        return parts, "discrete"
    slopes = [tuple(factor for factor in part.factors if factor != steps[0]) or _NO_FACTOR for part in others]
    return [part._replace(factors=factors) for part, factors in zip(others, slopes, strict=True)], "continuous"


def _as_matrix(workspace: Workspace, part: Part, size: int) -> Part:
    """A number in front of a state stands for that multiple of the identity."""
    if size > 1 and part.kind in ("now", "delayed") and workspace.shape(part.matrix) == (1, 1):
        return part._replace(factors=(*part.factors, f"eye({size})"))
    return part


def _part(workspace: Workspace, term: Term) -> Part | None:
    *coefficients, (signal, transposed) = term.factors
    if transposed:
        return None
    name, delayed = root_name(signal), timing(signal) == "delayed"
    kind: Kind
    if re.fullmatch(r"tanh|sat|[fg]|phi|sigma|sign|sin", name) and any(n[0] in "xyzZ" for n in reads(signal)):
        kind = "nonlinear"
    elif re.fullmatch(r"(d_?[xy]|[xy]_?dot|[xy]p)(?!ast)\w*", name) and (delayed or re.search("(d|del|lag)$", name)):
        kind = "neutral"
    elif re.fullmatch(r"[uU]\w*", name):
        kind = "delayed input" if delayed else "input"
    elif re.fullmatch(r"[xyz]\w*|[XYZ]", name) and (name.islower() or name == "Z" or isinstance(signal, tree.Index)):
        kind = "delayed" if delayed else "now"
    else:
        return None
    factors = []
    for factor in coefficients:
        text = factor.name if factor.name in workspace.variables else spelled(factor.node)
        text = f"({text})" if isinstance(factor.node, tree.Binary) else text
        factors.append(text + "'" if factor.transposed else text)
    if not factors and kind not in ("now", "delayed"):
        return None
    return Part(term.sign, tuple(factors) or _NO_FACTOR, kind, spelled(signal))
