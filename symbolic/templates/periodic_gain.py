"""Stability of a periodic system with no delay, and a 2-norm below gamma: the periodic bounded-real lemma."""

from lmigen.symbolic import NoDelay, derive, parameter, quad, symmetric
from lmigen.symbolic.notation import k, x

V = quad(symmetric("P", periodic=True), x(k))

criterion = derive(V, along=NoDelay().periodic(), gain=parameter("gamma", positive=True))
