"""The growth of x(k+1) = A(k) x(k) + sum of Ad(k) x(k - h(k)) over a period, from its monodromy matrix."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import flint
import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.numbers import rational_matrix

Step: TypeAlias = Sequence[tuple[NDArray[Any], int]]
"""One step, as pairs of a matrix and the delay of the state that it multiplies."""

MAX_DIMENSION = 3000


def dimension(steps: Sequence[Step]) -> tuple[int, int]:
    """The number of states, and how many past states the period needs."""
    states, depth = len(steps[0][0][0]), 1 + max(delay for step in steps for _, delay in step)
    if states * depth > MAX_DIMENSION:
        raise InputError(f"an exact analysis needs states times (delay + 1) <= {MAX_DIMENSION}, not {states * depth}")
    return states, depth


def growth(steps: Sequence[Step]) -> float:
    """The spectral radius of the monodromy matrix, to the power 1/period. It is rescaled as it is built up."""
    states, depth = dimension(steps)
    rows = np.eye(states * depth).reshape(depth, states, -1)
    exponent = 0
    for time, step in enumerate(steps):  # x(time) is rows[-time % depth], and older states follow it
        new = sum(np.asarray(matrix, dtype=float) @ rows[(delay - time) % depth] for matrix, delay in step)
        rows[(-time - 1) % depth] = new
        if not 1e-40 < np.abs(new).max() < 1e40 and (shift := math.frexp(np.abs(rows).max())[1]):
            rows, exponent = np.ldexp(rows, -shift), exponent + shift
    monodromy = np.roll(rows, len(steps), axis=0).reshape(states * depth, -1)
    used = np.flatnonzero(monodromy.any(axis=0))
    radius = np.abs(np.linalg.eigvals(monodromy[np.ix_(used, used)])).max(initial=0)
    return float(2 ** ((math.log2(radius) + exponent) / len(steps))) if radius else 0.0


def proved_stable(steps: Sequence[Step]) -> bool | None:
    """True if the system provably decays, False if it provably grows, and None if neither is shown.

    The exact monodromy matrix M is squared again and again in ball arithmetic. A norm below 1 shows decay, and a
    trace beyond the dimension shows an eigenvalue outside the unit circle.
    """
    states, depth = dimension(steps)
    for precision in (128, 512 + min(2 * len(steps), 8000)):
        with flint.ctx.workprec(precision):
            power = _monodromy(steps, states, depth)
            size = power.nrows()
            for _ in range(48):
                trace = abs(power.trace())
                if trace > size:
                    return False
                if sum(entry * entry for entry in power.entries()) < 1:
                    return True
                if not trace.rad() < 1:
                    break
                power = power * power
            else:
                return None
    return None


def _monodromy(steps: Sequence[Step], states: int, depth: int) -> Any:
    rows = [flint.arb_mat(block.tolist()) for block in np.eye(states * depth, dtype=int).reshape(depth, states, -1)]
    balls = {id(matrix): matrix for step in steps for matrix, _ in step}
    balls = {key: flint.arb_mat(rational_matrix(matrix)) for key, matrix in balls.items()}
    for step in steps:
        parts = [balls[id(matrix)] * rows[delay] for matrix, delay in step]
        rows = [sum(parts[1:], parts[0]), *rows[:-1]]
    return flint.arb_mat([line for block in rows for line in block.tolist()])
