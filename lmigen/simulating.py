"""Simulation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .runtime.checker import Settings
from .runtime.delays import bounds_of
from .runtime.errors import InputError
from .runtime.falsify.witness import Falsification
from .runtime.simulation import MAX_VALUES, Simulation, iterate, polytope_points, schedule
from .runtime.systems.model import Model
from .settings import SystemLike, model_and_delays

MAX_DELAY = 10**6


def simulate(
    system: SystemLike,
    /,
    *,
    steps: int = 100,
    delays: Sequence[Any] | Callable[[int], Any] | None = None,
    vertices: int | Sequence[int] | Callable[[int], int] | None = None,
    weights: Sequence[Any] | Callable[[int], Sequence[float]] | None = None,
    witness: Falsification | str | Path | None = None,
    initial: Any = None,
    seed: int = 0,
    **settings: Any,
) -> Simulation:
    """Compute trajectories, with the loop closed by the system's gains.

    Parameters
    ----------
    delays
        A list that repeats, or a function of k. By default, the constant `h`, or random between `h1` and `h2`.
        With several delays, each step is a list of them.
    vertices
        A vertex of the polytope, counted from 1; or a list of them that repeats; or a function of k.
    weights
        A point between the vertices; or a list of points that repeats; or a function of k.
    witness
        What `falsify` found, or its file. It gives the three above, and the settings that it was found with.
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
    if witness is not None:
        found = witness if isinstance(witness, Falsification) else Falsification.load(witness)
        if not found or any(item is not None for item in (delays, vertices, weights)):
            raise InputError("a witness must say unstable, and takes the place of the delays, vertices and weights")
        delays, vertices, weights, settings = (
            found.delays or None,
            found.vertices,
            found.weights,
            found.settings | settings,
        )
    model, own = model_and_delays(system, settings)
    if model.time != "discrete":
        raise InputError(f"simulate is for discrete time, and the system is in {model.time} time")
    runs = len(model.vertices) if model.uncertainty == "constant" and vertices is None and weights is None else 1
    width = runs * (len(model.vertices[0]["A"]) + len(model.vertices))
    if not 1 <= steps <= MAX_VALUES // width or seed < 0:
        raise InputError(f"the steps must be between 1 and {MAX_VALUES // width}, and the seed must not be negative")
    random = np.random.default_rng(seed)
    sequence = _delays(delays, model, own, steps + 1, random)
    points = polytope_points(model, steps + 1, vertices, weights, random)
    return Simulation(tuple(iterate(model, label, sequence, shares, initial) for label, shares in points.items()))


def _delays(given: Any, model: Model, settings: Settings, count: int, random: np.random.Generator) -> NDArray[np.int_]:
    """A column for each delay of the system."""
    bounds = (
        list(bounds_of(model.delays, settings).values())
        if given is None or settings
        else [(0, MAX_DELAY)] * len(model.delays)
    )
    low, high = np.array(bounds, dtype=float).reshape(-1, 2).T
    if (high > MAX_DELAY).any():
        raise InputError(f"a simulated delay must not exceed {MAX_DELAY}")
    if given is None or not bounds:
        return random.integers(low.astype(int), high.astype(int) + 1, (count, len(bounds)))
    values = schedule(given, count, "delays").reshape(count, -1)
    if values.shape[1] != len(bounds) or (values % 1).any() or (values < low).any() or (values > high).any():
        each = ", and ".join(f"from {first} to {last}" for first, last in bounds)
        raise InputError(f"the delays must be whole numbers {each}")
    return values.astype(int)
