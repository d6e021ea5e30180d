"""A MATLAB script of matrix assignments. It is parsed, never run.

A statement that is not understood spoils the variables that it may change. That is an error as soon as the system
depends on one of them, so the rest of a script, such as its YALMIP code, may stay in the file.
"""

import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError, located
from ...base.files import read_text
from ..entries import MAX_VERTICES
from ..expressions import Value, combined, evaluate, evaluate_items, require_size
from .statements import Statement, statements
from .workspace import CHOICES, system_names

MAX_SCRIPT_BYTES = 4 << 20

_NAME = r"[A-Za-z]\w*"
_OPENS = {"if", "for", "parfor", "while", "switch", "try", "function", "do", "spmd", "unwind_protect"}
_CLOSES = re.compile(r"end(if|for|parfor|while|switch|function|_try_catch|_unwind_protect)?|until")
_WITHIN = {"else", "elseif", "case", "otherwise", "catch", "break", "continue"}
_COMMANDS = re.compile(
    "clc|close|clf|format|warning|tic|toc|hold|grid|figure|disp|echo|more|pause|who|whos|save|axis|legend|drawnow|yalmip"
    "|addpath|pkg|rng|diary|box|cvx_begin|cvx_end"
)
_REACHES_IN = re.compile(r"\b(eval[a-z]*|feval|assignin|run|source|clear|clearvars)\s*\(|^(load|syms|global)\b")


class _Workspace:
    """A variable is a `Value`, a text, a list of vertices, or the `InputError` that spoiled it."""

    def __init__(self) -> None:
        self.variables: dict[str, Any] = {}
        self.worded: set[str] = set()
        """The names that were assigned a text somewhere, understood or not."""
        self._blocks: list[str] = []
        self._may_have_left = False

    def read(self, statement: Statement) -> None:
        line, target, body = statement
        word = match[0] if (match := re.match(_NAME, target or body)) else ""
        local = "function" in self._blocks
        if word in _OPENS:
            self._blocks.append(word)
        elif _CLOSES.fullmatch(word) and not target:
            self._blocks = self._blocks[:-1]
        if local or word == "function":
            return
        if _REACHES_IN.search(body if not target else f"={body}"):
            raise InputError(f"line {line}: {body[:40]} may change any matrix, and is not understood")
        if target:
            self._assign(statement)
        elif word in ("clear", "clearvars"):
            self._clear(statement)
        elif re.search(r"\b(return|exit|quit)$", body):
            self._may_have_left = True
        elif not self._is_harmless(word, body):
            raise InputError(f"line {line}: {body[:40]} may change a matrix, and is not understood")

    def _is_harmless(self, word: str, body: str) -> bool:
        """Control flow, a display, or a call with brackets. A bare name may be another script."""
        if re.search(r"(\+\+|--)$|^(\+\+|--)", body):
            return False
        known = word in {*_OPENS, *_WITHIN, *self.variables} or _CLOSES.fullmatch(word) or _COMMANDS.fullmatch(word)
        return bool(known or not word or re.match(rf"{_NAME}\s*\(\s*[^\s)]", body))

    def _clear(self, statement: Statement) -> None:
        names = [name for name in statement.body.split()[1:] if name not in ("all", "-all", "variables", "clc")]
        if (self._blocks or self._may_have_left or not all(map(str.isidentifier, names))) and self.variables:
            raise InputError(f"line {statement.line}: {statement.body[:40]} is not understood here")
        self.variables = {name: value for name, value in self.variables.items() if names and name not in names}

    def _assign(self, statement: Statement) -> None:
        line, target, body = statement
        self.worded.update(re.findall(_NAME, target) if re.search("continuous|discrete|constant|varying", body) else ())
        try:
            with located(f"line {line}"):
                if self._blocks or self._may_have_left:
                    raise InputError(f"{target[:40]} is set inside a loop or a condition, or after a return")
                self._store(target, body)
        except InputError as error:
            outside = re.sub(r"\([^()]*\)|\{[^{}]*\}|\.\w+", " ", target)
            self.variables |= dict.fromkeys(re.findall(_NAME, outside), InputError(str(error)[-300:]))

    def _store(self, target: str, body: str) -> None:
        if target.isidentifier():
            self.variables[target] = self._value(body)
        elif match := re.fullmatch(rf"({_NAME})\s*(?:\{{(?:1\s*,)?([^,]+)\}}|\(\s*:\s*,\s*:\s*,([^,]+)\))", target):
            stack, place = self._earlier(match[1], []), self._place(match[2] or match[3], MAX_VERTICES)
            if not isinstance(stack, list) and (match[2] or not isinstance(stack, Value)):
                raise InputError(f"{match[1]} is not a cell array")
            stack = stack if isinstance(stack, list) else [stack]
            self.variables[match[1]] = [
                *stack[:place],
                *[None] * (place - len(stack)),
                self._matrix(body),
                *stack[place + 1 :],
            ]
        elif match := re.fullmatch(rf"({_NAME})\s*\(([^,]+),([^,]+)\)", target):
            self.variables[match[1]] = self._with_part(self._earlier(match[1], None), match[2], match[3], body)
        else:
            raise InputError(f"the assignment to {target[:40]} is not understood")

    def _earlier(self, name: str, default: Any) -> Any:
        if isinstance(value := self.variables.get(name, default), InputError):
            raise value
        return value

    def _names_in(self, text: str) -> dict[str, Value]:
        used = {name: self._earlier(name, None) for name in re.findall(rf"(?<![\w.]){_NAME}", text)}
        return {name: value for name, value in used.items() if isinstance(value, Value)}

    def _matrix(self, text: str) -> Value:
        return evaluate(text, self._names_in(text))

    def _value(self, text: str) -> Any:
        if match := re.fullmatch(r"""(['"])([\w -]*)\1""", text):
            return match[2]
        if match := re.fullmatch(r"\{(.*)\}|cat\(\s*3\s*,(.*)\)", text, re.DOTALL):
            return evaluate_items(f"[{match[1]}]" if match[2] is None else f"cat({match[2]})", self._names_in(text))
        if re.fullmatch(r"cell\([^()]*\)", text):
            return [None] * self._count(evaluate_items(text, self._names_in(text)))
        if re.fullmatch(r"zeros\([^(),]*,[^(),]*,[^(),]*\)", text):
            rows, cols, count = evaluate_items(text, self._names_in(text))
            require_size(shape := (int(rows.number), int(cols.number)))
            return [Value(np.full(shape, Fraction(0)))] * self._count([count, Value.of(Fraction(1))])
        return self._earlier(text, None) if text in self.variables else self._matrix(text)

    @staticmethod
    def _count(sizes: list[Value]) -> int:
        count = sizes[0].number * sizes[-1].number
        if len(sizes) > 2 or count.denominator != 1 or not 0 <= count <= MAX_VERTICES:
            raise InputError(f"a list of vertices has at most {MAX_VERTICES} entries")
        return int(count)

    def _place(self, text: str, last: int) -> int:
        number = self._matrix(text).number
        if number.denominator != 1 or not 1 <= number <= last:
            raise InputError(f"the index {text.strip()[:20]} is not a whole number from 1 to {last}")
        return int(number) - 1

    def _with_part(self, whole: Any, rows: str, cols: str, body: str) -> Value:
        if not isinstance(whole, Value):
            raise InputError("a matrix must be defined before a part of it is set")
        array, part, spans = whole.array.copy(), self._matrix(body), []
        for text, size in zip((rows, cols), array.shape, strict=True):
            ends = ["1", "end"] if text.strip() == ":" else text.split(":", 1)
            places = [self._place(re.sub(r"\bend\b", str(size), end), size) for end in ends]
            spans.append(slice(places[0], places[-1] + 1))
        shape = array[tuple(spans)].shape
        if part.array.size > 1 and part.array.shape != shape and not (1 in shape and part.array.T.shape == shape):
            raise InputError("the two sides have different sizes")
        array[tuple(spans)] = part.array if part.array.size == 1 else part.array.reshape(shape)
        return combined(array, [whole, part])


def read_script(path: Path) -> dict[str, Any]:
    workspace, found = _Workspace(), list(statements(read_text(path, MAX_SCRIPT_BYTES)))
    if found and re.match(r"function\b", found[0].target or found[0].body):
        raise InputError(f"line {found[0].line}: this is a function; keep only its assignments, or save a .mat file")
    for statement in found:
        workspace.read(statement)
    table = {key: workspace.variables[name] for key, name in system_names(workspace.variables).items()}
    table = {
        key: value
        for key, value in table.items()
        if key not in CHOICES or isinstance(value, str) or key in workspace.worded
    }
    for key, value in table.items():
        if isinstance(value, InputError):
            raise InputError(f"{key} is not known: {value}")
        if isinstance(value, list) and any(item is None for item in value):
            raise InputError(f"a vertex of {key} is never set")
    return table
