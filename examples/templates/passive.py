"""Passivity from u to y, for a plant whose delay acts through q channels and varies at a bounded rate."""

from lmigen.symbolic import (
    Dynamics,
    Integral,
    cross,
    data,
    derive,
    dimension,
    eye,
    parameter,
    quad,
    signal,
    symmetric,
    varying_delay,
)
from lmigen.symbolic.notation import dx, m, n, s, t, x

q = dimension("q")
A, H, E = data("A"), data("H", n, q), data("E", q, n)
B, C, D = data("B", n, m), data("C", m, n), data("D", m, m)
tau, u = varying_delay("tau", rate=parameter("mu")), signal("u", m)

y = C * x(t) + D * u(t)
system = Dynamics(dx(t), A * x(t) + H * E * x(t - tau(t)) + B * u(t), outputs={"y": y})

V = quad(symmetric("P"), x(t)) + Integral(quad(symmetric("Q"), x(s)), (s, t - tau(t), t))
criterion = derive(V, along=system, supply=cross(u(t), eye(m), y), defaults={tau.low: 0})
