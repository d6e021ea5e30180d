"""Delay and vertex sequences that make a trajectory grow, by sweeps in the manner of optimal control.

For a fixed start, the product of a fixed direction with the final state is linear in the matrix of each single step.
A backward sweep therefore picks, step by step, the choice that is best given all the others, and never loses.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.numbers import Floats

Choices = NDArray[np.int_]
"""One row a step: the vertex, then each delay."""

_SWEEPS = 25


@dataclass(frozen=True)
class Game:
    """`A` is a stack over the vertices, and `Ad` holds one such stack for each delay. `modes` fixes the vertices."""

    A: Floats
    Ad: Sequence[Floats]
    bounds: Sequence[tuple[int, int]]
    modes: NDArray[np.int_] | None = None

    @property
    def depth(self) -> int:
        return max((high for _, high in self.bounds), default=0)


def ascents(game: Game, rate: float, starts: int, random: np.random.Generator) -> Iterator[Choices]:
    """Long sequences, each locally best. The dynamics are divided by `rate`, so that the numbers stay in range."""
    period = 1 if game.modes is None else len(game.modes)
    count = period * -(-(12 * game.depth + 60) // period) * (1 if period == 1 else 3)
    for _ in range(starts):
        holds = random.integers(1, game.depth + 2)
        columns = [random.integers(0, len(game.A), count) if game.modes is None else np.resize(game.modes, count)]
        columns += [np.repeat(random.integers(low, high + 1, count), holds)[:count] for low, high in game.bounds]
        choices, past = np.column_stack(columns), random.normal(size=(game.depth + 1, game.A.shape[-1]))
        for _ in range(_SWEEPS):
            before = choices.copy()
            with np.errstate(all="ignore"):
                past = _sweep(game, rate, choices, past)
            if not np.isfinite(past).all() or (choices == before).all():
                break
        yield choices


def _sweep(game: Game, rate: float, choices: Choices, past: Floats) -> Floats:
    """Improve the choices in place, and return the start that suits them best."""
    depth, count = game.depth, len(choices)
    fades = rate ** -np.arange(1.0, depth + 2)
    x = np.vstack([past, np.zeros((count, past.shape[1]))])
    for k, (vertex, *lags) in enumerate(choices.tolist(), start=depth):
        x[k + 1] = fades[0] * game.A[vertex] @ x[k]
        for stack, lag in zip(game.Ad, lags, strict=True):
            x[k + 1] += fades[lag] * stack[vertex] @ x[k - lag]
    adjoint = np.zeros_like(x)
    adjoint[count:] = x[count:] / np.linalg.norm(x[count:])
    for k in range(depth + count - 1, depth - 1, -1):
        row, pulled = choices[k - depth], [adjoint[k + 1] @ stack for stack in (game.A, *game.Ad)]
        options = [
            pull @ x[k - high : k - low + 1][::-1].T * fades[low : high + 1]
            for pull, (low, high) in zip(pulled[1:], game.bounds, strict=True)
        ]
        if game.modes is None and len(game.A) > 1:
            row[0] = np.argmax(fades[0] * pulled[0] @ x[k] + sum(option.max(axis=1) for option in options))
        adjoint[k] += fades[0] * pulled[0][row[0]]
        for place, (option, (low, _)) in enumerate(zip(options, game.bounds, strict=True), start=1):
            row[place] = lag = low + option[row[0]].argmax()
            adjoint[k - lag] += fades[lag] * pulled[place][row[0]]
    start: Floats = adjoint[: depth + 1] / np.linalg.norm(adjoint[: depth + 1])
    return start


def cycles(choices: Choices, period: int, most: int) -> Iterator[Choices]:
    """Stretches from the middle of a long sequence, for the lengths at which it most nearly repeats itself."""
    third = len(choices) // 3 // period * period
    middle = choices[third:]

    def mismatch(length: int) -> float:
        return float(np.mean(middle[:third] != middle[length : length + third]))

    for length in sorted(range(period, third + 1, period), key=mismatch)[:most]:
        for offset in range(0, min(length, third), -(-length // (3 * period)) * period):
            yield middle[offset : offset + length]
