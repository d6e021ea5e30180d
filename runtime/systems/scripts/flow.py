"""Branches and loops. Where the way through them is not known, every way is followed and the outcomes are merged."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress

from ...base.errors import InputError
from ...matlab import tree
from ...matlab.names import reads, statements_in, writes
from ..evaluation import indexing
from ..evaluation.arithmetic import binary
from ..evaluation.evaluator import Budget, Evaluator
from ..evaluation.values import Cell, Datum, NotKnown, Unknown, Value, numeric
from .scope import Scope, Variable, Variables

MAX_ITERATIONS = 2000
MAX_LOOP_WORK = 1_000_000
"""The part of the budget that one loop, with those inside it, may take."""

_UNDECIDED = Unknown("", "undecided")


class Leaving(Exception):
    """A `return`, `break` or `continue` is taken."""

    def __init__(self, kind: str) -> None:
        self.kind = kind


class Flow(ABC):
    """Follows the compound statements of one script or function, and leaves the simple ones to a subclass."""

    def __init__(self, scope: Scope, budget: Budget) -> None:
        self.scope, self.budget = scope, budget
        self._early: dict[str, list[Variables]] = {"return": [], "break": [], "continue": []}
        """The variables at each jump that may have been taken."""
        self._reserve = 0
        """Inside a loop, the budget that must be left for what follows it."""

    @abstractmethod
    def simple(self, statement: tree.Statement) -> None: ...

    @abstractmethod
    def evaluator(self, line: int, *, needed: bool) -> Evaluator: ...

    @abstractmethod
    def is_needed(self, names: frozenset[str]) -> bool:
        """Whether any of these variables is worth the time of a loop or a long computation."""

    def follow(self, body: tree.Block) -> None:
        with suppress(Leaving):
            self._block(body)
        self._join("return", "after a return that may have been taken")

    def _block(self, body: tree.Block) -> None:
        for statement in body:
            match statement:
                case tree.Choice():
                    self._choice(statement)
                case tree.For() | tree.While():
                    self._loop(statement)
                case tree.Try():
                    self._try(statement)
                case tree.Jump(_, kind):
                    raise Leaving(kind)
                case _:
                    self.simple(statement)

    def _join(self, kind: str, why: str) -> None:
        if self._early[kind]:
            self.scope.merge([*self._early[kind], self.scope.variables], why, _UNDECIDED)
            self._early[kind] = []

    def _either(self, bodies: list[tree.Block], why: str, origin: Unknown) -> None:
        """One of the bodies runs, and it is not known which."""
        before, outcomes, jumps = self.scope.variables, [], []
        for body in bodies:
            self.scope.variables = dict(before)
            try:
                self._block(body)
                outcomes.append(self.scope.variables)
            except Leaving as jump:
                self._early[jump.kind].append(dict(self.scope.variables))
                jumps.append(jump.kind)
        if not outcomes:  # each way jumps, so go on from the nearest place that one of them reaches
            raise Leaving(min(jumps, key=["continue", "break", "return"].index))
        self.scope.merge(outcomes, why, origin, optional=True)

    def _choice(self, choice: tree.Choice) -> None:
        evaluator = self.evaluator(choice.line, needed=self.is_needed(writes(choice)))
        possible: list[tree.Block] = []
        obstacle: Unknown | None = None
        for branch in choice.branches:
            if branch.test is not None:
                self.scope.note_use(reads(branch.test), frozenset())
            try:
                if _is_taken(evaluator, choice.subject, branch.test):
                    possible.append(branch.body)
                    break
            except InputError as error:
                possible.append(branch.body)
                obstacle = obstacle or evaluator.explained(error)
        else:
            possible.append(())
        if obstacle is None:
            self._block(possible[0])
        else:
            origin = obstacle if obstacle.origin in ("input", "nonlinear") else _UNDECIDED
            self._either(possible, f"under a condition that is not known ({obstacle.cause[:150]})", origin)

    def _try(self, attempt: tree.Try) -> None:
        """The body may stop at any statement, so a variable that had a value keeps it only if the body agrees."""
        before = dict(self.scope.variables)
        why = "in a try block, which may stop early"
        self._block(attempt.body)
        self.scope.merge([before, self.scope.variables], why, _UNDECIDED)
        self._either([(), attempt.handler], "in a catch block", _UNDECIDED)

    def _loop(self, loop: tree.For | tree.While) -> None:
        outer = {kind: self._early[kind] for kind in ("break", "continue")}
        self._early |= {"break": [], "continue": []}
        outer_reserve = self._reserve
        self._reserve = outer_reserve or max(self.budget.left - MAX_LOOP_WORK, self.budget.left // 2, 1)
        try:
            obstacle = self._iterate(loop)
            if obstacle is not None:
                self._any_number_of_times(loop, obstacle)
        finally:
            self._join("break", "inside a loop that may be left early")
            self._early |= outer
            self._reserve = outer_reserve

    def _iterate(self, loop: tree.For | tree.While) -> Unknown | None:
        """Go round the loop while that is possible and useful. If it is not finished then, say why."""
        written = frozenset[str]().union(*map(writes, loop.body))
        needed = [name for name in written if self.is_needed(frozenset([name]))]
        if not needed:
            return Unknown("it is not followed")
        evaluator = self.evaluator(loop.line, needed=True)
        round_cost = 15 * len(statements_in(loop)) + len(self.scope) // 10
        try:
            for number, _ in enumerate(self._rounds(loop, evaluator)):
                self.budget.spend(round_cost)
                if number >= MAX_ITERATIONS or self.budget.left < self._reserve:
                    return Unknown("it is too long to follow")
                if not self._round(loop.body):
                    break
                if self._early["break"]:
                    return Unknown("it may be left early")
                values = [self.scope.get(name) for name in needed]
                if all(isinstance(value, Unknown) for value in values):
                    return Unknown("it sets nothing that is known")
        except InputError as error:
            return evaluator.explained(error)
        return None

    def _rounds(self, loop: tree.For | tree.While, evaluator: Evaluator) -> Iterator[None]:
        """Yields before each round, with the loop's variable set."""
        if isinstance(loop, tree.While):
            while evaluator.is_true(loop.condition):
                yield
            return
        values = [self.scope[loop.variable]] if loop.variable in self.scope.pinned else _columns(evaluator, loop.values)
        sources = self.scope.sources_of(reads(loop.values))
        for value in values:
            self.scope.set(loop.variable, Variable(value, loop.line, sources))
            yield

    def _round(self, body: tree.Block) -> bool:
        """Whether the loop goes on afterwards."""
        goes_on = True
        try:
            self._block(body)
        except Leaving as jump:
            # After a certain jump, the ways that may have skipped to the next round are still open.
            goes_on = jump.kind == "continue" or bool(self._early["continue"])
            if jump.kind == "return" and not goes_on:
                raise
            if jump.kind != "continue" and goes_on:
                self._early[jump.kind].append(dict(self.scope.variables))
        self._join("continue", "inside a loop that may skip it")
        return goes_on

    def _any_number_of_times(self, loop: tree.For | tree.While, obstacle: Unknown) -> None:
        """One round with all that the loop sets unknown. What comes out known is the same in every round."""
        before = dict(self.scope.variables)
        why = f"inside a loop ({obstacle.cause[:150]})"
        for name in writes(loop):
            if not isinstance(self.scope.get(name), Unknown):
                culprit = obstacle.name if obstacle.origin == "input" else name
                self.scope.spoil([name], Unknown(f"line {loop.line}: {name} is set {why}", name=culprit), loop.line)
        try:
            self._round(loop.body)
        except Leaving as jump:
            self._early[jump.kind].append(dict(self.scope.variables))
        self.scope.merge([self.scope.variables, before], why, _UNDECIDED)


def _is_taken(evaluator: Evaluator, subject: tree.Expression | None, test: tree.Expression | None) -> bool:
    if test is None:
        return True
    if subject is None:
        return evaluator.is_true(test)
    value, label = evaluator.value(subject), evaluator.value(test)
    for item in label.items if isinstance(label, Cell) else [label]:
        if isinstance(item, Unknown):
            raise NotKnown(item)
        if isinstance(value, str) or isinstance(item, str):
            if isinstance(value, str) and value == item:
                return True
        elif binary("==", numeric(value), numeric(item)).number:
            return True
    return False


def _columns(evaluator: Evaluator, values: tree.Expression) -> Iterator[Datum]:
    """What the variable of a `for` loop runs through. A range is not built, so it may be longer than a matrix."""
    if isinstance(values, tree.Range):
        start, step, length = evaluator.range_parts(values)
        if length > MAX_ITERATIONS:
            raise NotKnown("it is too long to follow")
        for place in range(length):
            yield Value.of(start.number + place * step.number, rounded=start.rounded or step.rounded)
    else:
        whole = evaluator.value(values)
        for column in range(indexing.extent(whole, 1, 2)):
            yield indexing.part(whole, [None, Value.of(column + 1)])
