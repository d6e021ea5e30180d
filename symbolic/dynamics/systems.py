"""The classes of systems that a functional is differenced along."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from ..algebra.matrix import Matrix, eye, zeros
from ..algebra.scalars import ONE, ZERO, Scalar, as_scalar, signed_sum
from ..algebra.variables import data, m, n, p
from ..algebra.words import Symbol
from ..engine.continuous.derivative import derivative
from ..errors import DerivationError
from ..language.coefficients import by_monomial, occurrences
from ..language.domain import Domain
from ..language.functional import Functional, quad
from ..language.signals import Signal, Vector, dx, k, t, x
from .delays import DELAYS, Delay, delay, first_delays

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
    """x(k+1) or dx(t) = `successor`, for all values of the scalars in `domain`, and what is to be proved about it."""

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
    """The factor on V in discrete time, and the rate alpha in dV/dt + 2 alpha V in continuous time."""
    l2_gain: Scalar = None
    time: str = "discrete"
    rate_bounds: tuple[Scalar, Scalar] = (None, None)
    """The least and the greatest derivative of the delays, where they are known."""

    @property
    def continuous(self) -> bool:
        return self.time == "continuous"

    @property
    def now(self) -> Scalar:
        return t if self.continuous else k

    @property
    def advanced(self) -> Vector:
        """The left side of the dynamics."""
        return dx(t) if self.continuous else x(k + 1)

    @property
    def change_name(self) -> str:
        """What `difference` is called."""
        if self.continuous:
            name = "dV/dt" + f" + {signed_sum([(2 * self.decay, 'V(t)')])}" * self.decays
        else:
            name = "V(k+1) - " + signed_sum([(self.decay, "V(k)")])
        return name + " - supply" * (self.l2_gain is not None)

    @property
    def decays(self) -> bool:
        """Whether a decay rate is to be proved."""
        return bool(self.decay != (0 if self.continuous else 1))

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
        """Each of those with its value at time k + 1, or with its derivative."""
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
        """What V may grow by: gamma^2 |w|^2 - |z|^2 for an l2 gain, with z = C x + D w."""
        if self.l2_gain is None:
            return Functional()
        return quad(eye(m), w(self.now)).__mul__(self.l2_gain**2) - quad(eye(p), _C * x(self.now) + _D * w(self.now))

    def later(self, functional: Functional) -> Functional:
        """V(k+1), with the delay h(k) left as it is."""
        return Functional(tuple(replace(term, weight=one_step_on(term.weight)) for term in functional.subs({k: k + 1})))

    def difference(self, functional: Functional) -> Functional:
        """V(k+1) - decay V(k) - supply, or dV/dt + 2 decay V - supply, with nothing cancelled yet."""
        if self.continuous:
            return derivative(functional, self.following) + functional.__mul__(2 * self.decay) - self.supply
        later = self.later(functional).subs(self.following)
        return later - functional.__mul__(self.decay) - self.supply

    def closed_loop(self, K: Matrix, Kd: Matrix | None = None) -> System:
        """The system under the input B u(k), with u(k) = K x(k) + Kd x(k - h) and gains that are to be found."""
        self._require_discrete("closed_loop")
        if self.transposed or self.gains or self.kind != "polytope" or (Kd and self.delay_kind == "none"):
            raise DerivationError("close the loop once, first, on a system that is not periodic; Kd needs a delay")
        Kd = zeros(m, n) if Kd is None else Kd
        successor = self.successor + _B * K * x(k) + _B * Kd * x(k - delay)
        return self._changed(successor=successor, matrices=(*self.matrices, _B), gains={"K": K, "Kd": Kd})

    def dual(self) -> System:
        """The system with its matrices transposed. `derive` accepts it only where its stability carries over."""
        self._require_discrete("dual")
        parts = {sample: matrix.T for sample, matrix in self.successor.parts.items()}
        return self._changed(successor=Vector(self.successor.rows, parts), transposed=not self.transposed)

    def periodic(self) -> System:
        """The system with matrices that repeat with a known period. Its inequalities are imposed at every step."""
        self._require_discrete("periodic")
        if self.kind != "polytope" or self.gains:
            raise DerivationError("only a system with no unknown gains can be made periodic, and only once")
        return self._changed(kind="periodic")

    def perturbed(self, term: Vector) -> System:
        """The system with a multiple of bounded coefficients, such as ``c(k) * x(k)``, added to x(k+1)."""
        self._require_discrete("perturbed")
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
        decay = self.decay if decay is None else as_scalar(decay)
        if l2_gain is None:
            return self._changed(decay=decay)
        if self.kind == "averaging":
            raise DerivationError("a system in the form for averaging has no disturbance, and so no l2 gain")
        matrices = tuple(dict.fromkeys((*self.matrices, _B, _C, _D)))
        return self._changed(
            decay=decay, l2_gain=l2_gain, successor=self.successor + _B * w(self.now), matrices=matrices
        )

    def with_rate(self, rate: Any) -> System:
        """The system with an upper bound on the derivative of its delays, or with a lower and an upper one."""
        if not (self.continuous and self.varies):
            raise DerivationError("a bound on the rate is for a varying delay in continuous time")
        low, high = map(as_scalar, rate) if isinstance(rate, tuple) and len(rate) == 2 else (None, as_scalar(rate))
        if self.moves(high) or (low is not None and (self.moves(low) or (low.is_nonnegative and low != 0))):
            raise DerivationError("the bounds on the rate are constants around zero, as in rate=(-mu1, mu2)")
        domain = self.domain.given(high, *([] if low is None else [-low]))
        return self._changed(rate_bounds=(low, high), domain=domain)

    def _require_discrete(self, method: str) -> None:
        if self.continuous:
            raise DerivationError(f"{method}() is for discrete time")

    def _changed(self, **changes: Any) -> System:
        return System(**{item.name: getattr(self, item.name) for item in fields(System)} | changes)

    def __str__(self) -> str:
        now, kind, (low, high) = self.now, "function" if self.continuous else "sequence", self.rate_bounds
        notes = [
            f"{d.value} = {d.value}({now}) is any {kind} with {d.low} <= {d.value}({now}) <= {d.high}"
            + f" and {f'{low} <= ' * (low is not None)}{d.following} = d{d.value}/dt <= {high}" * (high is not None)
            for d in self.varying
        ]
        notes += ["the matrices are those of step k of a period"] * (self.kind == "periodic")
        notes += [f"|{item.name}(k)| <= {item.bound}" for item in self.coefficients if item.bound is not None]
        return f"{self.advanced} = {self.successor}" + (f", where {' and '.join(notes)}" if notes else "")


def _linear(delays: tuple[Delay, ...], settings: tuple[Scalar, ...], domain: Domain, kind: Any, time: str) -> System:
    now, decay = (t, ZERO) if time == "continuous" else (k, ONE)
    successor = sum((item.matrix * x(now - item.value) for item in delays), _A * x(now))
    matrices = (_A, *(item.matrix for item in delays))
    return System(successor, matrices, settings, domain, kind, delays, decay=decay, time=time)


class VaryingDelay(System):
    """x(k+1) = A x(k) + Ad x(k - h(k)), with 0 <= h1 <= h(k) <= h2 and no limit on how fast h(k) changes.

    Parameters
    ----------
    count
        Above 1, the terms Ad2 x(k - g(k)), Ad3 x(k - f(k)) and Ad4 x(k - d(k)) follow; see `delays`.
    time
        With "continuous", the system is dx/dt = A x(t) + Ad x(t - h(t)).
    rate
        In continuous time, a bound mu for dh/dt <= mu, or a pair of a lower and an upper bound.
    """

    A, Ad = _A, _Ad
    h = property(lambda self: self.delays[0])
    h1 = property(lambda self: self.delays[0].low)
    h2 = property(lambda self: self.delays[0].high)

    def __init__(self, count: int = 1, *, time: str = "discrete", rate: Any = None) -> None:
        delays = first_delays(count, time)
        domain = Domain().given(*(gap for d in delays for gap in (d.high - d.low, d.value - d.low, d.high - d.value)))
        plain = _linear(delays, tuple(end for d in delays for end in (d.low, d.high)), domain, "varying", time)
        super().__init__(**vars(plain if rate is None else plain.with_rate(rate)))


class ConstantDelay(System):
    """x(k+1) = A x(k) + Ad x(k - h), with a known constant delay h >= 0. The arguments are those of `VaryingDelay`."""

    A, Ad = _A, _Ad
    h = property(lambda self: self.delays[0].value)

    def __init__(self, count: int = 1, *, time: str = "discrete") -> None:
        delays = first_delays(count, time)
        super().__init__(**vars(_linear(delays, tuple(item.value for item in delays), Domain(), "constant", time)))


class NoDelay(System):
    """x(k+1) = A x(k), or with ``time="continuous"`` dx/dt = A x(t)."""

    A = _A

    def __init__(self, *, time: str = "discrete") -> None:
        super().__init__(**vars(_linear(first_delays(1, time)[:0], (), Domain(), "none", time)))
