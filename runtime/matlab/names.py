"""The names that a piece of code reads and writes."""

import re
from weakref import WeakKeyDictionary

from . import tree
from .tree import Expression, Node

DECLARATIONS = frozenset(
    {"syms", "sdpvar", "intvar", "binvar", "variable", "variables", "expression", "expressions", "dual", "pvar"}
)
"""Commands of the Symbolic Toolbox, YALMIP, CVX and SOSTOOLS that create the variables which they name."""

_HOLDS_STATEMENTS = (tree.Program, tree.Function, tree.Choice, tree.Branch, tree.For, tree.While, tree.Try)

_READS: WeakKeyDictionary[Node, frozenset[str]] = WeakKeyDictionary()
_WRITES: WeakKeyDictionary[Node, frozenset[str]] = WeakKeyDictionary()


def root_name(target: Expression) -> str:
    """The variable in `a`, `a(1)` or `a.b{2}`, and "" for any other expression."""
    while isinstance(target, tree.Index | tree.Field):
        target = target.base
    return target.name if isinstance(target, tree.Name) else ""


def reads(node: Node) -> frozenset[str]:
    """The variables and functions that are used in or below a node. Setting a part of a variable reads it."""
    if node not in _READS:
        names: set[str] = set()
        replaced: set[Node] = set()
        for part in tree.walk(node):
            if isinstance(part, tree.Assignment):
                replaced.update(part.targets)
            elif isinstance(part, tree.Name | tree.Handle | tree.Command) and part not in replaced:
                names.add(part.name)
            elif isinstance(part, tree.Unreadable):
                names |= part.mentioned
        _READS[node] = frozenset(names)
    return _READS[node]


def writes(node: Node) -> frozenset[str]:
    """The variables that are assigned or declared in or below a node. `load`, `eval` and scripts may set others."""
    if node not in _WRITES:
        names: set[str] = set()
        for part in statements_in(node):
            if isinstance(part, tree.Assignment):
                names.update(map(root_name, part.targets))
            elif isinstance(part, tree.For):
                names.add(part.variable)
            elif isinstance(part, tree.Unreadable):
                names |= part.targets
            elif isinstance(part, tree.Command) and part.name in DECLARATIONS:
                words = part.words[:1] if part.name in ("variable", "expression") else part.words  # then attributes
                names.update(re.split(r"\W", word)[0] for word in words)
        _WRITES[node] = frozenset(names - {"~", ""})
    return _WRITES[node]


def statements_in(*nodes: Node) -> list[tree.Statement]:
    """The statements among and below the nodes, in the order of the text."""
    found: list[tree.Statement] = []
    for node in nodes:
        if isinstance(node, tree.Statement):
            found.append(node)
        if isinstance(node, _HOLDS_STATEMENTS):
            found += statements_in(*tree.children(node))
    return found
