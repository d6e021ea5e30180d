"""Stability of dx/dt = A x(t) with no delay, by a quadratic Lyapunov function that all vertices share."""

from lmigen.symbolic import NoDelay, derive, quad, symmetric
from lmigen.symbolic.notation import t, x

criterion = derive(quad(symmetric("P"), x(t)), along=NoDelay(time="continuous"))
