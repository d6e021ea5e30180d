"""Functionals evaluated from their definition, with plain loops, as quadratic forms in the whole state history."""

from collections.abc import Iterator, Sequence

import sympy as sp

from ..dynamics.systems import System, next_step
from ..language.functional import Functional
from ..language.signals import Range, Signal, Vector, k, x
from .exact import Exact, Values, sparse

_WIDTH = 1 << 20  # the matrices are sparse, so this only has to exceed the number of unknowns


class Trajectory:
    """All trajectories at once: each early x(t) is a free unknown, and the later ones follow from the dynamics."""

    def __init__(self, system: System, values: Values) -> None:
        self._system, self._values = system, values
        self._samples: dict[tuple[Signal, int], Exact] = {}
        self._unknowns = 0

    def described(self) -> Iterator[tuple[str, Exact]]:
        """The samples that have been asked for, latest first."""
        for signal, time in sorted(self._samples, key=lambda sample: (sample[0] != x, -sample[1])):
            yield f"{signal.name}({time})", self._samples[signal, time]

    def change(self, functional: Functional, values: Values) -> Exact:
        """V(k+1) - decay V(k) - supply."""
        system = self._system
        later = at_time(values, 1).at({now: values.scalars[then] for now, then in system.following.items()})
        periodic = (symbol for term in functional for symbol in term.weight.symbols if symbol.periodic)
        later.matrices = values.matrices | {symbol: values.matrices[next_step(symbol)] for symbol in periodic}
        now = self.form(functional, values) * values.scalar(system.decay) + self.form(system.supply, values)
        return self.form(functional, later) - now

    def sample(self, signal: Signal, time: int) -> Exact:
        if (signal, time) not in self._samples:
            if signal == x and -self._values.scalar(self._system.lookback) < time <= 1:
                value = self.vector(self._system.successor, at_time(self._values, time - 1))
            else:
                size = self._values.edges((signal.size,))[-1]
                value = sparse({(row, self._unknowns + row): 1 for row in range(size)}, size, _WIDTH)
                self._unknowns += size
            self._samples[signal, time] = value
        return self._samples[signal, time]

    def vector(self, vector: Vector, values: Values) -> Exact:
        total = sparse({}, values.edges(vector.rows)[-1], _WIDTH)
        for sample, matrix in vector.parts.items():
            for inner in _loop(sample.ranges, values):
                total += inner.matrix(matrix) * self.sample(sample.signal, int(inner.scalar(sample.time)))
        return total

    def form(self, functional: Functional, values: Values) -> Exact:
        total = sparse({}, _WIDTH, _WIDTH)
        for term in functional:
            weight = None
            for inner in _loop(term.ranges, values):
                if weight is None or term.weight.free_symbols:
                    weight = inner.matrix(term.weight)
                vector = self.vector(term.vector, inner)
                total += vector.transpose() * (weight * vector * inner.scalar(term.coefficient))
        return total


def at_time(values: Values, time: int) -> Values:
    return values.at({k: sp.Integer(time)})


def _loop(ranges: Sequence[Range], values: Values) -> Iterator[Values]:
    if not ranges:
        yield values
        return
    variable, first, last = ranges[-1]
    for index in range(int(values.scalar(first)), int(values.scalar(last)) + 1):
        yield from _loop(ranges[:-1], values.at({variable: sp.Integer(index)}))
