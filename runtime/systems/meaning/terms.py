"""The code of a script as sums of products, in which its formulas can be recognised."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple, TypeAlias

from ...matlab import tree
from ...matlab.names import reads, root_name, statements_in
from ...matlab.spelling import spelled
from ...matlab.tree import Expression

Timing: TypeAlias = Literal["now", "delayed"]

_DELAYED_SIGNAL = re.compile(r"Z|[xyu]_?[dh]\d?|[xyuz]\w*(del|lag|tau|past|hist)\w*", re.IGNORECASE)


class Factor(NamedTuple):
    node: Expression
    transposed: bool

    @property
    def name(self) -> str:
        """A for `A`, `p.A`, `A{i}` and `A(:, :, i)`, and "" for anything else."""
        node = self.node
        if isinstance(node, tree.Index) and (node.braces or len(node.arguments) == 3):
            node = node.base
        name = node.name if isinstance(node, tree.Name | tree.Field) else ""
        return name if isinstance(name, str) else ""

    @property
    def text(self) -> str:
        """The factor as it can stand in a product."""
        text = f"({spelled(self.node)})" if isinstance(self.node, tree.Binary) else spelled(self.node)
        return text + "'" if self.transposed else text


class Term(NamedTuple):
    sign: int
    factors: tuple[Factor, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(factor.name for factor in self.factors)

    @property
    def is_identity(self) -> bool:
        return len(self.factors) == 1 and root_name(self.factors[0].node) in ("eye", "I", "In")

    def transposed(self) -> Term:
        return Term(self.sign, tuple(Factor(node, not transposed) for node, transposed in reversed(self.factors)))


class Sum(NamedTuple):
    """`target` is what the sum is assigned to, if it is the whole right side.

    A `block` is an entry of a matrix. A `slope` is the bracket in Euler's step x = x + dt*(...).
    """

    statement: tree.Assignment | tree.Evaluation
    terms: tuple[Term, ...]
    target: Expression | None
    role: Literal["", "block", "slope"] = ""

    @property
    def line(self) -> int:
        return self.statement.line

    @property
    def is_euler_step(self) -> bool:
        """Whether it has the form x = x + dt*slope."""
        if self.target is None or sorted(len(term.factors) for term in self.terms) != [1, 2]:
            return False
        old = next(term.factors[0].node for term in self.terms if len(term.factors) == 1)
        return root_name(old) == root_name(self.target)

    @property
    def block_place(self) -> tuple[str, str] | None:
        """The row and the column, if it is assigned to a block such as `M(1, 3)` or `M13`."""
        place = re.search(r"(\d),?(\d)\)?$", spelled(self.target)) if self.target else None
        return (place[1], place[2]) if place else None

    @property
    def is_off_diagonal(self) -> bool:
        """Whether it is a lone product in a matrix, or is assigned to a block beside the diagonal."""
        row, col = self.block_place or ("", "")
        return len(self.terms) == 1 and (self.role == "block" or row != col)


def terms_of(expression: Expression) -> tuple[Term, ...]:
    terms, pending = [], [(1, expression)]
    while pending:
        sign, node = pending.pop()
        if isinstance(node, tree.Binary) and node.operator in ("+", "-"):
            pending += [(sign if node.operator == "+" else -sign, node.right), (sign, node.left)]
        else:
            terms.append(_product(sign, node))
    return tuple(terms)


def _product(sign: int, expression: Expression) -> Term:
    factors, pending = [], [Factor(expression, False)]
    while pending:
        node, transposed = factor = pending.pop()
        match node:
            case tree.Binary("*", left, right):
                parts = [Factor(right, transposed), Factor(left, transposed)]
                pending += reversed(parts) if transposed else parts
            case tree.Transpose(inner) | tree.Index(tree.Name("transpose"), (inner,)):
                pending.append(Factor(inner, not transposed))
            case tree.Unary("-", inner):
                sign = -sign
                pending.append(Factor(inner, transposed))
            case tree.Matrix(((inner,),), False):
                pending.append(Factor(inner, transposed))
            case _:
                factors.append(factor)
    return Term(sign, tuple(factors))


def sums_in(program: tree.Program) -> list[Sum]:
    """Every sum or product with a name in it, at any depth. A part of a sum is not listed again."""
    found = []
    for statement in statements_in(program):
        if not isinstance(statement, tree.Assignment | tree.Evaluation) or not reads(statement) - {"pi"}:
            continue
        target = statement.targets[0] if isinstance(statement, tree.Assignment) else None
        pending: list[tuple[tree.Node, Literal["", "block", "slope"]]] = [(statement.value, "")]
        while pending:
            node, role = pending.pop()
            if isinstance(node, tree.Unary | tree.Binary) and node.operator in ("+", "-", "*"):
                code = Sum(statement, terms_of(node), target if node is statement.value else None, role)
                found.append(code)
                role = "slope" if code.is_euler_step else ""
                pending += [(factor.node, role) for term in code.terms for factor in term.factors]
            else:
                pending += [(child, "block" if isinstance(node, tree.Matrix) else "") for child in tree.children(node)]
    return found


def lag(signal: str) -> str:
    """The delay in a signal as it is written, such as h in x(:,k-h). Z(:,2) is its own delay."""
    return re.sub(r"[()\]]", "", signal.partition("-")[2]) or signal


def timing(signal: Expression) -> Timing:
    """Delayed is a signal such as `x(:, k - h)`, `x(k - 3)`, `xlag`, or the `Z(:, 1)` of dde23.

    `x(k - 1)` is not, since many loops compute x(k) from it.
    """
    if _DELAYED_SIGNAL.fullmatch(root_name(signal)):
        return "delayed"
    for node in tree.walk(*signal.arguments) if isinstance(signal, tree.Index) else ():
        if isinstance(node, tree.Binary) and node.operator == "-" and spelled(node.right) != "1":
            return "delayed"
    return "now"
