"""Declaring decision variables and data."""

import sympy as sp

from .matrix import Matrix
from .scalars import Scalar, checked_name
from .words import Symbol, partition

n = sp.Symbol("n", integer=True, positive=True)
"""The dimension of the state."""


def symmetric(name: str, size: object = n) -> Matrix:
    """A symmetric decision variable. The derivation adds positivity wherever the proof needs it."""
    sizes = partition(size)
    return Matrix.of(Symbol(checked_name(name), sizes, sizes, decision=True, symmetric=True))


def general(name: str, rows: object = n, cols: object = None) -> Matrix:
    """A decision variable with no symmetry, square unless `cols` is given."""
    return Matrix.of(Symbol(checked_name(name), partition(rows), partition(cols or rows), decision=True))


def data(name: str, rows: object = n, cols: object = None) -> Matrix:
    """A matrix that the system provides."""
    return Matrix.of(Symbol(checked_name(name), partition(rows), partition(cols or rows), decision=False))


def scalar_count(symbol: Symbol) -> Scalar:
    """How many numbers a decision variable holds."""
    rows, cols = sp.Add(*symbol.rows), sp.Add(*symbol.cols)
    return sp.expand(rows * (rows + 1) / 2 if symbol.symmetric else rows * cols)
