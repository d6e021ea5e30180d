"""Continuous time with |dh/dt| <= mu and the decay rate alpha. P holds an integral that ends at t - h(t)."""

from lmigen.symbolic import (
    Integral,
    ReciprocallyConvex,
    VaryingDelay,
    Wirtinger,
    col,
    derive,
    exp,
    parameter,
    quad,
    symmetric,
)
from lmigen.symbolic.notation import dx, n, s, t, theta, x

mu, alpha = parameter("mu"), parameter("alpha")
system = VaryingDelay(time="continuous", rate=(-mu, mu))
h, h2 = system.h(t), system.h2
P, Q, S, Z = symmetric("P", 3 * n), symmetric("Q"), symmetric("S"), symmetric("Z")
fading = exp(2 * alpha * (s - t))

V = (
    quad(P, col(x(t), Integral(x(s), (s, t - h, t)), Integral(x(s), (s, t - h2, t - h))))
    + Integral(fading * quad(Q, x(s)), (s, t - h, t))
    + Integral(fading * quad(S, x(s)), (s, t - h2, t))
    + h2 * Integral(fading * quad(Z, dx(s)), (s, t + theta, t), (theta, -h2, 0))
)

lemmas = [Wirtinger(), ReciprocallyConvex()]
criterion = derive(V, along=system, using=lemmas, decay=alpha, assume=[mu <= 1], defaults={alpha: 0, system.h1: 0})
