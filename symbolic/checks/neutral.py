"""The side condition of delayed derivatives, against the equation itself.

Let y solve y(t) = N1 y(t - u1) + ... + Nr y(t - ur), and let U be the sum of the integrals of
exp(2 decay (s - t)) y' Wi y over [t - ui, t]. Then dU/dt + 2 decay U is written down here at concrete values, from the
ends of those integrals. The inequality that is imposed must be no smaller.
"""

from collections.abc import Sequence
from itertools import product
from random import Random

from flint import fmpq

from ..algebra.scalars import Scalar
from ..algebra.variables import n
from ..engine.criterion import Case, Criterion
from ..engine.neutral import SideCondition
from ..language.signals import Sample, dx
from .exact import Exact, is_definite, unknowns
from .points import next_values
from .sampling import draw_matrices
from .values import Values, exponential, require


def check_neutral_terms(criterion: Criterion, points: Sequence[tuple[Case, Values]]) -> None:
    """Raise `ExpansionError` unless the imposed inequalities make the difference equation of dx stable."""
    system, random = criterion.system, Random(0)
    delayed = [sample for sample in system.successor.parts if sample.signal == dx and not sample.ranges]
    if not delayed:
        return
    for _, point in points:
        covering = [side for side in criterion.side_conditions if len(side.signs) == len(delayed)]
        require(bool(covering), "that each delayed derivative has its side condition", point)
        side = covering[0]
        imposed = all(item in criterion.inequalities for item in (*side.signs, side.inequality))
        senses = side.inequality.sense == "<" and all(sign.sense == ">" for sign in side.signs)
        require(imposed and senses, f"that {side.inequality.name} < 0 is imposed, with positive weights", point)

        values = Values(point.scalars, dict(point.matrices))
        weights = [symbol for sign in side.signs for symbol in sign.symbols]
        draw_matrices(values, weights, side.signs, random)
        for ends in product(*(next_values(system, item, point.scalars)[:2] for item in system.varying)):
            rates = dict(zip(system.following.values(), ends, strict=True))
            _check_point(criterion, side, delayed, values.at(rates))


def _check_point(criterion: Criterion, side: SideCondition, delayed: list[Sample], values: Values) -> None:
    system, size = criterion.system, values.size((n,))
    past = [unknowns(place * size, size) for place in range(len(delayed))]
    present = Exact()
    for sample, earlier in zip(delayed, past, strict=True):
        present += values.matrix(system.successor.parts[sample]) * earlier

    change = Exact()
    for sample, earlier, sign in zip(delayed, past, side.signs, strict=True):
        weight = values.inequality(sign)
        speed = _speed(sample.time, criterion, values)
        require(speed > 0, f"that the time of {sample} advances", values)
        fading = exponential(-2 * values.scalar(system.decay) * values.scalar(sample.lag))
        change += present.T * (weight * present) - earlier.T * (weight * earlier) * (speed * fading)
    gap = values.inequality(side.inequality) - change
    require(is_definite(gap, strict=False), f"that {side.inequality.name} bounds the delayed derivatives", values)


def _speed(time: Scalar, criterion: Criterion, values: Values) -> fmpq:
    """How far the time of a sample moves in one unit of time. It is linear in t and the delays."""
    system = criterion.system
    later = {delay: delay + rate for delay, rate in system.following.items()} | {system.now: system.now + 1}
    return values.scalar(time.xreplace(later)) - values.scalar(time)
