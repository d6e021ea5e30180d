"""Stability in continuous time with several delays h, g, f, d that vary independently, by Wirtinger's inequality.

The functional of `wirtinger-continuous`, with its integrals repeated for each delay. The number of delays is taken from
the system.
"""

from lmigen.symbolic import (
    Criterion,
    Integral,
    ReciprocallyConvex,
    VaryingDelay,
    Wirtinger,
    col,
    derive,
    quad,
    symmetric,
)
from lmigen.symbolic.notation import dx, s, t, theta, x


def criterion(delays: int = 2) -> Criterion:
    system = VaryingDelay(delays, time="continuous")
    windows = [window for delay in system.delays for window in ((0, delay.low), (delay.low, delay.high))]

    state = col(x(t), *(Integral(x(s), (s, t - far, t - near)) for near, far in windows))
    V = quad(symmetric("P", state.rows), state)
    for number, (near, far) in enumerate(windows, start=1):
        Q, Z = symmetric(f"Q{number}"), symmetric(f"Z{number}")
        V += Integral(quad(Q, x(s)), (s, t - far, t - near))
        V += (far - near) * Integral(quad(Z, dx(s)), (s, t + theta, t), (theta, -far, -near))

    return derive(V, along=system, using=[Wirtinger(), ReciprocallyConvex()])
