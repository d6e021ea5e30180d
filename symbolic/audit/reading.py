"""From the statements of a claim to its inequalities, and the audit of a claim's text."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import sympy as sp

from ..algebra.matrix import Matrix
from ..algebra.scalars import ONE, is_scalar
from ..engine.criterion import Criterion
from ..errors import ClaimError
from ..language.signals import Vector
from .blocks import Claimed, Comparison
from .claims import arithmetic
from .claims.evaluation import ClaimShapeError, Evaluator
from .claims.grammar import Node, first_token, kind_of
from .claims.scope import Scope
from .claims.statements import Claim, Relation, items_of
from .claims.tracing import line_of
from .findings import Audit
from .order import declared_order


def audit_blocks(criterion: Criterion, claim: Claim) -> Audit:
    """Compare a claim with a derivation. Selectors are rows, unless only columns make the shapes fit."""
    audit = _attempt(criterion, claim, column_selectors=False)
    if audit.problems and any(name[0] == "e" and name[1:].isdecimal() for name in claim.names):
        other = _attempt(criterion, claim, column_selectors=True)
        return other if len(other.problems) < len(audit.problems) else audit
    return audit


def _attempt(criterion: Criterion, claim: Claim, *, column_selectors: bool) -> Audit:
    scope, audit = Scope.of_criterion(criterion), Audit()
    scope.column_selectors = column_selectors
    scope.vertex = "i" if any(f"{name}i" in claim.names for name in scope.known) else "j"
    evaluator = Evaluator(claim, scope)
    order = declared_order(criterion, evaluator, audit)
    if order:
        scope.sizes = tuple(scope.sizes[place] for place in order)
    audit.problems += _wrong_declarations(claim, evaluator)
    comparison = Comparison(criterion, audit, order, scope.strangers)
    try:
        found = list(inequalities(claim, evaluator, audit.notes))
    except ClaimShapeError as error:
        audit.problems.append(f"wrong shape at {error}")
        return audit
    if not found:
        raise ClaimError("the claim holds no matrix inequality, such as \\Phi \\prec 0", None)
    for inequality in found:
        comparison.compare(inequality)
    comparison.finish()
    audit.notes = list(dict.fromkeys(audit.notes + evaluator.notes))
    return audit


def inequalities(claim: Claim, evaluator: Evaluator, notes: list[str]) -> Iterator[Claimed]:
    """The matrix inequalities. With ``h in {a, b}`` in the claim, one that depends on h is imposed at a and at b."""
    delays, delay = None, evaluator.scope.delays[0]
    for left, _, right in (relation for relation in claim.relations if relation.sign == "in"):
        if kind_of(right) == "group" and right.children[0] != "(" and _is_delay(evaluator, left):
            delays = [evaluator.value(item) for item in items_of(right)]
    for relation in (relation for relation in claim.relations if relation.sign != "in"):
        matrix = None if relation.sign == "=" else difference(relation, evaluator)
        if not isinstance(matrix, Matrix):
            notes.append(f"line {relation.line}: not a matrix inequality, so it was not compared")
            continue
        flipped = relation.left == "0"
        sign = 1 if (">" in relation.sign) != flipped else -1
        trace = partial(line_of, evaluator, relation.right if flipped else relation.left)
        for end in delays if delays and delay in matrix.free_symbols else [delay]:
            at_end = (-matrix if flipped else matrix).subs({delay: end})
            yield Claimed(at_end, sign, "=" not in relation.sign, relation.line, trace)


def difference(relation: Relation, evaluator: Evaluator) -> Any:
    """The left side less the right."""
    left, right = evaluator.value(relation.left), evaluator.value(relation.right)
    try:
        return arithmetic.settled(arithmetic.add([left, arithmetic.multiply(-ONE, right)]))
    except ValueError as error:
        raise ClaimShapeError(str(error), first_token(relation.left)) from None


def _is_delay(evaluator: Evaluator, node: Node) -> bool:
    value = evaluator.lookup(first_token(node).value)
    return not isinstance(value, Matrix | Vector) and bool(value == evaluator.scope.delays[0])


def _wrong_declarations(claim: Claim, evaluator: Evaluator) -> Iterator[str]:
    for name, kind, nodes in claim.declarations:
        value = evaluator.lookup(name.value)
        if not isinstance(value, Matrix) or not nodes:
            continue
        sizes = [evaluator.value(node) for node in nodes]
        if not all(map(is_scalar, sizes)):
            raise ClaimError("a size must be a scalar such as 2n", first_token(nodes[0]))
        shape = (sp.expand(sizes[0]), sp.expand(sizes[-1]))
        if shape != value.shape:
            declared = f"{name.value} is declared {shape[0]} x {shape[1]}"
            yield f"line {name.line}: wrong shape: {declared}, but it must be {value.describe_shape()}"
        elif kind[0] == "S" and value != value.T:
            yield f"line {name.line}: {name.value} is declared symmetric, but the derivation leaves it free"
