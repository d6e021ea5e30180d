"""From the difference of a functional to the blocks of an inequality, for each order of its lags."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..algebra.scalars import as_scalar, canonical
from ..algebra.terms import merge
from ..dynamics.systems import System
from ..engine.augmented import Augmented
from ..engine.calculus import CALCULI
from ..engine.cases import orderings, scope_of
from ..engine.criterion import Case
from ..engine.positivity import over_ranges, require_finite
from ..engine.steps import Context, Lemma, Step
from ..errors import DerivationError
from ..language.domain import Domain
from ..language.functional import Functional
from ..language.inequality import Form, Inequality, Scope
from ..lemmas.least_weight import LeastWeight


def derive_cases(
    functional: Functional,
    system: System,
    domain: Domain,
    lemmas: Sequence[Lemma],
    known: Sequence[Inequality],
    *,
    every: bool,
) -> Iterator[Case]:
    """One case for each order of the lags. Conditions that are already `known` are not repeated."""
    calculus = CALCULI[system.time]
    for lemma in (lemma for lemma in lemmas if getattr(lemma, "time", system.time) != system.time):
        raise DerivationError(f"{type(lemma).__name__}() does not apply in {system.time} time")
    opening = list(calculus.opening(functional, system))
    difference = sum((step.after - step.before for step in opening), system.difference(functional))
    normal = calculus.normal_form(difference)
    squares = Functional(tuple(term for term in difference if not term.ranges))
    names = {symbol.name for term in functional for symbol in term.weight.symbols}
    lags = [*normal.lags, *calculus.system_lags(system)]
    lags += [calculus.anchor(canonical(as_scalar(lag))) for lemma in lemmas for lag in getattr(lemma, "lags", ())]
    for order, part in orderings(lags, domain, system):
        context = Context(system, part, order, every, names)
        bound = normal.split(order)
        steps = [*opening, Step(calculus.cutting, difference - squares, "=", bound - squares)]
        for lemma in (*calculus.first_lemmas, *lemmas, LeastWeight()):
            for step in list(lemma.apply(bound, context)):
                bound = bound - step.before + step.after
                steps.append(step)
        _require_no_sums(bound, context)
        if not any(step.holds_dynamics for step in steps):
            for step in list(calculus.dynamics(bound, context)):
                bound = bound - step.before + step.after
                steps.append(step)
        scope = scope_of(part, domain, system, every=every)
        zeta = Augmented.spanning((term.vector for term in bound), order, context.relaxed)
        needed = dict.fromkeys(condition for step in steps for condition in step.conditions if condition not in known)
        conditions = tuple(scoped(condition, scope) for condition in needed)
        yield Case(
            part,
            tuple(step for step in steps if step.before.terms or step.after.terms),
            zeta,
            conditions,
            _assemble(bound, zeta, scope, context),
        )


def _require_no_sums(bound: Functional, context: Context) -> None:
    for term in bound:
        if term.ranges:
            negative = over_ranges(context.domain, term.ranges).nonnegative(-term.coefficient)
            hint = (
                "add Jensen(), Wirtinger() or Discard()"
                if negative
                else "only a sum or an integral with a negative weight has one"
            )
            raise DerivationError(f"no lemma gives a bound for the term {term} of {context.system.change_name}; {hint}")


def _assemble(bound: Functional, zeta: Augmented, scope: Scope, context: Context) -> Inequality:
    forms = tuple(Form(term.coefficient, term.weight, zeta.coordinates(term.vector)) for term in bound)
    terms = merge(term for form in forms for term in form.terms)
    labels = tuple(map(str, zeta.entries))
    for form in forms if context.system.continuous else ():
        require_finite(form.coordinates.entries.values(), context.domain, "dV/dt")
    same = tuple(CALCULI[context.system.time].coincidences(zeta, scope))
    return Inequality(context.fresh("Phi"), "<", zeta.sizes, terms, scope, labels, same, forms)


def scoped(condition: Inequality, scope: Scope) -> Inequality:
    """A condition in a scope. It keeps the spans only if it depends on a delay."""
    return replace(
        condition,
        scope=scope if any(span.delay in condition.free_symbols for span in scope.spans) else Scope(scope.guards),
    )
