"""A system with a distributed delay, by Legendre moments and the Bessel-Legendre inequality of any order."""

from lmigen.symbolic import Bessel, Dynamics, Integral, col, constant_delay, data, derive, moments, quad, symmetric
from lmigen.symbolic.notation import dx, s, t, theta, x

A, Ai = data("A"), data("Ai")
h = constant_delay("h")
system = Dynamics(dx(t), A * x(t) + Ai * Integral(x(s), (s, t - h, t)))


def criterion(order=1):
    state = col(x(t), *moments(x, t - h, t, order))
    P, S, R = symmetric("P", state.rows), symmetric("S"), symmetric("R")
    V = (
        quad(P, state)
        + Integral(quad(S, x(s)), (s, t - h, t))
        + h * Integral(quad(R, dx(s)), (s, t + theta, t), (theta, -h, 0))
    )
    return derive(V, along=system, using=[Bessel(order)])
