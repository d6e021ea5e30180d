"""The variables of a script, a .mat file or a .npz file, and a reading of them as a system."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.numbers import Floats
from ...matlab import parse_expression, tree
from ...matlab.names import reads, statements_in
from ..delays import MATRICES
from ..evaluation.values import Cell, Datum, NotKnown, Pages, Struct, Unknown, Value
from ..expressions import datum_from
from ..model import GAINS
from ..scripts.dde import DelayEquation
from ..scripts.effects import uses
from ..scripts.scope import Variable, Version
from . import usual
from .terms import Sum, sums_in


@dataclass
class Workspace:
    """Only a script has a `program`, a `history` and `equations`."""

    variables: dict[str, Variable]
    program: tree.Program | None = None
    history: Mapping[str, Sequence[Version]] = field(default_factory=dict)
    equations: Sequence[DelayEquation | Unknown] = ()
    stored: Sequence[tuple[Datum, Any]] = ()
    """Values with the arrays that the file holds for them. A system made of them has the digest of those arrays."""
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._values: dict[str, Datum] = {}
        structs = {name: variable for name, variable in self.variables.items() if holds_system(variable.value)}
        if len(structs) == 1 and not any(map(usual.STATE.fullmatch, self.variables)):
            [(name, whole)] = structs.items()
            assert isinstance(whole.value, Struct)
            fields = {key: Variable(value, whole.line, whole.sources) for key, value in whole.value.fields.items()}
            self.variables = self.variables | fields
            self.notes.append(f"the matrices are the fields of {name}")

    @cached_property
    def names(self) -> dict[str, Datum]:
        """What an expression can use: the variables, and under names such as A_line3 the values that they had."""
        earlier: dict[str, Datum] = {}
        for name, versions in self.history.items():
            earlier |= {version_name(name, version): version.value for version in reversed(versions)}
        present = {name: variable.value for name, variable in self.variables.items()}
        return present | {name: value for name, value in earlier.items() if name not in present}

    def add(self, name: str, variable: Variable) -> None:
        self.variables[name] = variable
        self.names[name] = variable.value

    def revive(self) -> dict[str, Unknown]:
        """Give each variable that may have changed its last known value, and return why it was not known."""
        lost = {}
        for name, variable in self.variables.items():
            value = variable.value
            # The input of a function has a known value if the function sets a default for it.
            if not isinstance(value, Unknown) or name not in self.history:
                continue
            if value.origin == "undecided" or (value.origin == "input" and value.name == name):
                lost[name] = value
                last = self.history[name][-1]
                self.add(name, replace(variable, value=last.value, line=last.line))
        self._values.clear()
        return lost

    def value(self, text: str) -> Datum:
        """The value of an expression, or an `Unknown`."""
        if text not in self._values:
            try:
                self._values[text] = self.names[text] if text in self.names else datum_from(text, self.names)
            except InputError as error:
                self._values[text] = error.unknown if isinstance(error, NotKnown) else Unknown(str(error))
        return self._values[text]

    def shape(self, text: str) -> tuple[int, ...] | None:
        """Of a matrix, or of the first in a list of vertices."""
        found = vertices(self.value(text))
        return found[0].shape if found else None

    def floats(self, text: str) -> Floats | None:
        """The vertices as one stack of floats."""
        found = vertices(self.value(text))
        if not found or len({value.shape for value in found}) > 1 or not found[0].array.size:
            return None
        return np.array([value.floats for value in found])

    def agree(self, first: str, second: str) -> bool:
        """Whether two expressions have the same value, up to rounding."""
        a, b = self.floats(first), self.floats(second)
        if a is None or b is None or a.shape != b.shape:
            return first == second
        return bool(np.abs(a - b).max() <= 1e-9 * np.abs(a).max())

    def is_vertex(self, matrix: str, listed: str) -> bool:
        """Whether a matrix is one of several vertices."""
        a, b = self.floats(matrix), self.floats(listed)
        if a is None or b is None or len(a) > 1 or len(b) < 2:
            return False
        return any(np.array_equal(a[0], vertex) for vertex in b)

    def sources(self, texts: Iterable[str]) -> frozenset[str]:
        """The variables and functions in some expressions, and all that went into those."""
        names = frozenset[str]().union(*(reads(parse_expression(text)) for text in texts))
        return names.union(*(self.variables[name].sources for name in names if name in self.variables))

    def place(self, name: str) -> str:
        """A variable with its line, if it has one."""
        line = self.variables[name].line if name in self.variables else 0
        return f"{name} (line {line})" if line else name

    @cached_property
    def comments(self) -> Sequence[tree.Comment]:
        return self.program.comments if self.program else ()

    def comment_with(self, pattern: str) -> tree.Comment | None:
        search = re.compile(pattern, re.IGNORECASE).search
        return next((comment for comment in self.comments if search(comment.text[:300])), None)

    @cached_property
    def statements(self) -> list[tree.Assignment | tree.Evaluation]:
        """Those that compute something, at any depth."""
        found = statements_in(self.program) if self.program else []
        return [statement for statement in found if isinstance(statement, tree.Assignment | tree.Evaluation)]

    @cached_property
    def sums(self) -> list[Sum]:
        return sums_in(self.program) if self.program else []

    @cached_property
    def names_in_code(self) -> frozenset[str]:
        return reads(self.program) if self.program else frozenset()

    @cached_property
    def names_at_work(self) -> frozenset[str]:
        """Those in the code that are not only displayed."""
        return frozenset[str]().union(*map(uses, self.statements))

    def comment_beside(self, name: str) -> str:
        """The comment on the line that sets a variable."""
        return next((comment.text for comment in self.comments if comment.line == self.variables[name].line), "")

    def speaks_of_delay(self, reading: Reading) -> bool:
        """Whether a comment, a solver, or a number that is no part of the matrices tells of a delay."""
        if self.equations or self.comment_with(r"delay|时滞|\(\s*[tk]\s*-\s*[a-z\\τ]"):
            return True
        others = (self.variables.keys() | self.names_in_code) - self.sources([reading.matrices["A"]])
        return any(usual.DELAY.fullmatch(name) and name not in ("D", "H") for name in others)


def holds_system(datum: Datum) -> bool:
    return isinstance(datum, Struct) and any(usual.STATE.fullmatch(name) or name == "a" for name in datum.fields)


def version_name(name: str, version: Version) -> str:
    return f"{name}_line{version.line}"


def vertices(datum: Datum) -> list[Value]:
    """A matrix, or the matrices in a cell array or a 3-D array. Anything else has none."""
    if isinstance(datum, Cell):
        items = datum.items
        return [item for item in items if isinstance(item, Value)] if all(isinstance(i, Value) for i in items) else []
    if isinstance(datum, Pages):
        return list(datum.pages)
    return [datum] if isinstance(datum, Value) else []


@dataclass
class Reading:
    """Each matrix of the system as an expression in the file's variables.

    A reading with `doubts` is only a proposal, which a message offers as options. `fallback` is then the reading as
    it was before the first doubt.
    """

    matrices: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    fallback: dict[str, str] = field(default_factory=dict)
    by_name: bool = False
    """Whether A has one of its usual names."""
    simulated: bool = False
    """Whether the script hands just this system to dde23."""

    def doubt(self, reason: str, **changes: str) -> None:
        """Record what speaks against the reading, and change it to the likeliest one."""
        if not self.doubts:
            self.fallback = dict(self.matrices)
        self.doubts.append(reason)
        self.matrices |= changes

    @property
    def delayed(self) -> list[str]:
        """The expressions of the delayed matrices."""
        return [self.matrices[key] for key in MATRICES.values() if key in self.matrices]

    def next_delay(self) -> str | None:
        """The key for one more delayed matrix."""
        return next((key for key in MATRICES.values() if key not in self.matrices), None)

    def closed(self) -> dict[str, str]:
        """The matrices with the gains folded into A and Ad."""
        closed = {key: text for key, text in self.matrices.items() if key not in GAINS}
        for gain, target in zip(GAINS, ("A", "Ad"), strict=True):
            if gain in self.matrices and "B" in closed:
                closed[target] = plus(closed.get(target), times(closed["B"], self.matrices[gain]))
        return closed

    def essential(self) -> dict[str, str]:
        """What a verdict on stability needs: the closed loop, and B only if there is no delayed matrix."""
        closed = self.closed()
        left_out = ("B", "C", "D") if "Ad" in closed else ("C", "D")
        return {key: text for key, text in closed.items() if key not in left_out}


def words_in(matrices: Mapping[str, str]) -> list[str]:
    return list(dict.fromkeys(word for text in matrices.values() for word in re.findall(r"[A-Za-z]\w*", text)))


def renamed(matrices: Mapping[str, str], names: Mapping[str, str]) -> dict[str, str]:
    def rename(match: re.Match[str]) -> str:
        return names.get(match[0], match[0])

    return {key: re.sub(r"(?<![\w.])[A-Za-z]\w*", rename, text) for key, text in matrices.items()}


def plus(first: str | None, second: str) -> str:
    if first is None:
        return second
    return first + second if second.startswith("-") else f"{first}+{second}"


def times(first: str, second: str) -> str:
    """The product as text. A minus in front of the second factor moves to the front."""
    if re.fullmatch(r"-[\w.*]+", second):
        return "-" + times(first, second[1:])
    return "*".join(f"({text})" if re.search(r"[-+]", text) else text for text in (first, second))
