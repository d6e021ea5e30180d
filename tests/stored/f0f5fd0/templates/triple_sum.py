"""`wirtinger` with a triple sum over each window."""

from lmigen.symbolic import ReciprocallyConvex, Sum, TripleSum, Wirtinger, derive, index, quad, symmetric
from lmigen.symbolic.notation import i, j, k, y
from lmigen.symbolic.templates.wirtinger import V, h1, h2, system

s = index("s")
R1, R2 = symmetric("R1"), symmetric("R2")
triples = Sum(quad(R1, y(s)), (s, k + j, k), (j, i, 0), (i, 1 - h1, 0))
triples += Sum(quad(R2, y(s)), (s, k + j, k), (j, i, -h1), (i, 1 - h2, -h1))

criterion = derive(V + triples, along=system, using=[TripleSum(), Wirtinger(), ReciprocallyConvex()])
