"""What several test files share."""

from fractions import Fraction
from functools import cache
from pathlib import Path
from types import FunctionType

import flint
import numpy as np

import lmigen

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
FAULTS = ROOT / "tests" / "cases" / "faults"
CLASSES = ROOT / "tests" / "cases" / "classes"
CLASSIC = EXAMPLES / "classic.toml"
RELEASED = ROOT / "tests" / "stored" / "f0f5fd0"
TABLE_I = [1, 3, 5, 7, 11, 13]

derived = cache(lmigen.derive)


def plant(monkeypatch, function, wrapper):
    """For one test, make every call ``function(...)`` run ``wrapper(sound_function, ...)`` instead.

    The function object itself is changed, so that this also reaches modules and tables that hold it by another name.
    """
    sound = FunctionType(function.__code__, function.__globals__, function.__name__, function.__defaults__)
    sound.__kwdefaults__ = function.__kwdefaults__

    def planted(*arguments, _wrapper, _sound, **options):
        return _wrapper(_sound, *arguments, **options)

    monkeypatch.setattr(function, "__code__", planted.__code__)
    monkeypatch.setattr(function, "__defaults__", None)
    monkeypatch.setattr(function, "__kwdefaults__", {"_wrapper": wrapper, "_sound": sound})


def growth(A, Ad, delays):
    """The growth per step under a repeating sequence of delays, from the monodromy matrix."""
    n, depth = len(A), max(delays) + 1
    product = np.eye(n * depth)
    for delay in delays:
        step = np.eye(n * depth, k=-n)
        step[:n, :n] += A
        step[:n, n * delay : n * (delay + 1)] += Ad
        product = step @ product
    return max(abs(np.linalg.eigvals(product))) ** (1 / len(delays))


def inverse(matrix):
    """The exact inverse of an array of whole numbers or fractions."""
    rows = flint.fmpq_mat(
        [[flint.fmpq(*Fraction(entry).as_integer_ratio()) for entry in row] for row in matrix.tolist()]
    )
    return np.array([[Fraction(int(entry.p), int(entry.q)) for entry in row] for row in rows.inv().tolist()])
