"""The data and the side conditions of the averaging theorems (Jbara, Katz, Fridman), in exact arithmetic."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from ..base.numbers import Exact, exact, rational, rational_matrix
from ..systems.model import Model
from ..systems.periodic import average
from .definiteness import is_positive_definite


def term_counts(model: Model) -> dict[str, int]:
    """The options of an averaging criterion that the system fixes."""
    keys = [term.key for term in model.periodic_terms]
    return {"terms": keys.count("A"), "delayed_terms": keys.count("Ad")}


def averaging_data(model: Model) -> dict[str, Exact]:
    """The averages, and the matrix and one period of the sequence of each term."""
    data = {key: average(model.vertices, model.counts, key) for key in ("A", "Ad")}
    for number, term in enumerate(sorted(model.periodic_terms, key=lambda term: term.key), start=1):
        data |= {f"A{number}": term.matrix, f"a{number}": term.values[None, model.schedule]}
    return {name: array[None] for name, array in data.items()}


def failed_side_condition(model: Model, settings: Mapping[str, Fraction]) -> str | None:
    eps, theta, delay = settings["eps"], settings.get("theta", Fraction(0)), int(settings.get("h", 0))
    if theta * eps >= 1:
        return f"theta eps < 1 fails, since theta eps = {float(theta * eps):g}"
    if not is_hurwitz(sum(average(model.vertices, model.counts, key) for key in ("A", "Ad"))):
        return "the average A + Ad must be Hurwitz, and it is not"
    sizes = (abs(term.values[model.counts > 0]).max() * _norm_bound(term.matrix) for term in model.periodic_terms)
    delta = eps * len(model.schedule) * sum(sizes, Fraction(0)) / 2
    floor = flint.arb(rational(1 - eps * theta)) ** delay
    if not rational(delta) < floor:
        return f"delta_2 < alpha^d fails, since delta_2 = {float(delta):.6g} and alpha^d = {float(floor):.6g}"
    return None


def is_hurwitz(matrix: Any) -> bool:
    """Routh's test on the exact characteristic polynomial."""
    coefficients = rational_matrix(matrix).charpoly().coeffs()[::-1]
    upper, lower = coefficients[::2], coefficients[1::2]
    while lower:
        if lower[0] <= 0:
            return False
        padded = [*lower[1:], 0]
        upper, lower = lower, [a - upper[0] / lower[0] * b for a, b in zip(upper[1:], padded, strict=False)]
    return True


def _norm_bound(matrix: Exact) -> Fraction:
    """A proved upper bound on the spectral norm."""
    bound = exact(np.linalg.norm(matrix.astype(float), 2) * (1 + 1e-12) + 1e-300)
    while not is_positive_definite(rational_matrix(np.eye(len(matrix), dtype=object) * bound**2 - matrix.T @ matrix)):
        bound *= Fraction(101, 100)
    return bound
