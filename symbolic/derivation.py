"""From a functional to a criterion."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from .algebra.scalars import Scalar, as_scalar
from .algebra.terms import Term, factor, merge
from .checks.convexity import require_affine_in_delay
from .checks.declarations import require_distinct_names, require_fixed_form, settings_of
from .checks.expansion import check_expansion, check_scopes
from .checks.positivity import positivity_conditions
from .criterion import Case, Criterion
from .discrete.augmented import Augmented
from .discrete.cases import anchors, orderings, scope_of
from .discrete.difference import telescope
from .domain import Domain, Fact
from .errors import DerivationError
from .functional import Functional
from .inequality import Inequality, Scope
from .signals import Sample, k, x
from .steps import Context, Lemma, Step
from .systems import System, delay


def derive(
    functional: Functional,
    *,
    along: System,
    using: Sequence[Lemma] = (),
    assume: Sequence[Any] = (),
    defaults: Mapping[Scalar, object] | None = None,
) -> Criterion:
    """Derive the inequalities under which a functional proves exponential stability, and check the derivation.

    Parameters
    ----------
    functional
        V(k), built with `quad` and `Sum`.
    along
        The class of systems, such as ``VaryingDelay()``.
    using
        Lemmas, applied in this order to what is left of V(k+1) - V(k) after its sums have telescoped.
    assume
        Inequalities on the parameters, such as ``h1 >= 1``. The criterion refuses settings that break them.
    defaults
        Values for parameters that the user need not set.

    Raises
    ------
    DerivationError
        If a step cannot be proved, or if the brute-force expansion contradicts one.
    """
    if not isinstance(functional, Functional) or not functional.terms:
        raise DerivationError("derive takes a functional first, such as quad(P, x(k))")
    if not isinstance(along, System):
        raise DerivationError("along= takes a system, such as VaryingDelay()")
    if not isinstance(using, Sequence) or any(isinstance(item, type) or not hasattr(item, "apply") for item in using):
        raise DerivationError("using= takes a list of lemmas, such as [Wirtinger(), ReciprocallyConvex()]")
    assumed = tuple(Fact.of(relation) for relation in assume if relation not in (True, sp.true))
    domain = Domain((*along.domain.facts, *assumed))
    settings = settings_of(functional, along, assumed, defaults or {})
    if domain.is_empty():
        raise DerivationError(f"no parameters satisfy {', '.join(map(str, domain.facts))}")
    require_fixed_form(functional, along)
    positivity = tuple(dict.fromkeys(positivity_conditions(functional, domain)))
    cases = tuple(_cases(functional, along, domain, using, positivity))
    inequalities = (*positivity, *(part for case in cases for part in (*case.conditions, case.inequality)))
    exact_defaults = {name: as_scalar(value) for name, value in (defaults or {}).items()}
    criterion = Criterion(functional, along, domain, settings, exact_defaults, positivity, cases, inequalities)
    require_distinct_names(criterion)
    points = check_expansion(criterion)
    for inequality in inequalities:
        require_affine_in_delay(inequality)
    check_scopes(criterion, points)
    return replace(criterion, checked_points=len(points))


def _cases(
    functional: Functional, system: System, domain: Domain, lemmas: Sequence[Lemma], known: Sequence[Inequality]
) -> list[Case]:
    difference = functional.subs({k: k + 1}) - functional
    telescoped = telescope(difference)
    names = {symbol.name for term in functional for symbol in term.weight.symbols}
    cases = []
    for order, part in orderings(anchors(telescoped, system), domain, system):
        context = Context(system, part, names)
        bound = telescoped.split(order)
        steps = [Step("The sums telescope", difference, "=", bound)]
        for lemma in lemmas:
            for step in list(lemma.apply(bound, context)):
                bound = bound - step.before + step.after
                steps.append(step)
        _require_no_sums(bound, context)
        steps.append(_substitute_dynamics(bound, system))
        bound = bound - steps[-1].before + steps[-1].after
        scope = scope_of(part, domain, system)
        zeta = Augmented.spanning((term.vector for term in bound), order)
        needed = dict.fromkeys(condition for step in steps for condition in step.conditions if condition not in known)
        conditions = tuple(_scoped(condition, scope) for condition in needed)
        cases.append(Case(part, tuple(steps), zeta, conditions, _assemble(bound, zeta, scope, context)))
    return cases


def _require_no_sums(bound: Functional, context: Context) -> None:
    for term in bound:
        if term.ranges:
            negative = context.domain.nonnegative(-term.coefficient)
            hint = "add Jensen() or Wirtinger()" if negative else "only a sum with a constant negative weight has one"
            raise DerivationError(f"no lemma gives a bound for the term {term} of V(k+1) - V(k); {hint}")


def _substitute_dynamics(bound: Functional, system: System) -> Step:
    successor = {Sample(x, k + 1): system.successor}
    before = Functional(tuple(term for term in bound if successor.keys() & term.vector.parts.keys()))
    after = Functional.collect(replace(term, vector=term.vector.rewrite(successor.get)) for term in before)
    return Step("The dynamics replace x(k+1)", before, "=", after)


def _assemble(bound: Functional, zeta: Augmented, scope: Scope, context: Context) -> Inequality:
    terms: list[Term] = []
    for form in bound:
        coordinates = zeta.coordinates(form.vector)
        terms += [
            term.congruence(coordinates).scaled(form.coefficient) for term in factor(form.weight, str(form.weight))
        ]
    labels = tuple(map(str, zeta.entries))
    return Inequality(context.fresh("Phi"), "<", zeta.sizes, merge(terms), scope, labels, zeta.coincidences(scope))


def _scoped(condition: Inequality, scope: Scope) -> Inequality:
    if scope.delays and delay in condition.free_symbols:
        return replace(condition, scope=scope)
    return replace(condition, scope=Scope(scope.guards))
