"""Units for the states in which the system is well scaled, whatever units it came in."""

from collections.abc import Mapping
from functools import lru_cache
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..base.numbers import Floats
from .structure import Variable

_COUPLING = 0.125


def state_scale(data: Mapping[str, Floats], shapes: Mapping[str, tuple[str, str]]) -> Floats:
    """The diagonal of T in x = T z. Its entries are powers of two, so changing units rounds nothing.

    States that drive each other are balanced by Osborne's iteration (1960). Between groups with a one-way coupling
    any scale is possible, so that coupling is set to a fixed small size. Inputs and outputs act as one more state,
    which keeps its scale.
    """
    states = next(data[name].shape[-1] for name, shape in shapes.items() if shape == ("n", "n"))
    graph = np.zeros((states + 1, states + 1))
    for name, (rows, cols) in shapes.items():
        size = np.abs(data[name]).reshape(-1, *data[name].shape[-2:]).max(axis=0)
        size = size if rows == "n" else size.max(axis=0, keepdims=True)
        size = size if cols == "n" else size.max(axis=1, keepdims=True)
        graph[np.s_[:-1] if rows == "n" else np.s_[-1:], np.s_[:-1] if cols == "n" else np.s_[-1:]] += size
    np.fill_diagonal(graph, 0)
    return _scale_of(graph.tobytes(), states)


@lru_cache(maxsize=8)
def _scale_of(couplings: bytes, states: int) -> Floats:
    """The probes of a search share their system, and so this result."""
    graph = np.frombuffer(couplings).reshape(states + 1, -1)
    with np.errstate(divide="ignore"):
        logs = np.log2(graph)
    count, group = connected_components(graph > 0, connection="strong")
    scale = _osborne(np.where(group[:, None] == group, logs, -np.inf))
    drivers = {this: set(group[(graph[group == this] > 0).any(axis=0)]) - {this} for this in range(count)}
    for this in TopologicalSorter(drivers).static_order():
        if drivers[this]:
            incoming = (logs + scale - scale[:, None])[np.ix_(group == this, group != this)]
            scale[group == this] += incoming.max() - np.log2(_COUPLING)
    ports = graph[-1].any() or graph[:, -1].any()
    exponents: Floats = np.round(scale[:-1] - (scale[-1] if ports else scale[:-1].mean()))
    return np.exp2(np.clip(exponents, -240, 240))


def _osborne(logs: Floats) -> Floats:
    scale = np.zeros(len(logs))
    coupled = np.flatnonzero(np.isfinite(logs).any(axis=0))
    for _ in range(100):
        before = scale.copy()
        for state in coupled:
            into, out_of = logs[state] + scale, logs[:, state] - scale
            scale[state] = (np.logaddexp2.reduce(into) - np.logaddexp2.reduce(out_of)) / 2
        if np.abs(scale - before).max() < 0.05:
            break
    return scale


def balanced(data: Mapping[str, Floats], shapes: Mapping[str, tuple[str, str]], scale: Floats) -> dict[str, Floats]:
    """The system in the units z."""
    return {
        name: data[name] / (scale[:, None] if rows == "n" else 1) * (scale if cols == "n" else 1)
        for name, (rows, cols) in shapes.items()
    }


def in_original_units(variable: Variable, value: Floats, scale: Floats) -> Floats:
    """A variable found for the balanced system, as a variable for the original one."""
    if variable.units is None:
        return value
    left, right = (
        np.concatenate([scale**-power if power else np.ones(size) for power, size in zip(powers, sizes, strict=True)])
        for powers, sizes in zip(variable.units, (variable.rows, variable.cols), strict=True)
    )
    result: Floats = left[:, None] * value * right
    return result
