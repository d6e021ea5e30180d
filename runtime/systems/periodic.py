"""Modes that follow each other in a cycle, and their split into an average and terms with zero mean."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.numbers import Exact

MAX_PERIOD = 100_000


class PeriodicTerm(NamedTuple):
    """``values[mode] * matrix``, as a part of the matrix `key` of each mode."""

    key: str
    matrix: Exact
    values: Exact


def mode_at_each_step(steps: Sequence[Fraction]) -> NDArray[np.int_]:
    """The modes over one period. Step k has the mode whose interval holds k modulo the sum of the steps."""
    if min(steps) <= 0:
        raise InputError("the steps of each mode must be positive")
    period, cycles = sum(steps, Fraction(0)).as_integer_ratio()
    if period > MAX_PERIOD:
        raise InputError(f"these steps repeat only after more than {MAX_PERIOD} samples; write them with fewer digits")
    edges = [math.ceil(edge * cycles) for edge in accumulate(steps, initial=Fraction(0))]
    by_phase = np.repeat(np.arange(len(steps)), [high - low for low, high in pairwise(edges)])
    return by_phase[np.arange(period) * (cycles % period) % period]


def average(modes: Sequence[Mapping[str, Exact]], counts: Sequence[int], key: str) -> Exact:
    shares = np.array([Fraction(int(count), int(sum(counts))) for count in counts])
    return np.tensordot(shares, np.array([mode[key] for mode in modes]), 1)


def decomposition(modes: Sequence[Mapping[str, Exact]], counts: Sequence[int]) -> tuple[PeriodicTerm, ...]:
    """The fewest terms that make up the modes' deviations from their average, by Gram-Schmidt with pivoting."""
    terms = []
    for key in (key for key in ("A", "Ad") if key in modes[0]):
        rests = [
            (mode[key] - average(modes, counts, key)) * int(count > 0)
            for mode, count in zip(modes, counts, strict=True)
        ]
        while (pivot := max(rests, key=lambda rest: (rest * rest).sum())).any():
            values = np.array([(rest * pivot).sum() / (pivot * pivot).sum() for rest in rests])
            rests = [rest - value * pivot for rest, value in zip(rests, values, strict=True)]
            terms.append(PeriodicTerm(key, pivot, values))
    return tuple(terms)


def require_decomposition(
    modes: Sequence[Mapping[str, Exact]], counts: Sequence[int], terms: Sequence[PeriodicTerm]
) -> None:
    """Refuse a user's terms unless each has zero mean and together they make up every mode exactly."""
    for number, (key, matrix, values) in enumerate(terms, start=1):
        if key not in modes[0] or matrix.shape != modes[0][key].shape or len(values) != len(modes):
            raise InputError(f"term {number} needs a matrix like the modes' {key}, and one value of a for each mode")
        if sum(value * int(count) for value, count in zip(values, counts, strict=True)):
            raise InputError(f"term {number}: a does not have zero mean over the period")
    for key in (key for key in ("A", "Ad") if key in modes[0]):
        for place in np.flatnonzero(counts).tolist():
            parts = (term.values[place] * term.matrix for term in terms if term.key == key)
            if (sum(parts, average(modes, counts, key)) != modes[place][key]).any():
                raise InputError(f"the average and the terms do not add up to {key} of mode {place + 1}")
