"""The variables of a script or a function, with where they came from and what they were before."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...matlab.tree import Expression
from ..evaluation.values import Datum, Unknown, same


@dataclass(frozen=True)
class Variable:
    """`sources` are all variables and functions that went into the value, and `formula` is its last assignment.

    An `optional` variable is set under a condition that could not be decided, and does not exist otherwise.
    """

    value: Datum
    line: int = 0
    sources: frozenset[str] = frozenset()
    formula: Expression | None = None
    optional: bool = False


@dataclass
class Version:
    """One of the values that a variable has held. `users` are the variables computed from it, with "" for a call."""

    line: int
    value: Datum
    users: set[str] = field(default_factory=set)


Variables = dict[str, Variable]


class Scope(Mapping[str, Datum]):
    """As a mapping, it gives the present values. A `pinned` variable keeps its value whatever is assigned to it."""

    def __init__(self, pinned: Mapping[str, Datum] | None = None) -> None:
        self.pinned = pinned or {}
        self.variables: Variables = {name: Variable(value) for name, value in self.pinned.items()}
        self.history: dict[str, list[Version]] = {}
        self.cleared: list[Variables] = []
        """The variables before each `clear`."""
        self.unseen: Unknown | None = None
        """Set once code that cannot be seen, such as another script, may have created variables."""
        self.globals: set[str] = set()

    def __getitem__(self, name: str) -> Datum:
        return self.variables[name].value

    def __contains__(self, name: object) -> bool:
        return name in self.variables

    def __iter__(self) -> Iterator[str]:
        return iter(self.variables)

    def __len__(self) -> int:
        return len(self.variables)

    def sources_of(self, names: frozenset[str]) -> frozenset[str]:
        return names.union(*(self.variables[name].sources for name in names if name in self.variables))

    def set(self, name: str, variable: Variable, *, in_part: bool = False) -> None:
        """A matrix that is filled part by part is one version, until something else has used it."""
        if name in self.pinned:
            return
        self.variables[name] = variable
        if isinstance(variable.value, Unknown):
            return
        versions = self.history.setdefault(name, [])
        if versions and in_part and not versions[-1].users - {name}:
            versions[-1].value = variable.value
        elif not versions or not same(versions[-1].value, variable.value):
            versions.append(Version(variable.line, variable.value))

    def note_use(self, names: Iterable[str], users: frozenset[str]) -> None:
        for name in names:
            if name in self.history and not isinstance(self.get(name), Unknown):
                self.history[name][-1].users |= users or {""}

    def spoil(self, names: Iterable[str], unknown: Unknown, line: int) -> None:
        for name in list(names):
            self.set(name, replace(self.variables.get(name, Variable(unknown)), value=unknown, line=line))

    def spoil_all(self, unknown: Unknown, line: int) -> None:
        self.spoil([name for name in self if not isinstance(self[name], Unknown)], unknown, line)
        self.unseen = unknown

    def clear(self, names: Iterable[str]) -> None:
        self.cleared = [*self.cleared[-20:], dict(self.variables)]
        for name in set(names) - self.pinned.keys():
            del self.variables[name]
        if self.variables.keys() <= self.pinned.keys():
            self.unseen = None

    def merge(self, outcomes: Sequence[Variables], why: str, origin: Unknown, *, optional: bool = False) -> None:
        """Continue with what holds in all of several outcomes. `why` ends the sentence "A is set ...".

        A variable that some outcomes lack keeps its one value, since code that needs it could not run without it.
        """
        merged: Variables = {}
        for name in dict.fromkeys(name for outcome in outcomes for name in outcome):
            found = [outcome[name] for outcome in outcomes if name in outcome]
            last = max(found, key=lambda variable: variable.line)
            lacking = optional and len(found) < len(outcomes)
            if all(variable is last for variable in found) and not lacking:
                merged[name] = last
                continue
            values = [variable.value for variable in found]
            value = next((value for value in values if isinstance(value, Unknown)), last.value)
            agree = all(same(other, value) for other in values) and not (lacking and self.unseen)
            if not agree and not isinstance(value, Unknown):
                value = replace(origin, cause=f"line {last.line}: {name} is set {why}")
            sources = frozenset[str]().union(*(variable.sources for variable in found))
            merged[name] = replace(last, value=value, sources=sources, optional=lacking or last.optional)
        self.variables = merged
