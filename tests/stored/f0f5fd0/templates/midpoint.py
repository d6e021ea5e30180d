"""The functional of `wirtinger` with its second window split at the midpoint of [h1, h2]."""

from lmigen.symbolic import ReciprocallyConvex, Sum, VaryingDelay, Wirtinger, col, derive, quad, symmetric
from lmigen.symbolic.notation import i, j, k, n, x, y

system = VaryingDelay()
h1, h2 = system.h1, system.h2
hm = (h1 + h2) // 2
P = symmetric("P", 3 * n)
Q1, Q2, Q3, Z1, Z2, Z3 = (symmetric(name) for name in ("Q1", "Q2", "Q3", "Z1", "Z2", "Z3"))

V = (
    quad(P, col(x(k), Sum(x(i), (i, k - h1, k - 1)), Sum(x(i), (i, k - h2, k - h1 - 1))))
    + Sum(quad(Q1, x(i)), (i, k - h1, k - 1))
    + Sum(quad(Q2, x(i)), (i, k - hm, k - h1 - 1))
    + Sum(quad(Q3, x(i)), (i, k - h2, k - hm - 1))
    + h1 * Sum(quad(Z1, y(j)), (j, k + i, k), (i, 1 - h1, 0))
    + (hm - h1) * Sum(quad(Z2, y(j)), (j, k + i, k), (i, 1 - hm, -h1))
    + (h2 - hm) * Sum(quad(Z3, y(j)), (j, k + i, k), (i, 1 - h2, -hm))
)

criterion = derive(V, along=system, using=[Wirtinger(), ReciprocallyConvex()])
