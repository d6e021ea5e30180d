"""Bringing the system's equations into the difference of a functional."""

from collections.abc import Iterator

from ...algebra.scalars import ZERO
from ...language.coefficients import occurrences
from ...language.functional import Functional
from ...language.signals import Sample, Vector, k, x
from ..steps import Context, Step, rewritten
from .entries import Modulated, resolve


def dynamics_steps(difference: Functional, context: Context) -> Iterator[Step]:
    """Replace the next state, and then let the recurrences of the coefficients cancel what they can."""
    system = context.system

    def advance(vector: Vector) -> Vector:
        for entry, matrix in resolve(vector, context.order).items():
            factor, sample = (entry.factor, entry.sample) if isinstance(entry, Modulated) else (1, entry)
            for lag in {ZERO, system.lookback}:
                if sample == Sample(x, k + 1 - lag):
                    vector += matrix * factor * (system.successor.subs({k: k - lag}) - x(k + 1 - lag))
        return vector

    def recur(vector: Vector) -> Vector:
        entries = {
            entry: matrix for entry, matrix in resolve(vector, context.order).items() if isinstance(entry, Modulated)
        }
        for later in (
            entry for entry in entries if occurrences(entry.factor) == {entry.factor} and entry.factor.increments
        ):
            (scale, a), time = later.factor.increments, later.factor.args[0] - 1
            if (matrix := entries.get(Modulated(a(time), later.sample))) is not None:
                change = (later.factor - later.factor.func(time)) / scale - a(time)
                vector += matrix * change * Vector.of(later.sample)
        return vector

    first = rewritten("The dynamics replace the next state", difference, advance)
    yield first
    if any(item.bound is None for item in system.coefficients):
        yield rewritten("rho(k+1) - rho(k) replaces eps a(k)", difference - first.before + first.after, recur)
