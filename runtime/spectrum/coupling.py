"""How the states of a system act on each other: its independent groups, and units that suit floating point."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from ..base.numbers import Floats


def coupled_groups(matrices: Iterable[NDArray[Any]]) -> list[NDArray[np.int_]]:
    """The states of each diagonal block in the matrices' common block-triangular form.

    The characteristic roots of a system are those of its diagonal blocks, so each block can be judged alone.
    """
    pattern = np.any([matrix != 0 for matrix in matrices], axis=0)
    if pattern.all():
        return [np.arange(len(pattern))]
    count, labels = connected_components(pattern, connection="strong")
    return [np.flatnonzero(labels == label) for label in range(count)]


def balancing(matrices: Iterable[Floats]) -> Floats:
    """Factors such that `matrix * factors` is the matrix in units of the states that are of like size.

    They are powers of two, so they round nothing.
    """
    sizes = np.max([np.abs(matrix) for matrix in matrices], axis=0)
    np.fill_diagonal(sizes, 0)  # units do not change the diagonal, and a large one would stop the balancing early
    with np.errstate(invalid="ignore"):  # scipy casts the units to integers, for a permutation that is not used
        _, (units, _) = scipy.linalg.matrix_balance(sizes, permute=False, separate=True)
    factors: Floats = units / units[:, None]
    return factors
