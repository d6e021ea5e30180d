"""From a functional to a criterion."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.matrix import Matrix
from ..algebra.scalars import Exp, Scalar, as_scalar, canonical
from ..checks.expansion import check_expansion
from ..checks.rewrites import check_transformation, check_vertices
from ..checks.scopes import check_scopes
from ..checks.values import Values
from ..dynamics.systems import System
from ..engine.cases import scope_of
from ..engine.criterion import Criterion
from ..engine.positivity import positivity_conditions
from ..engine.rewrite import Transformation, linearised
from ..engine.steps import Lemma
from ..errors import DerivationError
from ..language.domain import Domain, Fact
from ..language.functional import Functional
from ..properties.convexity import interior_conditions
from ..properties.declarations import require_distinct_names, require_fixed_form, require_one_time, settings_of
from ..properties.diagonal import require_definite_diagonal
from ..properties.duality import require_transposable
from .assembly import derive_cases, scoped


def derive(
    functional: Functional,
    *,
    along: System,
    using: Sequence[Lemma] = (),
    then: Sequence[Transformation] = (),
    delays: str = "ends",
    decay: Scalar = None,
    gain: Scalar = None,
    assume: Sequence[Any] = (),
    where: Mapping[Scalar, object] | None = None,
    defaults: Mapping[Scalar, object] | None = None,
) -> Criterion:
    """Derive the inequalities under which a functional proves exponential stability, and check the derivation.

    Parameters
    ----------
    functional
        V, built with `quad`, and `Sum` or `Integral`.
    along
        The class of systems, such as ``VaryingDelay()``.
    using
        Lemmas, applied in this order to what is left of V(k+1) - V(k) after its sums have telescoped.
    then
        Transformations of the assembled inequalities, such as a congruence and a change of variables.
    delays
        How a varying delay is covered: "ends" tests the end points, and needs convexity to be proved; "quadratic" adds
        a third test where the blocks are quadratic in the delay; "every" imposes one inequality for each integer.
    decay
        A factor alpha in (0, 1]. The bound is then on V(k+1) - alpha V(k), and |x(k)|^2 decays like alpha^k.
        In continuous time it is a rate: the bound is on dV/dt + 2 alpha V, and |x(t)| decays like exp(-alpha t).
    gain
        A bound gamma on the l2 gain from a disturbance, which enters as B w(k), to the output z = C x + D w.
        The supply rate gamma^2 |w|^2 - |z|^2 is subtracted from the difference.
    assume
        Inequalities on the parameters, such as ``h1 >= 1``. The criterion refuses settings that break them.
    where
        Parameters that are computed from the others, such as ``{alpha: 1 - eps * theta}``.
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
    _require_list(using, "apply", "using= takes a list of lemmas, such as [Wirtinger(), ReciprocallyConvex()]")
    _require_list(then, "transform", "then= takes a list of transformations, such as [Schur()]")
    if delays not in ("ends", "quadratic", "every"):
        raise DerivationError(f'delays= is "ends", "quadratic" or "every", not {delays!r}')
    if delays == "every" and along.continuous:
        raise DerivationError('delays="every" is for discrete time, where the delays are finitely many')
    require_one_time(functional, along)
    recipe = {"along": along, "using": using, "then": then, "delays": delays, "decay": decay, "gain": gain}
    recipe |= {"assume": assume, "where": where, "defaults": defaults}
    along = along.with_goals(decay, None if gain is None else as_scalar(gain))
    definitions = {name: as_scalar(value) for name, value in (where or {}).items()}
    facts = [Fact.of(relation) for relation in assume if relation not in (True, sp.true)]
    facts += [Fact(canonical(sign * (name - value))) for name, value in definitions.items() for sign in (1, -1)]
    goals = [Fact(along.decay, strict=not along.continuous)] + [Fact(canonical(1 - along.decay))] * (
        not along.continuous
    )
    facts += goals * along.decays + [Fact(along.l2_gain)] * (gain is not None)
    domain = Domain((*along.domain.facts, *facts))
    settings_of(functional.free_symbols, along, facts, {}, {})
    if any(fact.value.has(Exp) for fact in domain.facts):
        raise DerivationError("exp may stand only in the weights of a functional, not in assume=, where= or a bound")
    if domain.is_empty():
        raise DerivationError(f"no parameters satisfy {', '.join(map(str, domain.facts))}")
    require_fixed_form(functional, along)
    everywhere = scope_of(domain, domain, along, every=delays == "every")
    positivity = tuple(scoped(item, everywhere) for item in dict.fromkeys(positivity_conditions(functional, domain)))
    cases = tuple(derive_cases(functional, along, domain, using, positivity, every=delays == "every"))
    inequalities = (*positivity, *(part for case in cases for part in (*case.conditions, case.inequality)))
    in_lemmas = (
        symbol
        for case in cases
        for step in case.steps
        for symbol in step.after.free_symbols - {peak.symbol for peak in step.peaks}
    )
    in_changes = (symbol for transformation in then for symbol in transformation.free_symbols)
    settings = settings_of(
        {*functional.free_symbols, *in_lemmas, *in_changes}, along, facts, defaults or {}, definitions
    )
    exact_defaults = {name: as_scalar(value) for name, value in (defaults or {}).items()}
    criterion = Criterion(
        functional, along, domain, settings, exact_defaults, definitions, positivity, cases, inequalities, along.gains
    )
    require_distinct_names(criterion)
    points = check_expansion(criterion)
    if along.transposed:
        require_transposable(criterion)
    quadratic = delays == "quadratic"
    covered = (
        part
        for item in inequalities
        for part in (item, *interior_conditions(item, positivity, domain, quadratic=quadratic))
    )
    criterion = replace(criterion, inequalities=tuple(covered), recipe=recipe)
    check_scopes(criterion, points)
    generic = max((values for _, values in points), key=lambda values: len(set(values.scalars.values())))
    criterion = _transformed(criterion, then, generic)
    for inequality in criterion.inequalities:
        require_definite_diagonal(inequality, criterion)
    check_vertices(criterion, generic)
    return replace(criterion, checked_points=len(points))


def _require_list(items: object, method: str, message: str) -> None:
    if not isinstance(items, Sequence) or any(isinstance(item, type) or not hasattr(item, method) for item in items):
        raise DerivationError(message)


def _transformed(criterion: Criterion, transformations: Sequence[Transformation], point: Values) -> Criterion:
    inequalities, history = criterion.inequalities, []
    gains: Mapping[str, Matrix] = criterion.gains
    for transformation in transformations:
        applied = transformation.transform(inequalities, criterion.domain)
        check_transformation(applied, point)
        inequalities = applied.applied_to(inequalities)
        gains = {name: gain.substituted(applied.substitution) for name, gain in gains.items()}
        history.append(applied)
    final = replace(criterion, inequalities=tuple(map(linearised, inequalities)), gains=gains, history=tuple(history))
    require_distinct_names(final)
    return final
