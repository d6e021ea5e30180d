"""The steps of a script's simulations, multiplied out and with the loop's helper variables filled in.

In a loop with `u = -K*x(:, k)`, the step `x(:, k + 1) = M \\ (A*x(:, k) + B*u)` has the two terms
`inv(M)*A*x(:, k)` and `-inv(M)*B*K*x(:, k)`.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from ...matlab import tree
from ...matlab.names import reads, root_name, statements_in, writes
from ...matlab.spelling import spelled
from .terms import Factor, Term, terms_of

MAX_TERMS = 40
MAX_DEPTH = 12

_Helpers = Mapping[str, list[Term]]
"""The terms of each helper variable, under its spelling, such as `u(:,k)`."""


class Step(NamedTuple):
    """An assignment that computes the `state` from its own earlier values.

    `changing` are the variables that its loop sets, and `carriers` those of them that depend on the state.
    """

    statement: tree.Assignment
    state: str
    terms: list[Term]
    changing: frozenset[str]
    carriers: frozenset[str]

    def role_of(self, signal: tree.Expression) -> Literal["now", "delayed", "initial", "component"]:
        """What a use of the state is, by its index: beside the target x(:, k + 1), x(:, k) is "now"."""
        target = self.statement.targets[0]
        if not isinstance(signal, tree.Index):
            return "now"
        if not isinstance(target, tree.Index) or len(target.arguments) != len(signal.arguments):
            return "component"
        timed = [self._moves(index) for index in target.arguments]
        pairs = list(zip(target.arguments, signal.arguments, timed, strict=True))
        if any(spelled(new) != spelled(old) for new, old, moves in pairs if not moves):
            return "component"
        if not any(self._moves(index) for index in signal.arguments):
            return "initial"
        return "now" if all(_steps_between(old, new) in (0, 1) for new, old, _ in pairs) else "delayed"

    def _moves(self, index: tree.Expression) -> bool:
        return bool(reads(index) & self.changing) or any(isinstance(node, tree.End) for node in tree.walk(index))


def _steps_between(old: tree.Expression, new: tree.Expression) -> int | None:
    """The difference of two indices, if it is the same whole number whatever their variables hold."""
    symbols: Counter[str] = Counter()
    steps = 0
    for term in terms_of(tree.Binary("-", new, old)):
        text = "*".join(factor.text for factor in term.factors)
        if text.isdecimal() and len(text) < 10:
            steps += term.sign * int(text)
        else:
            symbols[text] += term.sign
    return None if any(symbols.values()) else steps


class _TooLong(Exception):
    """The expression is no step of a linear system that anyone would write."""


def steps_in(program: tree.Program) -> Iterator[Step]:
    for loop in statements_in(program):
        if isinstance(loop, tree.For | tree.While):
            yield from _steps_of(loop)


def _steps_of(loop: tree.For | tree.While) -> Iterator[Step]:
    helpers: dict[str, list[Term]] = {}
    seen: set[str] = set()
    behind: dict[str, frozenset[str]] = {}
    for statement in _assignments(loop.body):
        target = statement.targets[0]
        name, spelling = root_name(target), spelled(target)
        read = reads(statement.value)
        behind[name] = read.union(*(behind.get(other, ()) for other in read))
        try:
            terms = _multiplied_out(statement.value, helpers, MAX_DEPTH)
        except _TooLong:
            helpers.pop(spelling, None)
            continue
        if any(root_name(factor.node) == name for term in terms for factor in term.factors):
            carriers = frozenset(other for other in behind if name in behind[other])
            yield Step(statement, name, terms, writes(loop), carriers | {name})
            helpers.pop(spelling, None)
        elif spelling in seen and name not in read:  # it is set in several branches, so its value is not known
            helpers.pop(spelling, None)
        elif read & writes(loop):
            helpers[spelling] = terms
        seen.add(spelling)


def _assignments(block: tree.Block) -> Iterator[tree.Assignment]:
    """Those with one target in a block and its branches, but not in its inner loops."""
    for statement in block:
        if isinstance(statement, tree.Assignment) and len(statement.targets) == 1:
            yield statement
        elif isinstance(statement, tree.Choice):
            for branch in statement.branches:
                yield from _assignments(branch.body)


def _multiplied_out(expression: tree.Expression, helpers: _Helpers, depth: int) -> list[Term]:
    if depth == 0:
        raise _TooLong
    found: list[Term] = []
    for term in terms_of(expression):
        products = [Term(term.sign, ())]
        for factor in term.factors:
            choices = _terms_of_factor(factor.node, helpers, depth - 1)
            if factor.transposed:
                choices = [choice.transposed() for choice in choices]
            products = _products(products, choices)
        found += products
    if len(found) > MAX_TERMS:
        raise _TooLong
    return found


def _terms_of_factor(node: tree.Expression, helpers: _Helpers, depth: int) -> list[Term]:
    match node:
        case tree.Binary("+" | "-", _, _):
            return _multiplied_out(node, helpers, depth)
        case tree.Binary("\\", divisor, dividend):
            return _products([_inverse(divisor)], _multiplied_out(dividend, helpers, depth))
        case tree.Binary("/", dividend, divisor):
            return _products(_multiplied_out(dividend, helpers, depth), [_inverse(divisor)])
    return helpers.get(spelled(node), [Term(1, (Factor(node, False),))])


def _inverse(node: tree.Expression) -> Term:
    return Term(1, (Factor(tree.Index(tree.Name("inv"), (node,)), False),))


def _products(lefts: list[Term], rights: list[Term]) -> list[Term]:
    products = [Term(left.sign * right.sign, left.factors + right.factors) for left in lefts for right in rights]
    if len(products) > MAX_TERMS or any(len(product.factors) > MAX_TERMS for product in products):
        raise _TooLong
    return products
