"""Stability in continuous time for a delay that varies in [h1, h2] at any rate, by the Wirtinger-based inequality.

The functional of `wirtinger` with integrals for sums, and Lemma 1 of Seuret, Gouaisbaut, Fridman (2015).
"""

from lmigen.symbolic import Integral, ReciprocallyConvex, VaryingDelay, Wirtinger, col, derive, quad, symmetric
from lmigen.symbolic.notation import dx, n, s, t, theta, x

system = VaryingDelay(time="continuous")
h1, h2 = system.h1, system.h2
P = symmetric("P", 3 * n)
Q1, Q2, Z1, Z2 = (symmetric(name, n) for name in ("Q1", "Q2", "Z1", "Z2"))

V = (
    quad(P, col(x(t), Integral(x(s), (s, t - h1, t)), Integral(x(s), (s, t - h2, t - h1))))
    + Integral(quad(Q1, x(s)), (s, t - h1, t))
    + Integral(quad(Q2, x(s)), (s, t - h2, t - h1))
    + h1 * Integral(quad(Z1, dx(s)), (s, t + theta, t), (theta, -h1, 0))
    + (h2 - h1) * Integral(quad(Z2, dx(s)), (s, t + theta, t), (theta, -h2, -h1))
)

criterion = derive(V, along=system, using=[Wirtinger(), ReciprocallyConvex()])
