"""The simple statements of a script: assignments, commands and calls."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from ...base.errors import InputError
from ...matlab import tree
from ...matlab.names import DECLARATIONS, reads, root_name, writes
from ..evaluation.evaluator import MAX_CALL_DEPTH, Budget, Evaluator
from ..evaluation.values import Cell, Datum, NotKnown, Struct, Unknown, Value, known
from . import dde, effects
from .assignments import after_assignment
from .flow import Flow, Leaving
from .scope import Scope, Variable


@dataclass
class Script:
    """A file, and what all code in it shares. `load` gives the variables of a .mat file that the script names."""

    program: tree.Program
    load: Callable[[str], Mapping[str, Datum]]
    budget: Budget = field(default_factory=Budget)
    spare: Budget = field(default_factory=lambda: Budget(300_000))
    """For the variables that nothing wanted depends on. They are evaluated only as far as that is quick."""
    top: Scope = field(default_factory=Scope)
    equations: list[dde.DelayEquation | Unknown] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.functions = {function.name: function for function in self.program.functions}
        self.uses = cache(effects.uses)
        self.shared_writes = cache(effects.shared_writes)

    def follow(
        self, function: tree.Function | None, wanted: Callable[[str], bool], pinned: Mapping[str, Datum]
    ) -> Scope:
        """The variables at the end of the script's own statements, or of a function whose inputs are not known."""
        body = self.program.body if function is None else function.body
        self.top = scope = Scope(pinned)
        if function is not None:
            for name in function.inputs:
                cause = f"line {function.line}: {name} is an input of the function {function.name}"
                scope.spoil([name], Unknown(cause, "input", name), function.line)
            if not function.inputs:
                scope.set("nargin", Variable(Value.of(0)))
        _Interpreter(self, scope, self.budget, effects.needed_names(body, wanted)).follow(body)
        return scope

    def equation_of(self, function: tree.Function) -> dde.DelayEquation | Unknown:
        """The equation that has a function of this file as its right side."""
        evaluator = _ScriptEvaluator(self, Scope(), Budget(500_000, self.budget), function.line, 0)
        return dde.equation_of(evaluator, function)

    def reached_from(self, names: frozenset[str]) -> list[tree.Function]:
        """The local functions among the names, and those that they use in turn."""
        found = [self.functions[name] for name in sorted(names & self.functions.keys())]
        for function in found:
            inner = [self.functions[name] for name in sorted(reads(function) & self.functions.keys())]
            found += [other for other in inner if other not in found]
        return found


class _ScriptEvaluator(Evaluator):
    """Knows the line that it is on, the local functions, and why a name may be missing."""

    def __init__(self, script: Script, scope: Scope, budget: Budget, line: int, depth: int) -> None:
        super().__init__(scope, budget)
        self.script, self.scope, self.line, self.depth = script, scope, line, depth

    def explained(self, error: InputError) -> Unknown:
        unknown = super().explained(error)
        return unknown if unknown.cause.startswith("line ") else replace(unknown, cause=f"line {self.line}: {error}")

    def is_function(self, name: str) -> bool:
        return name in self.script.functions or name in ("load", "exist") or super().is_function(name)

    def missing(self, name: str, *, called: bool) -> InputError:
        if name in effects.SOLVER_FUNCTIONS:
            return NotKnown(Unknown(f"it comes from a solver ({name})", "solver"))
        if called or name.lower() in ("nan", "inf"):
            return InputError(f"the function {name} is not evaluated" if called else f"{name} is not a finite number")
        unseen = f", unless by {self.scope.unseen.cause}" if self.scope.unseen else ""
        return NotKnown(Unknown(f"{name} is not set{unseen}", "input", name))

    def call(self, name: str, arguments: Sequence[Datum], count: int) -> list[Datum]:
        if name in self.script.functions:
            return self._local(self.script.functions[name], arguments, count)
        if (signal := dde.waveform(name, arguments)) is not None:
            return [signal]
        if name not in ("load", "exist"):
            return super().call(name, arguments, count)
        texts = [text for text in map(known, arguments) if isinstance(text, str)]
        if name == "load" and len(texts) == len(arguments) == 1:
            return [Struct(self.script.load(texts[0]))]
        if name == "exist" and texts[1:] == ["var"] and self.scope.unseen is None:
            variable = self.scope.variables.get(texts[0])
            if variable is None or not (variable.optional or isinstance(variable.value, Unknown)):
                return [Value.of(int(variable is not None))]
        raise InputError(f"this call of {name} is not evaluated")

    def _local(self, function: tree.Function, arguments: Sequence[Datum], count: int) -> list[Datum]:
        self.budget.spend(100 + 20 * len(function.body))
        if self.depth >= MAX_CALL_DEPTH or count > len(function.outputs):
            raise InputError(f"{function.name} is called too deeply, or for too many outputs")
        scope = Scope()
        if function.nested:
            own = {*function.inputs, *function.outputs}
            scope.variables = {name: value for name, value in self.script.top.variables.items() if name not in own}
        given = dict(zip(function.inputs, arguments, strict=False))
        if function.inputs[-1:] == ("varargin",):
            given["varargin"] = Cell.of([arguments[len(function.inputs) - 1 :]])
        given |= {"nargin": Value.of(len(arguments)), "nargout": Value.of(count)}
        scope.variables |= {name: Variable(value) for name, value in given.items()}
        _Interpreter(self.script, scope, self.budget, None, self.depth + 1).follow(function.body)
        return [scope.get(name, Unknown(f"line {function.line}: {name} is not set")) for name in function.outputs]


class _Interpreter(Flow):
    """`needed` are the variables that are worth any work; None stands for all."""

    def __init__(
        self, script: Script, scope: Scope, budget: Budget, needed: frozenset[str] | None, depth: int = 0
    ) -> None:
        super().__init__(scope, budget)
        self.script, self.needed, self.depth = script, needed, depth

    def is_needed(self, names: frozenset[str]) -> bool:
        return self.needed is None or not names.isdisjoint(self.needed)

    def evaluator(self, line: int, *, needed: bool) -> Evaluator:
        budget = self.budget if needed else Budget(10_000, self.script.spare)
        return _ScriptEvaluator(self.script, self.scope, budget, line, self.depth)

    def simple(self, statement: tree.Statement) -> None:
        called = frozenset(name for name in reads(statement) if name not in self.scope)
        if isinstance(statement, tree.Assignment | tree.Evaluation):
            self.scope.note_use(self.script.uses(statement), writes(statement))
            if called & dde.SOLVERS and self.depth == 0:
                self._note_equations(statement)
        if isinstance(statement, tree.Assignment):
            self._assign(statement)
        elif isinstance(statement, tree.Unreadable):
            unknown = Unknown(f"line {statement.line}: a syntax error: {statement.reason}")
            self.scope.spoil(statement.targets, unknown, statement.line)
        command = effects.as_command(statement)
        if command is not None and command.name not in self.scope and command.name not in self.script.functions:
            self._command(command)
        elif not isinstance(statement, tree.Assignment) and called & {"load", "clear", "clearvars"}:
            self._lose_sight(min(called & {"load", "clear", "clearvars"}), statement.line)
        self._side_effects(statement, called)

    def _assign(self, assignment: tree.Assignment) -> None:
        line, formula = assignment.line, assignment.value
        evaluator = self.evaluator(line, needed=self.is_needed(writes(assignment)))
        try:
            values = evaluator.outputs(formula, len(assignment.targets))
        except InputError as error:
            values = [evaluator.explained(error)] * len(assignment.targets)
        sources = self.scope.sources_of(reads(assignment))
        for function in self.script.reached_from(reads(assignment)):
            sources |= {name for name in reads(function) if effects.is_well_known(name)}
        deleting = isinstance(formula, tree.Matrix) and not formula.rows and not formula.braces
        for target, value in zip(assignment.targets, values, strict=True):
            name, in_part = root_name(target), not isinstance(target, tree.Name)
            if in_part and name not in self.scope and self.scope.unseen:
                self.scope.spoil([name], self.scope.unseen, line)
            if name != "~":
                new = after_assignment(evaluator, target, value, deleting=deleting)
                if isinstance(new, Unknown) and not new.name and self.depth == 0:
                    new = replace(new, name=name)
                self.scope.set(name, Variable(new, line, sources, None if in_part else formula), in_part=in_part)

    def _command(self, command: tree.Command) -> None:
        name, words, line = command.name, command.words, command.line
        if name in ("clear", "clearvars"):
            cleared = effects.cleared_by(words, list(self.scope))
            if cleared is None:
                self._lose_sight(name, line)
            else:
                self.scope.clear(cleared)
        elif name in DECLARATIONS:
            for declared in writes(command):
                if name == "syms":
                    unknown = Unknown(f"line {line}: {declared} is a symbol", "input", declared)
                else:
                    unknown = Unknown(f"line {line}: it comes from a solver ({name})", "solver")
                self.scope.spoil([declared], unknown, line)
        elif name in ("global", "persistent"):
            self._declare_global(command)
        elif name == "load":
            self._load(command)
        elif name in ("exit", "quit"):
            raise Leaving("return")
        elif not words and not effects.is_well_known(name):  # only a script takes no arguments and can set variables
            self._lose_sight(name, line)

    def _declare_global(self, command: tree.Command) -> None:
        top = self.script.top
        for name in command.words:
            if command.name == "global" and self.scope is not top and name in top.globals & top.variables.keys():
                self.scope.variables[name] = top.variables[name]
            else:
                unknown = Unknown(f"line {command.line}: the {command.name} {name} is set elsewhere", "input", name)
                self.scope.spoil([name], unknown, command.line)
        if command.name == "global":
            self.scope.globals.update(command.words)

    def _load(self, command: tree.Command) -> None:
        file, *names = [word for word in command.words if word != "-mat"] or ["matlab.mat"]
        if not all(map(str.isidentifier, names)):
            self._lose_sight("load", command.line)
            return
        try:
            loaded = self.script.load(file)
        except InputError as error:
            if names:
                self.scope.spoil(names, Unknown(f"line {command.line}: {error}"), command.line)
            else:
                self._lose_sight(f"load ({error})", command.line)
            return
        for name in names or loaded:
            if name in loaded:
                self.scope.set(name, Variable(loaded[name], command.line))

    def _lose_sight(self, what: str, line: int) -> None:
        self.scope.spoil_all(Unknown(f"line {line}: {what}, which may change any variable", "undecided"), line)

    def _side_effects(self, statement: tree.Statement, called: frozenset[str]) -> None:
        """What the functions that a statement calls may do to variables behind its back."""
        line = statement.line
        if reaching := called & effects.REACHING_IN - self.script.functions.keys():
            self._lose_sight(min(reaching), line)
        for function in self.script.reached_from(called):
            if reads(function) & {"assignin", "evalin"}:
                self._lose_sight(function.name, line)
            shared = self.script.shared_writes(function)
            changed = shared & (self.scope.keys() if function.nested else self.scope.globals)
            self.scope.spoil(changed, Unknown(f"line {line}: {function.name} may change it", "undecided"), line)
        if self.scope.globals and not isinstance(statement, tree.Command):
            elsewhere = _callees(statement) & called - self.script.functions.keys()
            if foreign := sorted(name for name in elsewhere if not effects.is_well_known(name)):
                unknown = Unknown(f"line {line}: it is global, and {foreign[0]} may change it", "undecided")
                self.scope.spoil(self.scope.globals, unknown, line)

    def _note_equations(self, statement: tree.Assignment | tree.Evaluation) -> None:
        for node in tree.walk(statement.value):
            if isinstance(node, tree.Index) and getattr(node.base, "name", "") in dde.SOLVERS:
                evaluator = self.evaluator(statement.line, needed=True)
                evaluator.budget = Budget(500_000, self.budget)
                equation = dde.delay_equation(evaluator, node, statement.line)
                if isinstance(equation, dde.DelayEquation):
                    names = frozenset[str]().union(*map(reads, node.arguments[:1] + node.arguments[5:]))
                    names = names.union(*map(reads, self.script.reached_from(names)))
                    equation = replace(equation, sources=self.scope.sources_of(names))
                self.script.equations.append(equation)


def _callees(statement: tree.Statement) -> set[str]:
    return {root_name(node) for node in tree.walk(statement) if isinstance(node, tree.Index)}
