"""From the difference of a functional to the blocks of an inequality, for each order of its lags."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from .algebra.scalars import as_scalar
from .algebra.terms import merge
from .checks.positivity import over_ranges
from .criterion import Case
from .discrete.augmented import Augmented
from .discrete.cases import orderings, scope_of
from .discrete.coincidences import coincidences
from .discrete.difference import lags_of, telescope
from .discrete.dynamics import dynamics_steps
from .discrete.profiles import anchor
from .discrete.varying import bound_next_delay
from .domain import Domain
from .errors import DerivationError
from .functional import Functional
from .inequality import Form, Inequality, Scope
from .lemmas.least_weight import LeastWeight
from .signals import k
from .steps import Context, Lemma, Step
from .systems import System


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
    opening = list(bound_next_delay(functional, system))
    difference = sum((step.after - step.before for step in opening), system.difference(functional))
    telescoped = telescope(difference)
    squares = Functional(tuple(term for term in difference if not term.ranges))
    names = {symbol.name for term in functional for symbol in term.weight.symbols}
    lags = [*telescoped.lags, *lags_of(system.successor), *lags_of(system.successor.subs({k: k - system.lookback}))]
    lags += [anchor(as_scalar(lag))[0] for lemma in lemmas for lag in getattr(lemma, "lags", ())]
    for order, part in orderings(lags, domain, system):
        context = Context(system, part, order, every, names)
        bound = telescoped.split(order)
        steps = [*opening, Step("The sums telescope", difference - squares, "=", bound - squares)]
        for lemma in (*lemmas, LeastWeight()):
            for step in list(lemma.apply(bound, context)):
                bound = bound - step.before + step.after
                steps.append(step)
        _require_no_sums(bound, context)
        if not any(step.holds_dynamics for step in steps):
            for step in list(dynamics_steps(bound, context)):
                bound = bound - step.before + step.after
                steps.append(step)
        scope = scope_of(part, domain, system, every=every)
        zeta = Augmented.spanning((term.vector for term in bound), order, context.relaxed)
        needed = dict.fromkeys(condition for step in steps for condition in step.conditions if condition not in known)
        conditions = tuple(_scoped(condition, scope) for condition in needed)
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
            hint = "add Jensen(), Wirtinger() or Discard()" if negative else "only a sum with a negative weight has one"
            raise DerivationError(f"no lemma gives a bound for the term {term} of V(k+1) - V(k); {hint}")


def _assemble(bound: Functional, zeta: Augmented, scope: Scope, context: Context) -> Inequality:
    forms = tuple(Form(term.coefficient, term.weight, zeta.coordinates(term.vector)) for term in bound)
    terms = merge(term for form in forms for term in form.terms)
    labels = tuple(map(str, zeta.entries))
    return Inequality(
        context.fresh("Phi"), "<", zeta.sizes, terms, scope, labels, tuple(coincidences(zeta, scope)), forms
    )


def _scoped(condition: Inequality, scope: Scope) -> Inequality:
    return replace(
        condition,
        scope=scope if any(span.delay in condition.free_symbols for span in scope.spans) else Scope(scope.guards),
    )
