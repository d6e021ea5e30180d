"""Simulation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .problem import SystemLike, delay_bounds, model_and_settings
from .runtime.errors import InputError
from .runtime.simulation import MAX_VALUES, Simulation, iterate, polytope_points, schedule


def simulate(
    system: SystemLike,
    /,
    *,
    steps: int = 100,
    delays: Sequence[int] | Callable[[int], int] | None = None,
    vertices: int | Sequence[int] | Callable[[int], int] | None = None,
    weights: Sequence[Any] | Callable[[int], Sequence[float]] | None = None,
    initial: Any = None,
    seed: int = 0,
    **settings: Any,
) -> Simulation:
    """Compute trajectories, with the loop closed by the system's gains.

    Parameters
    ----------
    delays
        A list that repeats, or a function of k. By default, the constant `h`, or random between `h1` and `h2`.
    vertices
        A vertex of the polytope, counted from 1; or a list of them that repeats; or a function of k.
    weights
        A point between the vertices; or a list of points that repeats; or a function of k.
    initial
        The state at all times up to 0, or a row for each of the latest times. By default (1, -1, 1, ...).
    **settings
        `h`, or `h1` and `h2`, and parameters of the system.

    Examples
    --------
    >>> from lmigen import System
    >>> simulate(System(A=0.5, Ad=0.25), h=1, steps=2).runs[0].states.ravel().tolist()
    [1.0, 0.75, 0.625]
    """
    model, own = model_and_settings(system, settings, ("h", "h1", "h2"))
    if model.time != "discrete":
        raise InputError(f"simulate is for discrete time, and the system is in {model.time} time")
    runs = len(model.vertices) if model.uncertainty == "constant" and vertices is None and weights is None else 1
    width = runs * (len(model.vertices[0]["A"]) + len(model.vertices))
    if not 1 <= steps <= MAX_VALUES // width or seed < 0:
        raise InputError(f"the steps must be between 1 and {MAX_VALUES // width}, and the seed must not be negative")
    random = np.random.default_rng(seed)
    bounds = delay_bounds(own) if own or (delays is None and model.has_delay) else None
    sequence = _delays(delays, bounds, steps + 1, random)
    points = polytope_points(model, steps + 1, vertices, weights, random)
    return Simulation(tuple(iterate(model, label, sequence, shares, initial) for label, shares in points.items()))


def _delays(given: Any, bounds: tuple[Any, Any] | None, count: int, random: np.random.Generator) -> NDArray[np.int_]:
    low, high = bounds or (0, 0 if given is None else 10**6)
    if high > 10**6:
        raise InputError("a simulated delay must not exceed 1000000")
    if given is None:
        return random.integers(int(low), int(high) + 1, count)
    values = schedule(given, count, "delays")
    if values.ndim > 1 or (values % 1).any() or values.min() < low or values.max() > high:
        raise InputError(f"the delays must be whole numbers from {low} to {high}")
    return values.astype(int)
