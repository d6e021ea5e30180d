"""A neutral system with a constant delay, by three functionals of growing strength.

With form=0, P is on x. With form=1, it is on x - An x(t-h). With form=2, it is on x, x(t-h) and the integral of x.
"""

from lmigen.symbolic import Dynamics, Integral, Jensen, Wirtinger, col, constant_delay, data, derive, quad, symmetric
from lmigen.symbolic.notation import dx, s, t, theta, x

A, Ad, An = data("A"), data("Ad"), data("An")
h = constant_delay("h")
system = Dynamics(dx(t), A * x(t) + Ad * x(t - h) + An * dx(t - h))


def criterion(form=2):
    state = [x(t), x(t) - An * x(t - h), col(x(t), x(t - h), Integral(x(s), (s, t - h, t)))][form]
    P, S, R, U = symmetric("P", state.rows), symmetric("S"), symmetric("R"), symmetric("U")
    V = (
        quad(P, state)
        + Integral(quad(S, x(s)), (s, t - h, t))
        + Integral(quad(U, dx(s)), (s, t - h, t))
        + h * Integral(quad(R, dx(s)), (s, t + theta, t), (theta, -h, 0))
    )
    return derive(V, along=system, using=[Wirtinger() if form == 2 else Jensen()])
