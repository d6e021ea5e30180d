"""The statements of a MATLAB script, without its comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...base.errors import InputError

_PIECE = re.compile(
    r"""(?P<block>^[ \t]*[%#]\{[ \t]*$)|(?P<comment>[%#].*)|(?P<joint>\.\.\..*\n?)
    |(?P<text>(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*")|(?P<equals>(?<![=<>~!])=(?!=))
    |(?P<opening>[(\[{])|(?P<closing>[)\]}])|(?P<end>[;,\n])|\w+|.""",
    re.MULTILINE | re.VERBOSE,
)
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)


class Statement(NamedTuple):
    """`target` is what stands before the equals sign of an assignment, and empty for anything else."""

    line: int
    target: str
    body: str


def statements(source: str) -> Iterator[Statement]:
    place, line, first, depth, target, pieces = 0, 1, 1, 0, "", list[str]()
    while match := _PIECE.match(source, place):
        kind, end = match.lastgroup, _block_end(source, place) if match.lastgroup == "block" else match.end()
        line, place = line + source.count("\n", place, end), end
        depth += (kind == "opening") - (kind == "closing")
        if depth < 0:
            raise InputError(f"line {line}: {match[0]} closes nothing")
        if kind == "end" and not depth:
            yield from _finished(first, target, pieces)
            first, target, pieces = line, "", []
        elif kind == "equals" and not depth:
            target, pieces = f"{target} {''.join(pieces)}".strip(), []
        elif kind not in ("block", "comment"):
            pieces.append(" " if kind == "joint" else match[0])
    if depth:
        raise InputError(f"line {first}: a bracket is never closed")
    yield from _finished(first, target, pieces)


def _finished(line: int, target: str, pieces: list[str]) -> Iterator[Statement]:
    if (body := "".join(pieces).strip()) or target:
        yield Statement(line, target, body)


def _block_end(source: str, start: int) -> int:
    depth = 0
    for mark in _BLOCK_MARK.finditer(source, start):
        depth += 1 if mark[1] == "{" else -1
        if not depth:
            return mark.end()
    return len(source)
