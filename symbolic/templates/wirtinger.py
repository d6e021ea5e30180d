"""Stability for a delay that varies in [h1, h2], by the Wirtinger-based summation inequality.

Seuret, Gouaisbaut, Fridman (2015), Theorem 5.
"""

from lmigen.symbolic import ReciprocallyConvex, Sum, VaryingDelay, Wirtinger, col, derive, quad, symmetric
from lmigen.symbolic.notation import i, j, k, n, x, y

system = VaryingDelay()
h1, h2 = system.h1, system.h2
P = symmetric("P", 3 * n)
Q1, Q2, Z1, Z2 = (symmetric(name, n) for name in ("Q1", "Q2", "Z1", "Z2"))

V = (
    quad(P, col(x(k), Sum(x(i), (i, k - h1, k - 1)), Sum(x(i), (i, k - h2, k - h1 - 1))))
    + Sum(quad(Q1, x(i)), (i, k - h1, k - 1))
    + Sum(quad(Q2, x(i)), (i, k - h2, k - h1 - 1))
    + h1 * Sum(quad(Z1, y(j)), (j, k + i, k), (i, 1 - h1, 0))
    + (h2 - h1) * Sum(quad(Z2, y(j)), (j, k + i, k), (i, 1 - h2, -h1))
)

criterion = derive(V, along=system, using=[Wirtinger(), ReciprocallyConvex()])
