"""Functionals of discrete time, evaluated with plain loops as quadratic forms in the whole state history."""

from collections.abc import Iterator, Sequence

import sympy as sp
from flint import fmpq

from ..algebra.matrix import Matrix
from ..dynamics.stacking import next_step
from ..dynamics.systems import Dynamics
from ..language.functional import Functional, Quadratic
from ..language.signals import Range, Signal, Vector, k, x
from .exact import Exact, sparse, unknowns
from .forms import AllTrajectories
from .values import Values


class Trajectory(AllTrajectories):
    """All trajectories at once: each early x(t) is a free unknown, and the later ones follow from the dynamics."""

    def __init__(self, system: Dynamics, values: Values) -> None:
        super().__init__(system, values)
        self._samples: dict[tuple[Signal, int], Exact] = {}
        self._matrices: dict[Matrix, Exact] = {}

    def described(self) -> Iterator[tuple[str, Exact]]:
        """The samples that have been asked for, latest first."""
        for signal, time in sorted(self._samples, key=lambda sample: (sample[0] != x, -sample[1])):
            yield f"{signal.name}({time})", self._samples[signal, time]

    def change(self, functional: Functional, values: Values) -> Exact:
        """V(k+1) - decay V(k) - supply."""
        system = self._system
        now: Exact = self.form(functional, values) * values.scalar(system.decay)
        supply = self.form(system.supply, values)
        return self.form(functional, self._one_step_on(functional, values)) - now - supply

    def _one_step_on(self, functional: Functional, values: Values) -> Values:
        """The point at k = 1, where the delays and the periodic variables have their next values."""
        delays = {delay: values.scalars[following] for delay, following in self._system.following.items()}
        periodic = (symbol for term in functional for symbol in term.weight.symbols if symbol.periodic)
        later = at_time(values, 1).at(delays)
        if moved := {symbol: values.matrices[next_step(symbol)] for symbol in periodic}:
            later.matrices = values.matrices | moved
        return later

    def sample(self, signal: Signal, time: int) -> Exact:
        """The signal at one time."""
        sample = self._samples.get((signal, time))
        if sample is None:
            sample = self._new_sample(signal, time)
        elif sample.shape[1] < self._unknowns:
            sample = sample.padded(0, self._unknowns)  # once here, and not again in every sum that it enters
        self._samples[signal, time] = sample
        return sample

    def _new_sample(self, signal: Signal, time: int) -> Exact:
        if signal == x and -self._values.scalar(self._system.lookback) < time <= 1:
            return self.vector(self._system.successor, at_time(self._values, time - 1))
        free = unknowns(self._unknowns, self._values.size((signal.size,)))
        self._unknowns += free.shape[0]
        return free

    def vector(self, vector: Vector, values: Values) -> Exact:
        total = sparse({}, values.size(vector.rows), self._unknowns)
        for sample, matrix in vector.parts.items():
            for inner in _loop(sample.ranges, values):
                total += self._matrix(matrix, inner) * self.sample(sample.signal, int(inner.scalar(sample.time)))
        return total

    def _term(self, term: Quadratic, values: Values) -> Exact:
        total = Exact()
        for inner, coefficient in _distinct_summands(term, values):
            vector = self.vector(term.vector, inner)
            total += vector.T * (self._matrix(term.weight, inner) * coefficient * vector)
        return total

    def _matrix(self, matrix: Matrix, values: Values) -> Exact:
        """A matrix that holds no scalar symbol is the same in every pass of every loop, so it is kept."""
        if matrix.free_symbols or values.matrices is not self._values.matrices:
            return values.matrix(matrix)
        if matrix not in self._matrices:
            self._matrices[matrix] = values.matrix(matrix)
        return self._matrices[matrix]


def at_time(values: Values, time: int) -> Values:
    return values.at({k: sp.Integer(time)})


def _distinct_summands(term: Quadratic, values: Values) -> list[tuple[Values, fmpq]]:
    """Each v' W v that the sums of a term reach, as a point of their loops, with the total of its coefficients.

    Nested sums reach the same v' W v many times. Every pass of the loops is made, but each form is multiplied out once.
    """
    if not term.ranges:
        return [(values, values.scalar(term.coefficient))]
    inside = term.vector.free_symbols | term.weight.free_symbols
    indices = [limits.variable for limits in term.ranges if limits.variable in inside]
    varies = not term.coefficient.free_symbols.isdisjoint(limits.variable for limits in term.ranges)
    points: dict[tuple[int, ...], Values] = {}
    totals: dict[tuple[int, ...], fmpq] = {}
    for inner in _loop(term.ranges, values):
        if varies or not points:
            coefficient = inner.scalar(term.coefficient)
        key = tuple(inner.scalars[index].p for index in indices)
        points[key] = inner
        totals[key] = totals.get(key, 0) + coefficient
    return [(points[key], total) for key, total in totals.items()]


def _loop(ranges: Sequence[Range], values: Values) -> Iterator[Values]:
    """The point with each choice of the indices of nested sums. The last range is the outermost."""
    if not ranges:
        yield values
        return
    variable, first, last = ranges[-1]
    for index in range(int(values.scalar(first)), int(values.scalar(last)) + 1):
        yield from _loop(ranges[:-1], values.at({variable: sp.Integer(index)}))
