"""Stability with several delays h, g, f, d that vary independently, by the Wirtinger-based summation inequality.

The functional of `wirtinger`, with its sums repeated for each delay. The number of delays is taken from the system.
"""

from lmigen.symbolic import Criterion, ReciprocallyConvex, Sum, VaryingDelay, Wirtinger, col, derive, quad, symmetric
from lmigen.symbolic.notation import i, j, k, x, y


def criterion(delays: int = 2) -> Criterion:
    system = VaryingDelay(delays)
    windows = [window for delay in system.delays for window in ((0, delay.low), (delay.low, delay.high))]

    state = col(x(k), *(Sum(x(i), (i, k - far, k - near - 1)) for near, far in windows))
    V = quad(symmetric("P", state.rows), state)
    for number, (near, far) in enumerate(windows, start=1):
        Q, Z = symmetric(f"Q{number}"), symmetric(f"Z{number}")
        V += Sum(quad(Q, x(i)), (i, k - far, k - near - 1))
        V += (far - near) * Sum(quad(Z, y(j)), (j, k + i, k), (i, 1 - far, -near))

    return derive(V, along=system, using=[Wirtinger(), ReciprocallyConvex()])
