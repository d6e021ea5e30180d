"""Witnesses of instability."""

from __future__ import annotations

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from ..problem.opening import SystemLike, reads_system
from ..problem.problem import Problem
from ..problem.settings import exact_settings, model_and_delays, shown
from ..runtime.base.errors import InputError
from ..runtime.base.numbers import plain
from ..runtime.falsify import continuous, discrete
from ..runtime.falsify.bracket import first_unstable
from ..runtime.falsify.witness import Falsification
from ..runtime.search.extreme import Bound
from ..runtime.systems import delays


@reads_system
def falsify(system: SystemLike, /, *, effort: int = 1, **settings: Any) -> Falsification:
    """Look for delays, and a path in the polytope, under which the state grows. A witness is checked rigorously.

    In continuous time, only constant delays and fixed points are tried.

    Parameters
    ----------
    effort
        How many times the usual number of starts to try.
    **settings
        `h`, or `h1` and `h2`, and parameters of the system.

    Examples
    --------
    >>> from lmigen import System
    >>> falsify(System(A=0.5, Ad=-0.55), h1=1, h2=4)
    unstable: The state grows by the factor 1.00634... a step with the delays 1, 1, 2, 3, 4, repeated.
    Stable constant delays: 1..4
    """
    if not 1 <= effort <= 1000:
        raise InputError("the effort must be from 1 to 1000")
    model, own = model_and_delays(system, settings)
    bounds = delays.bounds_of(model.delays, own, whole=model.time == "discrete")
    given = shown(own | exact_settings(settings))
    if model.time == "continuous":
        return continuous.falsify(model, bounds, given)
    return discrete.falsify(model, bounds, given, effort)


def _past_crossing(system: SystemLike, bound: Bound, start: Fraction, fixed: dict[str, Fraction]) -> Fraction:
    """In continuous time, a delay of eight digits just beyond the stable interval that holds `start`."""
    model, _ = model_and_delays(system, fixed)
    ranges = continuous.stable_ranges(model, Fraction(0), 100 * max(start, Fraction(1)))
    low, high = next(((low, high) for low, high in ranges if low <= start <= high), (float(start),) * 2)
    end, rounding = (high * (1 + 1e-10), ROUND_CEILING) if bound.direction > 0 else (low * (1 - 1e-10), ROUND_FLOOR)
    return Fraction(Context(8, rounding).create_decimal_from_float(end))


def bracketed(problem: Problem, bound: Bound, settings: dict[str, Fraction]) -> Bound:
    """A row of a search, with the first value beyond it that is provably unstable."""
    system = problem.system
    names = {*delays.setting_names(system.model().delays), *system.parameters, "eps"}
    if bound.name not in names:
        raise InputError(f"--bracket is for a delay or a parameter of the system, not for {bound.name}")
    fixed = {name: value for name, value in settings.items() if name in names}

    def probe(value: Fraction) -> bool | None:
        try:
            return bool(falsify(system, **fixed | {bound.name: value}))  # type: ignore[arg-type]
        except InputError:
            return None

    if bound.value is None:
        start = settings.get(bound.name[:-1] + "1") if bound.name.endswith("2") else None
        start = Fraction(0) if bound.name in delays.MATRICES and bound.direction > 0 else start
        if start is None:
            return replace(bound, bracketed=True)
        start -= problem.kind(bound.name) == "integer"
    else:
        start = exact_settings({bound.name: bound.value})[bound.name]
    if (
        system.model().time == "continuous"
        and system.model().delays == ["h"]
        and bound.name in delays.setting_names("h")
    ):
        limit = _past_crossing(system, bound, start, fixed)
        return replace(bound, bracketed=True, unstable_from=plain(limit) if probe(limit) else None)
    integer, nested = problem.kind(bound.name) == "integer", bound.name not in delays.MATRICES
    found = first_unstable(probe, start, bound.direction, integer=integer, nested=nested)
    return replace(bound, bracketed=True, unstable_from=None if found is None else plain(found))
