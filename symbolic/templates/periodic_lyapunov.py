"""Stability of a periodic system with no delay, by a periodic Lyapunov function. The test is also necessary."""

from lmigen.symbolic import NoDelay, derive, quad, symmetric
from lmigen.symbolic.notation import k, x

V = quad(symmetric("P", periodic=True), x(k))

criterion = derive(V, along=NoDelay().periodic())
