"""From the difference of a functional to the blocks of an inequality, for each order of its lags."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..algebra.scalars import as_scalar, canonical
from ..algebra.terms import merge
from ..engine.augmented import Augmented
from ..engine.calculus import CALCULI
from ..engine.cases import orderings, scope_of
from ..engine.change import change
from ..engine.criterion import Case
from ..engine.positivity import require_finite
from ..engine.steps import Context, Lemma, Names, Step
from ..errors import DerivationError
from ..language.functional import Functional
from ..language.inequality import Form, Inequality, Scope
from ..lemmas.least_weight import LeastWeight
from .problem import Problem


def derive_cases(
    problem: Problem, lemmas: Sequence[Lemma], known: Sequence[Inequality], names: Names, *, every: bool
) -> Iterator[Case]:
    """One case for each order of the lags. Conditions that are already `known` are not repeated."""
    functional, system = problem.functional, problem.system
    calculus = CALCULI[system.time]
    for lemma in lemmas:
        if getattr(lemma, "time", system.time) != system.time:
            raise DerivationError(f"{type(lemma).__name__}() does not apply in {system.time} time")

    # The part that all cases share: the change of V, with its sums telescoped.
    opening = list(calculus.opening(functional, system))
    difference = sum((step.after - step.before for step in opening), change(functional, system))
    normal = calculus.normal_form(difference)
    squares = Functional(tuple(term for term in difference if not term.ranges))

    lags = [*normal.lags, *calculus.system_lags(system)]
    lags += [calculus.anchor(canonical(as_scalar(lag))) for lemma in lemmas for lag in getattr(lemma, "lags", ())]
    for order, part in orderings(lags, functional, problem.domain, system):
        context = Context(system, part, order, every, names)
        cut = normal.split(order)
        bound, bounding = _bounded(cut, lemmas, context)
        steps = [*opening, Step(calculus.cutting, difference - squares, "=", cut - squares), *bounding]
        yield _case(bound, steps, known, scope_of(part, problem.domain, system, every=every), context)


def _bounded(bound: Functional, lemmas: Sequence[Lemma], context: Context) -> tuple[Functional, list[Step]]:
    """The bound after all lemmas and the dynamics, and the steps that lead there."""
    calculus, steps = CALCULI[context.system.time], []
    for lemma in (*calculus.first_lemmas, *lemmas, LeastWeight()):
        taken = list(lemma.apply(bound, context))
        bound = _after(taken, bound)
        steps += taken
    _require_no_sums(bound, context)
    if any(step.holds_dynamics for step in steps):
        return bound, steps
    taken = list(calculus.dynamics(bound, context))
    return _after(taken, bound), steps + taken


def _after(steps: Sequence[Step], bound: Functional) -> Functional:
    for step in steps:
        bound = bound - step.before + step.after
    return bound


def _case(bound: Functional, steps: list[Step], known: Sequence[Inequality], scope: Scope, context: Context) -> Case:
    zeta = Augmented.spanning((term.vector for term in bound), context.order, context.relaxed)
    needed = dict.fromkeys(condition for step in steps for condition in step.conditions if condition not in known)
    return Case(
        context.domain,
        tuple(step for step in steps if step.before.terms or step.after.terms),
        zeta,
        tuple(scoped(condition, scope) for condition in needed),
        _assemble(bound, zeta, scope, context),
    )


def _require_no_sums(bound: Functional, context: Context) -> None:
    for term in bound:
        if term.ranges:
            negative = context.domain.inside(term.ranges).nonnegative(-term.coefficient)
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
    if context.system.continuous:  # a window may be empty, so nothing may divide by its length
        for form in forms:
            require_finite(form.coordinates.entries.values(), context.domain, "dV/dt")
    same = tuple(CALCULI[context.system.time].coincidences(zeta, scope))
    return Inequality(context.fresh("Phi"), "<", zeta.sizes, terms, scope, labels, same, forms)


def scoped(condition: Inequality, scope: Scope) -> Inequality:
    """A condition in a scope. It keeps the spans only if it depends on a delay."""
    return replace(
        condition,
        scope=scope if any(span.delay in condition.free_symbols for span in scope.spans) else Scope(scope.guards),
    )
