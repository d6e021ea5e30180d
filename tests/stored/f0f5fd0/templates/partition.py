"""`jensen` with the range of the delay cut into `parts` windows, each with its own weights."""

from lmigen.symbolic import Criterion, Jensen, Partition, ReciprocallyConvex, Sum, VaryingDelay, derive, quad, symmetric
from lmigen.symbolic.notation import i, j, k, x, y


def criterion(parts: int = 2) -> Criterion:
    system = VaryingDelay()
    partition = Partition(system.h1, system.h2, parts)

    V = quad(symmetric("P"), x(k))
    for number, (near, far) in enumerate([(0, system.h1), *partition.windows], start=1):
        Q, Z = symmetric(f"Q{number}"), symmetric(f"Z{number}")
        V += Sum(quad(Q, x(i)), (i, k - far, k - near - 1))
        V += (far - near) * Sum(quad(Z, y(j)), (j, k + i, k), (i, 1 - far, -near))

    return derive(V, along=system, using=[partition, Jensen(), ReciprocallyConvex()])
