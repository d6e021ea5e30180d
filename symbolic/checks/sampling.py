"""The concrete values at which a derivation is checked."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from random import Random

import sympy as sp
from flint import fmpq

from ..algebra.scalars import Scalar
from ..algebra.words import Symbol
from ..dynamics.delays import Delay
from ..dynamics.systems import Dynamics
from ..engine.criterion import Criterion
from ..engine.order import Order
from ..errors import DerivationError
from ..language.coefficients import occurrences
from ..language.domain import Domain, Fact
from ..language.inequality import Inequality
from .exact import Exact, identity, sparse
from .values import PERIOD, Values

_LENGTH_CLASSES = (0, 1, 2, 3, 4, 4, 4, 4, 8)


def parameter_points(criterion: Criterion, domain: Domain, order: Order, random: Random) -> list[dict[Scalar, Scalar]]:
    """Points of the domain at which each window has length 0, 1, 2, 3, 4 to 7 and 8 or more, as far as it can.

    In continuous time the lengths are zero, up to 1, and beyond. Points at which all windows are empty, or all are
    long, are among them.
    """
    gaps = [far - near for near, far in order.windows]
    candidates = []
    for point in _admissible(criterion, domain, random):
        lengths = [gap.xreplace(point) for gap in gaps]
        if min(lengths, default=0) < 0:
            raise DerivationError(f"the lags {order} are not in order at {Values(point)}")
        lengths = [min(int(sp.ceiling(length)), 2) if order.continuous else int(length) for length in lengths]
        covers = {(place, _LENGTH_CLASSES[min(length, 8)]) for place, length in enumerate(lengths)}
        covers |= {(-1, min([*lengths, 3])), (-2, max(lengths, default=0) == 0)}
        candidates.append((sum(lengths), covers, point))
    if not candidates:
        raise DerivationError(
            f"found no small values with {', '.join(map(str, domain.facts))} to check the derivation at"
        )
    candidates.sort(key=lambda candidate: candidate[0])
    points, wanted = [], set().union(*(covers for _, covers, _ in candidates))
    while wanted:
        _, covers, point = max(candidates, key=lambda candidate: len(candidate[1] & wanted))
        points.append(point)
        wanted -= covers
    return points


def _admissible(criterion: Criterion, domain: Domain, random: Random) -> Iterator[dict[Scalar, Scalar]]:
    found = 0
    for reach in (0, 2, 5, 10, 16, 32, 64, 128):
        if reach > 16 and found >= 20:
            return
        for _ in range(200 if reach else 1):
            point = {symbol: _draw(symbol, reach, random) for symbol in (*criterion.settings, *criterion.system.moving)}
            if criterion.system.continuous:
                unit = sp.Rational(3, random.choice((4, 4, 4, 64)))
                ends = {end for item in criterion.system.delays for end in (item.low, item.value, item.high)}
                point |= {symbol: unit * random.randint(0, reach) for symbol in point if symbol in ends}
            for rising in ((item.low, item.value, item.high) for item in criterion.system.varying):
                point |= zip(rising, sorted(point[symbol] for symbol in rising), strict=True)
            point |= {symbol: value.xreplace(point) for symbol, value in criterion.definitions.items()}
            signs = (Fact(symbol, bool(symbol.is_positive)) for symbol in point)
            if all(fact.holds_at(point) for fact in (*signs, *domain.facts)):
                found += 1
                yield point


def _draw(symbol: Scalar, reach: int, random: Random) -> Scalar:
    if symbol.is_integer:
        return sp.Integer(random.randint(0, reach))
    return sp.Rational(random.randint(1, 6), 7) * sp.Integer(reach + 1) ** random.choice((-1, 0, 0, 0, 1))


def next_values(system: Dynamics, delay: Delay, point: Mapping[Scalar, Scalar]) -> list[Scalar]:
    """Values for a delay at time k + 1, or for its derivative."""
    if not system.continuous:
        return [point[end] for end in (delay.low, delay.high, delay.high, delay.value)]
    low, high = delay.rate
    high = sp.Rational(7, 3) if high is None else high.xreplace(point)
    low = high - 4 if low is None else low.xreplace(point)
    return [low, high, high, (2 * low + high) / 3]


def draw_sequences(values: Values, criterion: Criterion, random: Random) -> None:
    """Draw the time-varying coefficients, and find their peaks by trying every time."""
    for function in criterion.system.coefficients:
        draws = [sp.Integer(random.randint(-9, 9)) for _ in range(PERIOD)]
        if function.bound is None:
            values.sequences[function] = [draw - sum(draws) / PERIOD for draw in draws]
        else:
            values.sequences[function] = [function.bound.xreplace(values.scalars) * (1 if d > 0 else -1) for d in draws]
    matrices = (matrix for term in criterion.functional for matrix in term.vector.parts.values())
    used = {item.func for matrix in matrices for value in matrix.entries.values() for item in occurrences(value)}
    for function in used - values.sequences.keys():
        if function.increments is None or function.increments[1] not in values.sequences:
            raise DerivationError(f"the coefficient {function.name} is not one of the system")
        scale, source = function.increments
        steps = [scale.xreplace(values.scalars) * value for value in values.sequences[source]]
        values.sequences[function] = list(accumulate(steps[:-1], initial=sp.Integer(1)))
    for peak in criterion.peaks:
        products = (
            sp.Mul(*(values.sequences[c][(t + shift) % PERIOD] for c, shift in peak.factors)) for t in range(PERIOD)
        )
        values.scalars[peak.symbol] = max(product**2 for product in products)


def random_matrix(symbol: Symbol, values: Values, random: Random) -> Exact:
    rows, cols = values.size(symbol.rows), values.size(symbol.cols)
    entries = {(r, c): random.choice((-1, 1)) * random.randint(1, 9) for r in range(rows) for c in range(cols)}
    if symbol.structure in ("diagonal", "scalar"):
        entries = {(r, r): entries[(r, r) if symbol.structure == "diagonal" else (0, 0)] for r in range(rows)}
    matrix = sparse(entries, rows, cols)
    return matrix + matrix.T if symbol.symmetric else matrix


def draw_matrices(values: Values, symbols: Iterable[Symbol], conditions: Sequence[Inequality], random: Random) -> None:
    """Draw the data, and decision variables that satisfy the conditions with little to spare.

    Each variable is pushed in a random direction as far as the conditions allow. One that they leave free ends up
    huge and indefinite, which exposes a forgotten side condition.
    """
    symbols = list(symbols)
    _start(values, symbols, conditions, random)
    for symbol in sorted((symbol for symbol in symbols if symbol.decision), key=lambda symbol: not symbol.symmetric):
        start, direction = values.matrices[symbol], random_matrix(symbol, values, random)
        relevant = [condition for condition in conditions if symbol in condition.symbols]
        low, high = -8, 14  # bisect on the exponent of the step
        while high - low > 1:
            middle = (low + high) // 2
            values.matrices[symbol] = start + direction * fmpq(2) ** middle
            low, high = (middle, high) if all(map(values.satisfies, relevant)) else (low, middle)
        values.matrices[symbol] = start if low == -8 else start + direction * fmpq(2) ** (low - symbol.symmetric)


def _start(values: Values, symbols: list[Symbol], conditions: Sequence[Inequality], random: Random) -> None:
    for attempt in range(200):
        for symbol in symbols:
            matrix = random_matrix(symbol, values, random)
            if symbol.decision:
                scale = fmpq(2) ** random.randint(0, min(attempt, 12)) * 64
                sign = random.choice((1, 1, -1)) if attempt > 100 else 1
                matrix = identity(matrix.shape[0]) * (scale * sign) if symbol.symmetric else matrix * (attempt % 2)
            values.matrices[symbol] = matrix
        if all(map(values.satisfies, conditions)):
            return
    failed = next(condition for condition in conditions if not values.satisfies(condition))
    raise DerivationError(f"found no variables with {failed.name} {failed.sense} 0 at {values}")
