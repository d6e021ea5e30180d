"""Stability of x(k+1) = x(k) + eps A(k) x(k) with periodic A(k), by averaging, with the decay rate sqrt(1 - eps theta).

Jbara, Katz, Fridman, Theorem 1. The number of periodic terms is taken from the system.
"""

from lmigen.symbolic import Averaging, Criterion, SProcedure, derive, parameter, quad, symmetric
from lmigen.symbolic.notation import k, x


def criterion(terms: int = 2) -> Criterion:
    system = Averaging(terms)
    eps, theta, alpha = system.eps, parameter("theta"), parameter("alpha", positive=True)

    z = x(k) - sum(rho(k) * (A * x(k)) for rho, A, _ in system.parts)
    V = quad(symmetric("P"), z)

    return derive(
        V, along=system, using=[SProcedure(scale=eps)], decay=alpha, where={alpha: 1 - eps * theta}, defaults={theta: 0}
    )
