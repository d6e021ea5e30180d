"""Stability of x(k+1) = x(k) + eps (A(k) x(k) + Ad(k) x(k-h)) by averaging, for every constant delay up to h.

Jbara, Katz, Fridman, Theorem 2, where A(k) is constant. The numbers of periodic terms are taken from the system.
"""

from lmigen.symbolic import Averaging, Criterion, Jensen, SProcedure, Sum, derive, parameter, quad, symmetric
from lmigen.symbolic.notation import i, j, k, x


def criterion(terms: int = 0, delayed_terms: int = 2) -> Criterion:
    system = Averaging(terms, delayed_terms)
    eps, h, theta, alpha = system.eps, system.h, parameter("theta"), parameter("alpha", positive=True)
    P, S1, S2, R = (symmetric(name) for name in ("P", "S1", "S2", "R"))

    z = x(k) - sum(rho(k) * (A * x(k - lag)) for rho, A, lag in system.parts)
    V = quad(P, z) + eps * (
        Sum(alpha ** (k - i - 1) * quad(S1, x(i)), (i, k - h, k - 1))
        + Sum(alpha ** (k - i - 1) * quad(S2, x(i)), (i, k - 2 * h, k - 1))
        + h * Sum(alpha ** (k - j - 1) * quad(R, x(j + 1) - x(j)), (j, k + i, k - 1), (i, -h, -1))
    )

    lemmas = (Jensen(), SProcedure(scale=eps))
    return derive(V, along=system, using=lemmas, decay=alpha, where={alpha: 1 - eps * theta}, defaults={theta: 0})
