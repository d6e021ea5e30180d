"""Block-diagonal symmetric matrices, held as one stack [block, row, column] for each size of block."""

from collections.abc import Sequence

import numpy as np

from ..base.numbers import Floats

Stacks = list[Floats]

Shape = tuple[int, int, int]


def identity(shapes: Sequence[Shape]) -> Stacks:
    return [np.broadcast_to(np.eye(shape[1]), shape) for shape in shapes]


def plus(first: Sequence[Floats], second: Sequence[Floats], factor: float = 1.0) -> Stacks:
    """first + factor * second."""
    return [a + factor * b for a, b in zip(first, second, strict=True)]


def inner(first: Sequence[Floats], second: Sequence[Floats]) -> float:
    """The trace of the product."""
    return float(sum(map(np.vdot, first, second)))


def trace(stacks: Sequence[Floats]) -> float:
    return float(sum(np.einsum("kii->", stack) for stack in stacks))


def eigenvalues(stacks: Sequence[Floats]) -> Floats:
    """Those of each block in rising order, one block after the other."""
    return np.concatenate([np.linalg.eigvalsh(stack).ravel() for stack in stacks])


def least_eigenvalue(stacks: Sequence[Floats]) -> float:
    return float(min(np.linalg.eigvalsh(stack)[:, 0].min() for stack in stacks))
