"""Double sums of the state and its increment together, with a zero equality on each window."""

from lmigen.symbolic import Jensen, ReciprocallyConvex, Sum, VaryingDelay, ZeroEquality, col, derive, quad, symmetric
from lmigen.symbolic.notation import i, j, k, n, x, y

system = VaryingDelay()
h1, h2 = system.h1, system.h2
P, Q1, Q2 = symmetric("P", 3 * n), symmetric("Q1"), symmetric("Q2")
Z1, Z2 = symmetric("Z1", 2 * n), symmetric("Z2", 2 * n)

V = (
    quad(P, col(x(k), Sum(x(i), (i, k - h1, k - 1)), Sum(x(i), (i, k - h2, k - h1 - 1))))
    + Sum(quad(Q1, x(i)), (i, k - h1, k - 1))
    + Sum(quad(Q2, x(i)), (i, k - h2, k - h1 - 1))
    + h1 * Sum(quad(Z1, col(x(j - 1), y(j))), (j, k + i, k), (i, 1 - h1, 0))
    + (h2 - h1) * Sum(quad(Z2, col(x(j - 1), y(j))), (j, k + i, k), (i, 1 - h2, -h1))
)

criterion = derive(V, along=system, using=[ZeroEquality(), Jensen(), ReciprocallyConvex()])
