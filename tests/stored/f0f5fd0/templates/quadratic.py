"""`wirtinger` with a double sum of the state itself. Its bound is concave in h(k), so the end points do not suffice."""

from lmigen.symbolic import Jensen, ReciprocallyConvex, Sum, Wirtinger, derive, quad, symmetric
from lmigen.symbolic.notation import i, j, k, x
from lmigen.symbolic.templates.wirtinger import V, h1, h2, system

R = symmetric("R")
states = (h2 - h1) * Sum(quad(R, x(j)), (j, k + i, k - 1), (i, -h2, -h1 - 1))

criterion = derive(
    V + states, along=system, using=[Jensen(on=[R]), Wirtinger(), ReciprocallyConvex()], delays="quadratic"
)
