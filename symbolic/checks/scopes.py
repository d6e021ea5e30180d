"""The second route for where the inequalities are imposed: together they must cover every delay."""

from collections.abc import Sequence
from itertools import product

import sympy as sp
from sympy import QQ

from ..algebra.scalars import Scalar
from ..engine.criterion import Case, Criterion
from ..language.inequality import Inequality, Scope, Span
from .exact import Values, is_definite, require


def check_scopes(criterion: Criterion, points: Sequence[tuple[Case, Values]]) -> None:
    for case, values in points:
        whole = Scope((), tuple(Span(item.value, item.low, item.high) for item in criterion.system.varying))
        for point in delays_in(whole, values):
            covering = [other for other in criterion.cases if _contains(other.inequality.scope, point)]
            inside = [all(fact.holds_at(point.scalars) for fact in other.domain.facts) for other in covering]
            require(bool(inside) and all(inside), "that the cases cover every delay", point)
        for span in () if case.inequality.scope.every else case.inequality.spans:
            _check_between(case.inequality, span, criterion, values)


def delays_in(scope: Scope, values: Values) -> list[Values]:
    """The values with each choice of the delays in a scope; of several or real ones, the ends and some between."""
    if not all(guard.holds_at(values.scalars) for guard in scope.guards):
        return []
    choices = [_choices(span, values, few=len(scope.spans) > 1) for span in scope.spans]
    symbols = [span.delay for span in scope.spans]
    return [values.at(dict(zip(symbols, choice, strict=True))) for choice in product(*choices)]


def _choices(span: Span, values: Values, *, few: bool) -> list[Scalar]:
    low, high = (QQ.to_sympy(values.scalar(end)) for end in (span.low, span.high))
    if not span.delay.is_integer:
        return sorted({low + (high - low) * sp.Rational(part, 5) for part in (0, 1, 3, 5)})
    whole = list(map(sp.Integer, range(low, high + 1)))
    return sorted({*whole[:1], *whole[len(whole) // 2 :][:1], *whole[-1:]}) if few else whole


def _contains(scope: Scope, point: Values) -> bool:
    inside = all(point.scalar(low) <= point.scalar(symbol) <= point.scalar(high) for symbol, low, high in scope.spans)
    return inside and all(guard.holds_at(point.scalars) for guard in scope.guards)


def _check_between(inequality: Inequality, span: Span, criterion: Criterion, values: Values) -> None:
    """At the present delay, the inequality is no worse than a convex combination of those that are imposed."""
    low, now, high = (values.scalar(value) for value in (span.low, span.delay, span.high))
    if not low < now < high:
        return
    t = (now - low) / (high - low)
    first, last = (values.at({span.delay: QQ.to_sympy(end)}).inequality(inequality) for end in (low, high))
    middle = next((other for other in criterion.inequalities if other.name == f"{inequality.name}mid"), None)
    centre = values.inequality(middle) if middle else (first + last) * QQ(1, 2)
    combination = first * (1 - t) ** 2 + centre * (2 * t * (1 - t)) + last * t**2
    gap = (values.inequality(inequality) - combination) * QQ(inequality.sign)
    require(is_definite(gap, strict=False), f"that the ends of {span.delay} cover {inequality.name}", values)
