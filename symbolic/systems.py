"""The classes of systems that a functional is differenced along."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from .algebra.matrix import Matrix, eye, zeros
from .algebra.scalars import ONE, ZERO, Scalar
from .algebra.variables import data, m, n, p
from .algebra.words import Symbol
from .coefficients import by_monomial, occurrences
from .delays import DELAYS, Delay, delay, first_delays, h1, h2
from .domain import Domain
from .errors import DerivationError
from .functional import Functional, quad
from .signals import Signal, Vector, k, x

w = Signal("w", m)
"""The disturbance."""

_A, _Ad, _B, _C, _D = data("A"), DELAYS[0].matrix, data("B", n, m), data("C", p, n), data("D", p, m)
DATA = (_A, _Ad, _B, _C, _D)


def next_step(symbol: Symbol) -> Symbol:
    """The value of a periodic variable at time k + 1."""
    return replace(symbol, name=f"{symbol.name}_next", periodic=False)


def one_step_on(matrix: Matrix) -> Matrix:
    """The matrix with each periodic variable taken at time k + 1."""
    return matrix.substituted({symbol: Matrix.of(next_step(symbol)) for symbol in matrix.symbols if symbol.periodic})


@dataclass(frozen=True)
class System:
    """x(k+1) = `successor`, for all values of the scalars in `domain`, and what is to be proved about it."""

    successor: Vector
    matrices: tuple[Matrix, ...]
    settings: tuple[Scalar, ...]
    domain: Domain
    delay_kind: Literal["varying", "constant", "none"]
    delays: tuple[Delay, ...] = ()
    kind: Literal["polytope", "periodic", "averaging"] = "polytope"
    """What its matrices are: the vertices of a polytope, the steps of a period, or a decomposition of one."""
    lookback: Scalar = ZERO
    """The dynamics also replace x(k + 1 - lookback)."""
    parts: tuple[tuple[Any, Matrix, Scalar], ...] = ()
    """For averaging, the triples (rho_j, A_j, lag) of the periodic terms."""
    gains: Mapping[str, Matrix] = field(default_factory=dict)
    transposed: bool = False
    perturbation: Vector | None = None
    decay: Scalar = ONE
    l2_gain: Scalar = None

    @property
    def varies(self) -> bool:
        """Whether the delay may change from one step to the next."""
        return self.delay_kind == "varying"

    @property
    def varying(self) -> tuple[Delay, ...]:
        return self.delays if self.varies else ()

    @property
    def moving(self) -> tuple[Scalar, ...]:
        """The symbols of the delays that change with time."""
        return tuple(item.value for item in self.varying)

    @property
    def following(self) -> dict[Scalar, Scalar]:
        """Each of those with its value at time k + 1."""
        return {item.value: item.following for item in self.varying}

    def moves(self, value: Scalar) -> bool:
        """Whether a scalar changes with a time-varying delay."""
        return not value.free_symbols.isdisjoint(self.moving)

    @property
    def coefficients(self) -> list[Any]:
        """The time-varying scalars of the dynamics."""
        values = (value for matrix in self.successor.parts.values() for value in matrix.entries.values())
        return sorted({item.func for value in values for item in occurrences(value)}, key=str)

    @property
    def supply(self) -> Functional:
        """What V may grow by in one step: gamma^2 |w|^2 - |z|^2 for an l2 gain, with z = C x + D w."""
        if self.l2_gain is None:
            return Functional()
        return quad(eye(m), w(k)).__mul__(self.l2_gain**2) - quad(eye(p), _C * x(k) + _D * w(k))

    def later(self, functional: Functional) -> Functional:
        """V(k+1), with the delay h(k) left as it is."""
        return Functional(tuple(replace(term, weight=one_step_on(term.weight)) for term in functional.subs({k: k + 1})))

    def difference(self, functional: Functional) -> Functional:
        """V(k+1) - decay V(k) - supply, with nothing cancelled yet."""
        later = self.later(functional).subs(self.following)
        return later - functional.__mul__(self.decay) - self.supply

    def closed_loop(self, K: Matrix, Kd: Matrix | None = None) -> System:
        """The system under the input B u(k), with u(k) = K x(k) + Kd x(k - h) and gains that are to be found."""
        if self.transposed or self.gains or self.kind != "polytope" or (Kd and self.delay_kind == "none"):
            raise DerivationError("close the loop once, first, on a system that is not periodic; Kd needs a delay")
        Kd = zeros(m, n) if Kd is None else Kd
        successor = self.successor + _B * K * x(k) + _B * Kd * x(k - delay)
        return self._changed(successor=successor, matrices=(*self.matrices, _B), gains={"K": K, "Kd": Kd})

    def dual(self) -> System:
        """The system with its matrices transposed. `derive` accepts it only where its stability carries over."""
        parts = {sample: matrix.T for sample, matrix in self.successor.parts.items()}
        return self._changed(successor=Vector(self.successor.rows, parts), transposed=not self.transposed)

    def periodic(self) -> System:
        """The system with matrices that repeat with a known period. Its inequalities are imposed at every step."""
        if self.kind != "polytope" or self.gains:
            raise DerivationError("only a system with no unknown gains can be made periodic, and only once")
        return self._changed(kind="periodic")

    def perturbed(self, term: Vector) -> System:
        """The system with a multiple of bounded coefficients, such as ``c(k) * x(k)``, added to x(k+1)."""
        values = [value for matrix in term.parts.values() for value in matrix.entries.values()]
        known = {symbol for matrix in self.matrices for symbol in matrix.symbols}
        valid = all(
            occurrences(monomial) and all(item.bound is not None for item in occurrences(monomial))
            for value in values
            for monomial, _ in by_monomial(value)
        )
        if not valid or any(not known.issuperset(matrix.symbols) for matrix in term.parts.values()):
            raise DerivationError(f"each part of {term} must be a coefficient() times matrices of the system")
        if any(sample.ranges or not self.domain.nonnegative(sample.lag) for sample in term.parts):
            raise DerivationError(f"the perturbation {term} may hold only single samples of the past")
        return self._changed(successor=self.successor + term, perturbation=term + (self.perturbation or 0))

    def with_goals(self, decay: Scalar, l2_gain: Scalar) -> System:
        """The system with a decay rate to prove, and with a disturbance if there is an l2 gain to prove."""
        if l2_gain is None:
            return self._changed(decay=decay)
        if self.kind == "averaging":
            raise DerivationError("a system in the form for averaging has no disturbance, and so no l2 gain")
        matrices = tuple(dict.fromkeys((*self.matrices, _B, _C, _D)))
        return self._changed(decay=decay, l2_gain=l2_gain, successor=self.successor + _B * w(k), matrices=matrices)

    def _changed(self, **changes: Any) -> System:
        return System(**{item.name: getattr(self, item.name) for item in fields(System)} | changes)

    def __str__(self) -> str:
        notes = [
            f"{d.value} = {d.value}(k) is any sequence with {d.low} <= {d.value}(k) <= {d.high}" for d in self.varying
        ]
        notes += ["the matrices are those of step k of a period"] * (self.kind == "periodic")
        notes += [f"|{item.name}(k)| <= {item.bound}" for item in self.coefficients if item.bound is not None]
        return f"x(k+1) = {self.successor}" + (f", where {' and '.join(notes)}" if notes else "")


def _delayed(delays: tuple[Delay, ...]) -> tuple[Vector, tuple[Matrix, ...]]:
    return sum((item.matrix * x(k - item.value) for item in delays), _A * x(k)), (_A, *(item.matrix for item in delays))


class VaryingDelay(System):
    """x(k+1) = A x(k) + Ad x(k - h(k)), with 0 <= h1 <= h(k) <= h2 and no limit on how fast h(k) changes.

    With a `count` above 1, the terms Ad2 x(k - g(k)), Ad3 x(k - f(k)) and Ad4 x(k - d(k)) follow; see `delays`.
    """

    A, Ad, h, h1, h2 = _A, _Ad, DELAYS[0], h1, h2

    def __init__(self, count: int = 1) -> None:
        delays = first_delays(count)
        domain = Domain().given(*(gap for d in delays for gap in (d.high - d.low, d.value - d.low, d.high - d.value)))
        super().__init__(
            *_delayed(delays), tuple(end for d in delays for end in (d.low, d.high)), domain, "varying", delays
        )


class ConstantDelay(System):
    """x(k+1) = A x(k) + Ad x(k - h), with a known constant delay h >= 0, or `count` of them."""

    A, Ad, h = _A, _Ad, delay

    def __init__(self, count: int = 1) -> None:
        delays = first_delays(count)
        super().__init__(*_delayed(delays), tuple(item.value for item in delays), Domain(), "constant", delays)


class NoDelay(System):
    """x(k+1) = A x(k)."""

    A = _A

    def __init__(self) -> None:
        super().__init__(_A * x(k), (_A,), (), Domain(), "none")
