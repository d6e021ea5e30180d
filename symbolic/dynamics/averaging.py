"""Systems with fast periodic coefficients (Jbara, Katz, Fridman)."""

from ..algebra.scalars import ZERO, parameter
from ..algebra.variables import data
from ..errors import DerivationError
from ..language.coefficients import sequence
from ..language.domain import Domain
from ..language.signals import k, x
from .delays import DELAYS, delay
from .systems import System

MAX_TERMS = 8


class Averaging(System):
    """x(k+1) = x(k) + eps (A(k) x(k) + Ad(k) x(k - h)), with periodic A(k) and Ad(k) and a constant delay.

    A(k) is its average `A` plus the sum of a_j(k) A_j over `terms` sequences a_j with zero mean. Likewise Ad(k) is `Ad`
    plus `delayed_terms` more; with None there is no delayed part. `parts` lists the triples (rho_j, A_j, lag), where
    rho_j(k+1) - rho_j(k) = eps a_j(k) and the lag is 0 or h.
    """

    A, Ad, h = data("A"), data("Ad"), delay
    eps = parameter("eps", positive=True)

    def __init__(self, terms: int = 0, delayed_terms: int | None = None) -> None:
        lags = [ZERO] * terms + [delay] * (delayed_terms or 0)
        if min(terms, delayed_terms or 0) < 0 or len(lags) > MAX_TERMS:
            raise DerivationError(f"averaging takes 0 to {MAX_TERMS} periodic terms")
        delayed = delayed_terms is not None
        rate = self.A * x(k) + (self.Ad * x(k - delay) if delayed else 0)
        parts = []
        for number, lag in enumerate(lags, start=1):
            a, matrix = sequence(f"a{number}"), data(f"A{number}")
            rate += a(k) * (matrix * x(k - lag))
            parts.append((sequence(f"rho{number}", (self.eps, a)), matrix, lag))
        super().__init__(
            x(k) + self.eps * rate,
            (self.A, *[self.Ad] * delayed, *(matrix for _, matrix, _ in parts)),
            (self.eps, *[delay] * delayed),
            Domain(),
            "constant" if delayed else "none",
            DELAYS[:delayed],
            "averaging",
            lookback=delay if delayed_terms else ZERO,
            parts=tuple(parts),
        )
