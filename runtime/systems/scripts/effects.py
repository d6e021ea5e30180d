"""What a statement may do to variables besides assigning them, and which statements matter."""

import re
from collections.abc import Callable, Collection, Iterable
from fnmatch import fnmatchcase

from ...matlab import tree
from ...matlab.names import reads, statements_in, writes
from ..evaluation.library import FUNCTIONS

SOLVER_FUNCTIONS = frozenset(
    {"sdpvar", "value", "optimize", "solvesdp", "intvar", "binvar", "lmivar", "dec2mat", "feasp", "mincx", "gevp"}
    | {"setlmis", "lmiterm", "sedumi", "sosgetsol", "cvx_begin"}
)

REACHING_IN = frozenset({"eval", "evalc", "evalin", "assignin", "run", "source", "uiimport", "uiopen", "v2struct"})
"""Functions that can set any variable of the code that calls them."""

_HARMLESS = re.compile(
    r"clc|close|clf|cla|format|warning|error|assert|tic|toc|hold|grid|figure|disp|display|[fs]?printf|echo|more|pause"
    r"|whos?|save|saveas|axis|axes|legend|drawnow|yalmip|addpath|rmpath|cd|pwd|pkg|rng|diary|box|beep|shg|zoom|colorbar"
    r"|cvx_\w+|subject|getlmis|sdpsettings|check|checkset|dbstop|profile|home|nexttile|subplot|plot3?|stairs|stem|title"
    r"|[xyz](label|lim|line)|set|gc[af]|text|print|step|bode|nyquist|num2str|ode\w+|dde\w+|deval|rotate3d|ans|ver|clock"
)
_ONLY_LOOKING = frozenset({"size", "length", "numel", "disp", "display", "eig", "rank", "ctrb", "obsv"})


def is_well_known(name: str) -> bool:
    """Whether this is a function of MATLAB or a common toolbox, which leaves the caller's variables alone."""
    return name in FUNCTIONS or name in SOLVER_FUNCTIONS or bool(_HARMLESS.fullmatch(name))


def as_command(statement: tree.Statement) -> tree.Command | None:
    """`clear a` as it is, and `clear('a')` or `setup()` in the same form."""
    match statement:
        case tree.Command():
            return statement
        case tree.Evaluation(line, tree.Index(tree.Name(name), arguments, False)):
            words = tuple(argument.value for argument in arguments if isinstance(argument, tree.Text))
            if name == "feval" and len(words) == len(arguments) > 0:
                return tree.Command(line, words[0], words[1:])
            if len(words) == len(arguments):
                return tree.Command(line, name, words)
    return None


def cleared_by(words: Iterable[str], names: Collection[str]) -> list[str] | None:
    """The names that `clear` or `clearvars` removes, or None if that depends on options which are not followed."""
    patterns = [word for word in words if word not in ("-global", "global")]
    kept: list[str] = []
    if "-except" in patterns:
        place = patterns.index("-except")
        patterns, kept = patterns[:place], patterns[place + 1 :]
    if not patterns or patterns[0] in ("all", "-all", "-a", "variables", "classes"):
        patterns = ["*"]
    if any(word.startswith("-") for word in patterns + kept):
        return None

    def matches(name: str, some: list[str]) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in some)

    return [name for name in names if matches(name, patterns) and not matches(name, kept)]


def uses(statement: tree.Assignment | tree.Evaluation) -> frozenset[str]:
    """The names that a statement works with. Displaying a matrix or asking for its size is no use of it."""
    used: set[str] = set()
    pending: list[tree.Node] = [statement.value]
    while pending:
        node = pending.pop()
        if isinstance(node, tree.Name):
            used.add(node.name)
        elif not (isinstance(node, tree.Index) and getattr(node.base, "name", "") in _ONLY_LOOKING):
            pending += tree.children(node)
    return frozenset(used)


def shared_writes(function: tree.Function) -> frozenset[str]:
    """The variables outside a local function that it may set: its globals, and in a nested one any but its own."""
    if function.nested:
        return writes(function) - {*function.inputs, *function.outputs}
    commands = [statement for statement in statements_in(function) if isinstance(statement, tree.Command)]
    return writes(function) & {word for command in commands if command.name == "global" for word in command.words}


def needed_names(block: tree.Block, wanted: Callable[[str], bool]) -> frozenset[str]:
    """The variables that are `wanted`, or have a wanted field, and all that their values may depend on."""
    depends: dict[str, set[str]] = {}
    pending: list[str] = []
    for statement in statements_in(*block):
        headers = [part for part in tree.children(statement) if isinstance(part, tree.Expression)]
        if isinstance(statement, tree.Choice):
            headers += [branch.test for branch in statement.branches if branch.test is not None]
        read = frozenset[str]().union(*map(reads, headers))
        targets = statement.targets if isinstance(statement, tree.Assignment) else ()
        fields = [part.name for part in tree.walk(*targets) if isinstance(part, tree.Field)]
        for name in writes(statement):
            depends.setdefault(name, set()).update(read)
            if wanted(name) or any(isinstance(field, str) and wanted(field) for field in fields):
                pending.append(name)
    needed: set[str] = set()
    while pending:
        if (name := pending.pop()) not in needed:
            needed.add(name)
            pending += depends.get(name, ())
    return frozenset(needed)
