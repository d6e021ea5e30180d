"""Trajectories of a continuous-time system, in floating point. They illustrate, and prove nothing.

A x(t) is integrated exactly, and the delayed terms are linear over each small step. That is of second order, and stays
stable for a stiff A.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.linalg import expm

from ..base.errors import InputError
from ..base.numbers import Floats
from ..systems.delays import MATRICES
from ..systems.model import Model
from .runs import OVERFLOW, Run, control, history

MAX_SMALL_STEPS = 1_000_000
_TURN = 0.02
"""How far, in radians, the fastest oscillation may turn in a small step."""


def _small_steps(A: Floats, Ad: list[Floats], times: Floats) -> int:
    coupling = np.abs(np.linalg.eigvals(sum(map(np.abs, Ad), 0 * A))).max()
    speeds = [np.abs(np.linalg.eigvals(matrix).imag).max() for matrix in (A, A + sum(Ad), A - sum(Ad))]
    parts = max(1, math.ceil(times[1] * max(coupling, *speeds) / _TURN))
    if parts * len(times) > MAX_SMALL_STEPS:
        raise InputError(f"this would take more than {MAX_SMALL_STEPS} small steps; shorten the duration")
    return parts


def integrate(model: Model, label: str, times: Floats, delays: Floats, weights: Floats, initial: Any) -> Run:
    """The delays and the weights are given at the `times`. The state is constant up to time 0."""
    A, Ad = model.floats("A"), [model.floats(MATRICES[letter]) for letter in model.delays]
    size, parts = A.shape[-1], _small_steps(A, Ad, times)
    step, count = times[1] / parts, (len(times) - 1) * parts + 1
    lags = [np.interp(np.arange(count) * step, times, column) / step for column in delays.T]
    x = np.zeros((count + 1, size))
    x[0] = history(initial, size, 0)[0]

    @lru_cache(maxsize=1)
    def flow(point: tuple[float, ...]) -> tuple[Any, ...]:
        """The maps from the state, the input and its change over a small step; and the delayed matrices."""
        generator = np.eye(3 * size, k=size)
        generator[:size] *= step
        generator[:size, :size] = np.tensordot(point, A, 1) * step
        return *np.hsplit(expm(generator)[:size], 3), [np.tensordot(point, stack, 1) for stack in Ad]

    def earlier(now: int, lag: Floats) -> Floats:
        whole, share = divmod(max(now - lag[now], 0), 1)
        state: Floats = x[int(whole)] * (1 - share) + x[int(whole) + 1] * share
        return state

    for now in range(count - 1):
        free, held, ramp, delayed = flow(tuple(weights[now // parts]))
        start = sum((matrix @ earlier(now, lag) for matrix, lag in zip(delayed, lags, strict=True)), 0 * x[0])
        x[now + 1] = free @ x[now] + held @ start  # a delay below one step looks at this first estimate
        end = sum((matrix @ earlier(now + 1, lag) for matrix, lag in zip(delayed, lags, strict=True)), 0 * x[0])
        x[now + 1] += ramp @ (end - start)
        if not np.abs(x[now + 1]).max() < OVERFLOW:
            count = now + 1
            break
    kept = range(0, count, parts)
    samples = {"K": x[kept], "Kd": np.array([earlier(now, lags[0]) for now in kept]) if lags else x[kept]}
    shown = weights[: len(kept), : len(A) * (len(A) > 1)]
    return Run(label, times[: len(kept)], samples["K"], control(model, samples), delays[: len(kept)], shown)
