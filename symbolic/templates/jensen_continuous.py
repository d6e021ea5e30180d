"""Stability in continuous time for a delay that varies in [h1, h2] at any rate, by Jensen's inequality.

The functional of `jensen` with integrals for sums; see Park, Ko, Jeong (2011).
"""

from lmigen.symbolic import Integral, Jensen, ReciprocallyConvex, VaryingDelay, derive, quad, symmetric
from lmigen.symbolic.notation import dx, s, t, theta, x

system = VaryingDelay(time="continuous")
h1, h2 = system.h1, system.h2
P, Q1, Q2, Z1, Z2 = (symmetric(name) for name in ("P", "Q1", "Q2", "Z1", "Z2"))

V = (
    quad(P, x(t))
    + Integral(quad(Q1, x(s)), (s, t - h1, t))
    + Integral(quad(Q2, x(s)), (s, t - h2, t - h1))
    + h1 * Integral(quad(Z1, dx(s)), (s, t + theta, t), (theta, -h1, 0))
    + (h2 - h1) * Integral(quad(Z2, dx(s)), (s, t + theta, t), (theta, -h2, -h1))
)

criterion = derive(V, along=system, using=[Jensen(), ReciprocallyConvex()])
