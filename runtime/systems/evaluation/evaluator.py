"""The value of a syntax tree, given the values of its variables."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction

import numpy as np

from ...base.errors import InputError, unknown
from ...base.files import parse_decimal
from ...base.numbers import exact
from ...matlab import tree
from ...matlab.names import reads
from ...matlab.tree import Expression
from . import algebra, arrays, control, indexing, library  # noqa: F401  (the first three fill the library)
from .arithmetic import bits, joined, negated, operate, range_length, transposed
from .indexing import Subscript
from .values import (
    EMPTY,
    Cell,
    Closure,
    Complex,
    Datum,
    NotAffine,
    NotKnown,
    Pages,
    Unknown,
    Value,
    combined,
    from_truths,
    known,
    numeric,
    require_certain,
    require_count,
    require_size,
)

MAX_CALL_DEPTH = 8


@dataclass
class Budget:
    """The work that may still be done, in units of about one exact operation on one entry.

    What is spent is also taken from the budget that this one is a part of.
    """

    left: int = 6_000_000
    part_of: Budget | None = None

    def spend(self, work: int) -> None:
        if self.left >= 0 and self.part_of is not None:
            self.part_of.spend(work)
        self.left -= work
        if self.left < 0:
            raise InputError("this takes too long to evaluate")


class Evaluator:
    """Evaluates expressions. What cannot be evaluated is an `InputError`."""

    def __init__(self, variables: Mapping[str, Datum], budget: Budget | None = None) -> None:
        self.variables, self.budget = variables, budget or Budget()
        self.depth = 0
        self._ends: list[tuple[Datum, int, int]] = []
        """For each open index: what is indexed, the position of the subscript, and their number."""

    def value(self, node: Expression) -> Datum:
        """The value, which is never `Unknown`."""
        # A long sum is a tree that leans left, so its left side is walked in a loop.
        chain: list[tree.Binary | tree.Transpose] = []
        while isinstance(node, tree.Binary | tree.Transpose):
            chain.append(node)
            node = node.left if isinstance(node, tree.Binary) else node.operand
        self.budget.spend(5)
        result = known(self._operand(node))
        for step in reversed(chain):
            result = self._charged(self._operation(step, result))
        return result

    def attempt(self, node: Expression) -> Datum:
        """The value, or else an `Unknown` that says why there is none."""
        try:
            return self.value(node)
        except InputError as error:
            return self.explained(error)

    def explained(self, error: InputError) -> Unknown:
        if isinstance(error, NotKnown):
            return error.unknown
        return Unknown(str(error), "nonlinear" if isinstance(error, NotAffine) else "other")

    def is_true(self, node: Expression) -> bool:
        return _truth(self.value(node))

    def outputs(self, node: Expression, count: int) -> list[Datum]:
        """The values for `[a, b] = node`."""
        results = self._index(node, count) if isinstance(node, tree.Index) else self._name(node, count)
        if len(results) < count:
            raise InputError(f"the right side gives fewer than {count} values")
        return results[:count]

    def arguments(self, nodes: Sequence[Expression]) -> list[Datum]:
        """Their values, known or not. `c{:}` gives several."""
        values: list[Datum] = []
        for node in nodes:
            values += self._index(node, 1) if isinstance(node, tree.Index) and node.braces else [self.attempt(node)]
        return values

    def subscripts(self, base: Datum, nodes: Sequence[Expression]) -> list[Subscript]:
        subscripts: list[Subscript] = []
        for position, node in enumerate(nodes):
            self._ends.append((base, position, len(nodes)))
            try:
                subscripts.append(None if isinstance(node, tree.Colon) else numeric(self.value(node)))
            finally:
                self._ends.pop()
        return subscripts

    def range_parts(self, node: tree.Range) -> tuple[Value, Value, int]:
        """The start, the step and the length."""
        start, stop = numeric(self.value(node.start)), numeric(self.value(node.stop))
        step = Value.of(1) if node.step is None else numeric(self.value(node.step))
        return start, step, range_length(start, step, stop)

    def field_name(self, node: tree.Field) -> str:
        name = node.name if isinstance(node.name, str) else self.value(node.name)
        if not isinstance(name, str):
            raise InputError("the name of a field must be a text")
        return name

    def call(self, name: str, arguments: Sequence[Datum], count: int) -> list[Datum]:
        if name not in library.FUNCTIONS:
            raise self.missing(name, called=True)
        self.budget.spend(20 + sum(argument.array.size for argument in arguments if isinstance(argument, Value)) // 10)
        return [self._charged(result) for result in library.call(name, arguments, count)]

    def apply(self, closure: Closure, arguments: Sequence[Datum], count: int) -> list[Datum]:
        function = closure.function
        if isinstance(function, tree.Handle):
            return self.call(function.name, arguments, count)
        if len(arguments) != len(function.inputs) or self.depth >= MAX_CALL_DEPTH:
            raise InputError("a function is called with the wrong number of arguments, or too deeply")
        inner = copy.copy(self)
        inner.variables = {**closure.captured, **dict(zip(function.inputs, arguments, strict=True))}
        inner.depth += 1
        return inner.outputs(function.body, count) if count > 1 else [inner.value(function.body)]

    def is_function(self, name: str) -> bool:
        return name in library.FUNCTIONS

    def missing(self, name: str, *, called: bool) -> InputError:
        """The error for a name that is neither a variable nor a function."""
        if name.lower() in ("nan", "inf"):
            return InputError(f"{name} is not a finite number")
        if not called:
            return unknown("name", name, list(self.variables)[:40])
        close = get_close_matches(name, library.FUNCTIONS, n=1, cutoff=0.8)
        return InputError(f"unknown function {name[:60]!r}" + (f"; did you mean {close[0]}?" if close else ""))

    def _charged(self, result: Datum) -> Datum:
        self.budget.spend(5 + (result.array.size if isinstance(result, Value | Cell) else 0))
        if isinstance(result, Pages):  # equal pages are stored once
            self.budget.spend(sum({id(page): page.array.size for page in result.pages}.values()) + len(result.pages))
        return result

    def _operation(self, node: tree.Binary | tree.Transpose, left: Datum) -> Datum:
        if isinstance(node, tree.Transpose):
            return Cell(left.array.T) if isinstance(left, Cell) else transposed(numeric(left))
        if node.operator == "&&":
            return from_truths(_truth(left) and self.is_true(node.right))
        if node.operator == "||":
            return from_truths(_truth(left) or self.is_true(node.right))
        if node.operator == "=":
            raise InputError("named arguments are not evaluated")
        right = self.value(node.right)
        self.budget.spend(_work(node.operator, left, right))
        return operate(node.operator, left, right)

    def _operand(self, node: Expression) -> Datum:
        match node:
            case tree.Number(text) if text[-1] in "ij":
                return Complex(np.array([[1j * float(text[:-1].lower().replace("d", "e"))]]))
            case tree.Number(text):
                return Value.of(exact(parse_decimal(text.lower().replace("d", "e"))))
            case tree.Text(text):
                return text
            case tree.Name():
                return self._name(node, 1)[0]
            case tree.End() if self._ends:
                return Value.of(indexing.extent(*self._ends[-1]))
            case tree.Unary("-", operand):
                inner = self.value(operand)
                return self._charged(negated(inner) if isinstance(inner, Value) else operate("*", Value.of(-1), inner))
            case tree.Unary("~", operand):
                return self._charged(operate("==", self.value(operand), Value.of(0)))
            case tree.Range():
                start, step, length = self.range_parts(node)
                require_size((1, length), least=0)
                entries = [start.number + place * step.number for place in range(length)]
                return self._charged(combined(np.array([entries], dtype=object), [start, step]))
            case tree.Matrix(rows, braces):
                return self._charged(self._matrix(rows, braces=braces))
            case tree.Index():
                results = self._index(node, 1)
                if node.braces and len(results) != 1:
                    raise InputError("the braces must pick one entry here")
                return results[0]
            case tree.Field(base):
                return indexing.field_of(self.value(base), self.field_name(node))
            case tree.Lambda() | tree.Handle():
                return Closure(node, {name: self.variables[name] for name in reads(node) if name in self.variables})
            case tree.Invalid(reason):
                raise InputError(reason)
        raise InputError("a lone colon or end can stand only in an index")

    def _matrix(self, rows: Sequence[Sequence[Expression]], *, braces: bool) -> Datum:
        if braces:
            require_count(sum(map(len, rows)))
            return Cell.of([self.arguments(row) for row in rows])
        if not rows:
            return EMPTY
        if all(isinstance(entry, tree.Number) for row in rows for entry in row):  # refused before it is evaluated
            require_size((len(rows), max(map(len, rows))))
        return joined([[known(entry) for entry in self.arguments(row)] for row in rows])

    def _name(self, node: Expression, count: int) -> list[Datum]:
        if not isinstance(node, tree.Name):
            return [self.value(node)]
        if node.name in self.variables:
            return [self.variables[node.name]]
        if node.name in ("i", "j"):
            return [Complex(np.array([[1j]]))]
        if not self.is_function(node.name):
            raise self.missing(node.name, called=False)
        return self.call(node.name, [], count)

    def _index(self, node: tree.Index, count: int) -> list[Datum]:
        if isinstance(node.base, tree.Name) and node.base.name not in self.variables and not node.braces:
            if not self.is_function(node.base.name):
                raise self.missing(node.base.name, called=True)
            return self.call(node.base.name, self.arguments(node.arguments), count)
        base = self.value(node.base)
        if isinstance(base, Closure):
            return self.apply(base, self.arguments(node.arguments), count)
        subscripts = self.subscripts(base, node.arguments)
        if node.braces:
            return indexing.contents(base, subscripts)
        return [self._charged(indexing.part(base, subscripts))]


def _work(operator: str, left: Datum, right: Datum) -> int:
    """An estimate for one operation, which is charged before it is done. Long numbers cost more."""
    if not (isinstance(left, Value) and isinstance(right, Value)):
        return 4 * max(math.prod(indexing.shape_of(side)) for side in (left, right))
    entries = max(left.array.size, right.array.size)
    if entries < 100:
        return 3 * entries
    words = [1 + bits(side) // 64 for side in (left, right)]
    work = entries * (1 + 2 * max(words))
    if operator in ("*", "/", "\\") and min(left.array.size, right.array.size) > 1:
        work += left.array.size * max(right.shape) * words[0] * words[1] // 1000
    return work * (10 if operator == "^" else 1)


def _truth(datum: Datum) -> bool:
    """A condition holds if it has entries, and none of them is zero."""
    value = numeric(datum)
    require_certain(value.uncertain, "in a condition")
    return bool(value.array.size and (value.array != Fraction(0)).all())
