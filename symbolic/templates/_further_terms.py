"""The options `neutral` and `distributed` of the built-in criteria. This too is only what a template can write."""

from collections.abc import Sequence
from typing import Any

from lmigen.symbolic import (
    Criterion,
    DerivationError,
    Functional,
    Integral,
    Jensen,
    Sum,
    VaryingDelay,
    Vector,
    col,
    data,
    derive,
    quad,
    symmetric,
)
from lmigen.symbolic.notation import dx, i, j, k, s, t, theta, x, y

An, Ai = data("An"), data("Ai")
U1, U2, R1, R2 = (symmetric(name) for name in ("U1", "U2", "R1", "R2"))


def derive_with_terms(
    V: Functional, *, along: VaryingDelay, using: Sequence[Any], neutral: int, distributed: int, delays: str = "ends"
) -> Criterion:
    """`derive`, along a system that may also have a neutral and a distributed term, each with its part of V.

    The first term of V must be that of P, whose vector grows. With both options at 0, nothing is added.
    """
    if not {neutral, distributed} <= {0, 1}:
        raise DerivationError("the options neutral and distributed are 0 or 1")
    first, *others = V
    state, rest, assume = first.vector, Functional(tuple(others)), []
    if not (neutral or distributed):
        return derive(V, along=along, using=using, delays=delays)

    if distributed:
        term, totals, added = _distributed(along)
        along, rest, using = along.plus(term), rest + added, [Jensen(on=[R1, R2]), *using]
        if not state.ranges:
            state = col(state, *totals)
        if delays == "ends":  # the length of the window multiplies its mean twice
            delays = "quadratic"
    if neutral:
        term, added = _neutral(along)
        along, rest, state = along.plus(term), rest + added, col(state, x(along.now - along.h1))
        if along.continuous:  # the setting `rate` lifts this
            assume.append(along.h2 <= along.h1)
    return derive(
        quad(symmetric("P", state.rows), state) + rest, along=along, using=using, delays=delays, assume=assume
    )


def _neutral(system: VaryingDelay) -> tuple[Vector, Functional]:
    """The term, and the part of V that pays for the derivative or the increment at the lags h1 and h."""
    h, h1, h2 = system.h(system.now), system.h1, system.h2
    if system.continuous:
        added = Integral(quad(U1, dx(s)), (s, t - h1, t)) + Integral(quad(U2, dx(s)), (s, t - h, t - h1))
        return An * dx(t - h), added
    added = (
        Sum(quad(U1, y(i)), (i, k - h1 + 1, k))
        + Sum(quad(U2, y(i)), (i, k - h + 1, k))
        + Sum(quad(U2, y(j)), (j, k + i + 1, k), (i, 1 - h2, -h1))  # makes up for any jump of h(k)
    )
    return An * y(k + 1 - h), added


def _distributed(system: VaryingDelay) -> tuple[Vector, list[Vector], Functional]:
    """The term, the totals of x over the two windows, and the part of V that pays for those."""
    h, h1, h2 = system.h(system.now), system.h1, system.h2
    totals, added = [], Functional()
    for R, near, far in ((R1, 0, h1), (R2, h1, h2)):
        if system.continuous:
            totals.append(Integral(x(s), (s, t - far, t - near)))
            added += (far - near) * Integral(quad(R, x(s)), (s, t + theta, t), (theta, -far, -near))
        else:
            totals.append(Sum(x(i), (i, k - far, k - near - 1)))
            added += (far - near) * Sum(quad(R, x(j)), (j, k + i, k - 1), (i, -far, -near - 1))
    window = Integral(x(s), (s, t - h, t)) if system.continuous else Sum(x(i), (i, k - h, k - 1))
    return Ai * window, totals, added
