"""LaTeX as a stream of characters and commands: comments dropped, macros expanded, prose left out."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...errors import ClaimError

MAX_EXPANSION = 500_000

WRAPPERS = {"equation", "align", "aligned", "alignat", "split", "gather", "gathered", "eqnarray", "multline"}
WRAPPERS |= {"flalign", "displaymath", "math", "IEEEeqnarray"}
MATRICES = {"bmatrix", "pmatrix", "matrix", "Bmatrix", "smallmatrix", "bsmallmatrix", "psmallmatrix", "array", "cases"}

_UNIT = re.compile(r"%.*|\n[ \t]*\n\s*|\n|[ \t]+|\\[A-Za-z]+|\\.|\$\$|.")
_DEFINITIONS = ("\\newcommand", "\\renewcommand", "\\providecommand", "\\def", "\\DeclareMathOperator")
_OPENERS = {"$": "$", "$$": "$$", "\\[": "\\]", "\\(": "\\)"}
_RELATION = re.compile(r"[<>=]|\\(prec|succ|[lg]eq?|in|triangleq|equiv)(eq|slant)?(?![a-z])")
END_OF_MATH = "\\par"


class Unit(NamedTuple):
    text: str
    line: int
    column: int


class Stream:
    """Units to be taken from the front."""

    def __init__(self, units: Iterable[Unit]) -> None:
        self.units = deque(units)

    def peek(self) -> str:
        """The next unit that is not a space."""
        return next((unit.text for unit in self.units if unit.text != " "), "")

    def take(self, after: Unit) -> Unit:
        while self.units and self.units[0].text in (" ", "\n"):
            self.units.popleft()
        if not self.units:
            raise ClaimError(f"something is missing after {after.text}", after)
        return self.units.popleft()

    def argument(self, after: Unit) -> list[Unit]:
        """The next unit, or what the next pair of braces holds."""
        first = self.take(after)
        return self.until("{", "}", first) if first.text == "{" else [first]

    def optional(self, after: Unit) -> str:
        """What a following pair of square brackets holds."""
        return text_of(self.until("[", "]", self.take(after))) if self.peek() == "[" else ""

    def until(self, opening: str, closing: str, start: Unit) -> list[Unit]:
        inside: list[Unit] = []
        depth = 1
        while self.units:
            unit = self.units.popleft()
            depth += -1 if unit.text == closing else unit.text == opening
            if not depth:
                return inside
            inside.append(unit)
        raise ClaimError(f"{start.text} is never closed", start)


def text_of(units: Iterable[Unit]) -> str:
    return "".join(unit.text for unit in units).strip()


def mathematics(source: str) -> list[Unit]:
    """The units that hold mathematics. In a document or a theorem, these are the formulas outside the proof."""
    units = list(_expanded(Stream(_units(source))))
    prose = re.search(r"\\begin\{(document|theorem|lemma|proposition|corollary)\}", text_of(units)) is not None
    return list(_formulas(Stream(units), prose))


def _units(source: str) -> Iterator[Unit]:
    line, start = 1, 0
    for match in _UNIT.finditer(source):
        text = match.group()
        if not text.startswith("%"):
            blank = END_OF_MATH if text.count("\n") > 1 else " " if text[0] in " \t" else text
            yield Unit(blank, line, match.start() - start + 1)
        if "\n" in text:
            line, start = line + text.count("\n"), match.start() + text.rindex("\n") + 1


def _expanded(stream: Stream) -> Iterator[Unit]:
    macros: dict[str, tuple[int, list[Unit]]] = {}
    budget = MAX_EXPANSION
    while stream.units:
        unit = stream.units.popleft()
        if unit.text in _DEFINITIONS:
            name, count, body = _definition(unit, stream)
            macros[name] = count, body
        elif unit.text in macros:
            count, body = macros[unit.text]
            arguments = {f"#{number}": stream.argument(unit) for number in range(1, count + 1)}
            filled = []
            for part in body:
                filled += arguments.get(part.text, [unit._replace(text=part.text)])
                if len(filled) > budget:
                    break
            if (budget := budget - len(filled) - 5) < 0:
                raise ClaimError(f"the macro {unit.text} expands without end", unit)
            stream.units.extendleft(reversed(filled))
        else:
            yield unit


def _definition(command: Unit, stream: Stream) -> tuple[str, int, list[Unit]]:
    if stream.peek() == "*":
        stream.take(command)
    name, count = text_of(stream.argument(command)), 0
    while command.text == "\\def" and stream.peek() == "#":
        count += bool([stream.take(command), stream.take(command)])
    declared = stream.optional(command) or str(count)
    if not re.fullmatch(r"\d", declared) or stream.peek() == "[":
        raise ClaimError(f"only a macro with plain arguments can be read, and {name} is not one", command)
    body: list[Unit] = []
    for unit in stream.argument(command):
        body.append(body.pop()._replace(text=f"#{unit.text}") if body and body[-1].text == "#" else unit)
    if command.text == "\\DeclareMathOperator":
        body = [command._replace(text="\\mathrm"), command._replace(text="{"), *body, command._replace(text="}")]
    return name, int(declared), body


def _formulas(stream: Stream, prose: bool) -> Iterator[Unit]:
    """Inside a delimiter or a wrapper a line end is a space. Each of them ends a statement."""
    closers: list[str] = []
    while stream.units:
        unit = stream.units.popleft()
        text = unit.text
        if text in ("\\begin", "\\end"):
            text += "{" + (name := text_of(stream.argument(unit)).rstrip("*")) + "}"
            if text == "\\begin{proof}":
                _skip_proof(stream, unit)
                continue
            if name in WRAPPERS and unit.text == "\\begin":
                if name in ("alignat", "IEEEeqnarray"):
                    stream.argument(unit)
                closers.append(f"\\end{{{name}}}")
                yield unit._replace(text=END_OF_MATH if len(closers) == 1 else " ")
                continue
        if closers and text == closers[-1]:
            closers.pop()
            yield unit._replace(text=" " if closers else END_OF_MATH)
        elif text in ("$", "\\(") and prose and not closers:
            inline = stream.until("", _OPENERS[text], unit)
            if _RELATION.search(" ".join(part.text for part in inline)):  # a bare symbol in a sentence claims nothing
                yield from _formulas(Stream([unit, *inline, unit._replace(text=_OPENERS[text])]), prose=False)
        elif text in _OPENERS:
            closers.append(_OPENERS[text])
            yield unit._replace(text=END_OF_MATH if len(closers) == 1 else " ")
        elif closers or not prose:
            yield unit._replace(text=" " if closers and text in ("\n", END_OF_MATH) else text)
    if closers:
        raise ClaimError(f"the text ends before {closers[-1]}", unit)


def _skip_proof(stream: Stream, start: Unit) -> None:
    while not ((unit := stream.take(start)).text == "\\end" and text_of(stream.argument(unit)) == "proof"):
        pass
