"""The matrices and the time-varying coefficients at which a derivation is checked."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from random import Random
from typing import Any

import sympy as sp
from flint import fmpq

from ..algebra.scalars import ONE, Scalar
from ..algebra.words import Symbol
from ..engine.criterion import Criterion
from ..errors import DerivationError
from ..language.coefficients import Peak, occurrences
from ..language.inequality import Inequality
from .exact import Exact, identity, sparse
from .values import PERIOD, Values

_LEAST_STEP, _GREATEST_STEP = -8, 14
"""The exponents of two between which the push of a variable is searched."""


def draw_sequences(values: Values, criterion: Criterion, random: Random) -> None:
    """Draw the time-varying coefficients, and find their peaks by trying every time."""
    for function in criterion.system.coefficients:
        values.sequences[function] = _draw_period(function, values, random)
    matrices = (matrix for term in criterion.functional for matrix in term.vector.parts.values())
    used = {item.func for matrix in matrices for value in matrix.entries.values() for item in occurrences(value)}
    for function in used - values.sequences.keys():
        values.sequences[function] = _summed_period(function, values)
    for peak in criterion.peaks:
        values.scalars[peak.symbol] = _largest_square(peak, values)


def _draw_period(function: Any, values: Values, random: Random) -> list[Scalar]:
    """A bounded coefficient jumps between its two bounds. One with no bound is periodic with zero mean."""
    draws = [random.randint(-9, 9) for _ in range(PERIOD)]
    if function.bound is None:
        return [draw - sp.Rational(sum(draws), PERIOD) for draw in draws]
    bound = function.bound.xreplace(values.scalars)
    return [bound if draw > 0 else -bound for draw in draws]


def _summed_period(function: Any, values: Values) -> list[Scalar]:
    """A coefficient of the functional, whose increments are a multiple of one of the system."""
    if function.increments is None or function.increments[1] not in values.sequences:
        raise DerivationError(f"the coefficient {function.name} is not one of the system")
    scale, source = function.increments
    steps = [scale.xreplace(values.scalars) * value for value in values.sequences[source]]
    return list(accumulate(steps[:-1], initial=ONE))


def _largest_square(peak: Peak, values: Values) -> Scalar:
    def product_at(time: int) -> Scalar:
        return sp.Mul(*(values.sequences[function][(time + shift) % PERIOD] for function, shift in peak.factors))

    return max(product_at(time) ** 2 for time in range(PERIOD))


def random_matrix(symbol: Symbol, values: Values, random: Random) -> Exact:
    """Small nonzero integers, in the structure of the symbol."""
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
    _draw_feasible(values, symbols, conditions, random)
    variables = [symbol for symbol in symbols if symbol.decision]
    for symbol in sorted(variables, key=lambda symbol: not symbol.symmetric):
        relevant = [condition for condition in conditions if symbol in condition.symbols]
        _push(values, symbol, random_matrix(symbol, values, random), relevant)


def _draw_feasible(values: Values, symbols: list[Symbol], conditions: Sequence[Inequality], random: Random) -> None:
    for attempt in range(200):
        for symbol in symbols:
            values.matrices[symbol] = _first_guess(symbol, values, attempt, random)
        if all(map(values.satisfies, conditions)):
            return
    failed = next(condition for condition in conditions if not values.satisfies(condition))
    raise DerivationError(f"found no variables with {failed.name} {failed.sense} 0 at {values}")


def _first_guess(symbol: Symbol, values: Values, attempt: int, random: Random) -> Exact:
    """As a rule, large multiples of I and zero slack variables are feasible. Later attempts stray further."""
    matrix = random_matrix(symbol, values, random)
    if not symbol.decision:
        return matrix
    scale = 64 * 2 ** random.randint(0, min(attempt, 12))
    sign = random.choice((1, 1, -1)) if attempt > 100 else 1
    guess: Exact = identity(matrix.shape[0]) * (scale * sign) if symbol.symmetric else matrix * (attempt % 2)
    return guess


def _push(values: Values, symbol: Symbol, direction: Exact, conditions: Sequence[Inequality]) -> None:
    """Move a variable by the largest power of two, found by bisection, at which the conditions still hold."""
    start = values.matrices[symbol]
    holds, fails = _LEAST_STEP, _GREATEST_STEP
    while fails - holds > 1:
        middle = (holds + fails) // 2
        values.matrices[symbol] = start + direction * fmpq(2) ** middle
        if all(map(values.satisfies, conditions)):
            holds = middle
        else:
            fails = middle
    if holds == _LEAST_STEP:
        values.matrices[symbol] = start
    else:  # a symmetric variable goes half of the way, which leaves room for the slack variables that follow
        values.matrices[symbol] = start + direction * fmpq(2) ** (holds - 1 if symbol.symmetric else holds)
