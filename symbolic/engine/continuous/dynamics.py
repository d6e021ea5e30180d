"""Bringing the system's equation, and the bounds on the rates of its delays, into dV/dt."""

from collections.abc import Iterator

from ...algebra.scalars import Scalar, canonical
from ...errors import DerivationError
from ...language.functional import Functional, Quadratic
from ...language.signals import Sample, Vector, dx, t
from ..positivity import over_ranges, positive_weight
from ..steps import Context, Step, rewritten
from .entries import resolve


def dynamics_steps(difference: Functional, context: Context) -> Iterator[Step]:
    def advance(vector: Vector) -> Vector:
        matrix = resolve(vector, context.order).get(Sample(dx, t))
        return vector if matrix is None else vector + matrix * (context.system.successor - dx(t))

    yield rewritten("The dynamics replace dx(t)", difference, advance)


class RateBound:
    """For W > 0, ``c(dh/dt) v' W v`` is at most its value at the bound on dh/dt towards which c grows.

    With a bound on both sides, it is kept where nothing else is bounded, and the inequality is imposed at both.
    """

    def apply(self, difference: Functional, context: Context) -> Iterator[Step]:
        two_sided = None not in context.system.rate_bounds
        for term in difference:
            if two_sided and not term.ranges and term.coefficient.is_polynomial(*context.system.moving):
                continue
            bounded = term
            for rate in term.free_symbols.intersection(context.system.following.values()):
                bounded = bounded.subs({rate: _worst(bounded, rate, context)})
            if bounded is not term:
                title = "The rate of the delay takes its bound"
                yield Step(
                    title, Functional((term,)), "<=", Functional.collect([bounded]), positive_weight(term.weight)
                )


def _worst(term: Quadratic, rate: Scalar, context: Context) -> Scalar:
    slope, domain = canonical(term.coefficient.diff(rate)), over_ranges(context.domain, term.ranges)
    if rate not in term.weight.free_symbols | term.vector.free_symbols:
        for sign, bound in zip((-1, 1), context.system.rate_bounds, strict=True):
            if bound is not None and domain.nonnegative(sign * slope):
                return bound
    hint = "rate=mu" if context.system.rate_bounds[1] is None else "rate=(-mu, mu)"
    raise DerivationError(f"the term {term} of dV/dt needs a bound on {rate}; give the system {hint}")
