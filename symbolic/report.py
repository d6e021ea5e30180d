"""A derivation as plain text."""

from collections.abc import Iterator

import sympy as sp

from .algebra.scalars import Ratio
from .algebra.words import Symbol
from .criterion import Case, Criterion
from .functional import Functional
from .inequality import Inequality


def report(criterion: Criterion) -> str:
    """The statement, then the proof."""
    return "\n".join([*statement(criterion), "", *_proof(criterion)])


def statement(criterion: Criterion) -> Iterator[str]:
    """The system, the functional and the inequalities, line by line."""
    if criterion.description:
        yield from (*criterion.description.splitlines(), "")
    yield "System"
    yield f"  {criterion.system}"
    if criterion.requirements:
        yield f"  for {', '.join(map(str, criterion.requirements))}"
    yield from ("", "Functional, with quad(W, v) = v' W v")
    yield from _lines("V(k) =", criterion.functional)
    yield from ("", f"Variables ({criterion.variable_count} numbers)")
    yield from (f"  {_declaration(symbol)}" for symbol in criterion.variables)
    yield from ("", "The system is exponentially stable if")
    for inequality in criterion.inequalities:
        yield from _inequality(inequality)
    if any(term.weight.has(Ratio) for inequality in criterion.inequalities for term in inequality.terms):
        yield "  ratio(a, b) is a/b if b > 0, and 1 otherwise."


def _declaration(symbol: Symbol) -> str:
    shape = f"{sp.Add(*symbol.rows)} x {sp.Add(*symbol.cols)}"
    return f"{symbol.name}: {shape}{', symmetric' * symbol.symmetric}"


def _lines(lead: str, functional: Functional, case: Case | None = None) -> Iterator[str]:
    texts = [Functional((term,)).spell(case.zeta.spell if case else str) for term in functional] or ["0"]
    yield f"  {lead} {texts[0]}"
    for text in texts[1:]:
        yield f"  {'-' if text.startswith('-') else '+':>{len(lead)}} {text.removeprefix('-')}"


def _inequality(inequality: Inequality) -> Iterator[str]:
    matrix, scope = inequality.matrix, inequality.scope
    head = f"  {inequality.name} {inequality.sense} 0"
    if scope.delays:
        head += f" at h = {scope.delays[0]} and at h = {scope.delays[1]}"
    if scope.guards:
        head += f", if {' and '.join(map(str, scope.guards))}"
    if str(matrix) == inequality.name:
        yield head
        return
    yield f"{head}, where {inequality.name} is symmetric and its nonzero blocks are"
    for r, c in sorted({(r, c) for r, c, _ in matrix.entries if r <= c}):
        yield f"    ({r + 1},{c + 1})  {matrix[r, c]}"
    if inequality.labels:
        yield "    with rows and columns for"
        yield from (f"      {block + 1}: {label}" for block, label in enumerate(inequality.labels))
    for block, same_as, gap in inequality.coincidences:
        yield f"    if {gap} = 0, row and column {block + 1} are added to row and column {same_as + 1}"


def _proof(criterion: Criterion) -> Iterator[str]:
    yield "Proof"
    yield "  Every term of V is non-negative. It remains to bound V(k+1) - V(k)."
    for case in criterion.cases:
        yield from ("", f"  Lags in order: {' <= '.join(map(str, case.zeta.order))}")
        for number, step in enumerate(case.steps, start=1):
            given = ", ".join(f"{condition.name} {condition.sense} 0" for condition in step.conditions)
            yield from ("", f"  {number}. {step.title}{f', given {given}' if given else ''}")
            yield from _lines("     ", step.before, None if number == 1 else case)
            yield from _lines(f"{step.relation:>5}", step.after, case)
        yield from (
            "",
            f"  Hence V(k+1) - V(k) <= zeta' {case.inequality.name} zeta, where zeta stacks its rows' signals.",
        )
        if case.inequality.scope.delays:
            yield f"  {case.inequality.name} is affine in h, so its two end points cover every delay between them."
    yield from ("", f"Checked against the exact brute-force expansion of V at {criterion.checked_points} points.")
