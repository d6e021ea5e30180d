"""Stability of x(k+1) = A x(k) with no delay, by a quadratic Lyapunov function that all vertices share."""

from lmigen.symbolic import NoDelay, derive, quad, symmetric
from lmigen.symbolic.notation import k, x

criterion = derive(quad(symmetric("P"), x(k)), along=NoDelay())
