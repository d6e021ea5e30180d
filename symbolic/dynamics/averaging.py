"""Systems with fast periodic coefficients (Jbara, Katz, Fridman)."""

from typing import Any

from ..algebra.matrix import Matrix
from ..algebra.scalars import ZERO, Scalar, parameter
from ..algebra.variables import data
from ..errors import DerivationError
from ..language.coefficients import sequence
from ..language.signals import k, x
from .delays import constant_delay
from .stacking import DECOMPOSITION
from .systems import Dynamics

MAX_TERMS = 8


class Averaging(Dynamics):
    """x(k+1) = x(k) + eps (A(k) x(k) + Ad(k) x(k - h)), with periodic A(k) and Ad(k) and a constant delay.

    A(k) is its average `A` plus the sum of a_j(k) A_j over `terms` sequences a_j with zero mean. Likewise Ad(k) is `Ad`
    plus `delayed_terms` more; with None there is no delayed part. `parts` lists the triples (rho_j, A_j, lag), where
    rho_j(k+1) - rho_j(k) = eps a_j(k) and the lag is 0 or h.
    """

    A, Ad, h = data("A"), data("Ad"), constant_delay("h", integer=True)
    eps = parameter("eps", positive=True)
    parts: tuple[tuple[Any, Matrix, Scalar], ...]

    def __init__(self, terms: int = 0, delayed_terms: int | None = None) -> None:
        lags = [ZERO] * terms + [self.h] * (delayed_terms or 0)
        if min(terms, delayed_terms or 0) < 0 or len(lags) > MAX_TERMS:
            raise DerivationError(f"averaging takes 0 to {MAX_TERMS} periodic terms")
        averages = {ZERO: self.A} if delayed_terms is None else {ZERO: self.A, self.h: self.Ad}
        rate = sum((matrix * x(k - lag) for lag, matrix in averages.items()), x(k) * 0)
        parts = []
        for number, lag in enumerate(lags, start=1):
            a, matrix = sequence(f"a{number}"), data(f"A{number}")
            rate += a(k) * (matrix * x(k - lag))
            parts.append((sequence(f"rho{number}", (self.eps, a)), matrix, lag))
        super().__init__(x(k + 1), x(k) + self.eps * rate, optional=list(averages.values())[1:])
        self._set(
            parts=tuple(parts),
            matrices=(*averages.values(), *(matrix for _, matrix, _ in parts)),
            parameters=(self.eps,),
            stacking=DECOMPOSITION,
            lookback=self.h if delayed_terms else ZERO,
        )
