"""Stability that depends only on the width h2 - h1 of the delay's range, with slack variables for polytopes.

Leite, Miranda (2008), Theorem 3.2.
"""

from lmigen.symbolic import Finsler, Sum, VaryingDelay, derive, general, quad, symmetric
from lmigen.symbolic.notation import i, j, k, x

system = VaryingDelay()
h, h1, h2 = system.h, system.h1, system.h2
P, Q = symmetric("P"), symmetric("Q")
F, G, H = general("F"), general("G"), general("H")

V = (
    quad(P, x(k))
    + Sum(quad(Q, x(j)), (j, k - h(k), k - 1))
    + Sum(quad(Q, x(j)), (j, k + i - 1, k - 1), (i, 2 - h2, 1 - h1))
)
slacks = Finsler({x(k + 1): F, x(k): G, x(k - h(k)): H})

criterion = derive(V, along=system, using=[slacks])
