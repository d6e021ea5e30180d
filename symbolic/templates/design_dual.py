"""Feedback gains for constant uncertainty, from the transposed closed loop.

Leite, Miranda (2008), Theorem 3.3. With memory=1 the input also uses x(k - h(k)).
"""

from lmigen.symbolic import ChangeOfVariables, Criterion, Finsler, derive, general, inv
from lmigen.symbolic.notation import k, m, n, x
from lmigen.symbolic.templates.finsler import V, system


def criterion(memory: int = 0) -> Criterion:
    K, Kd = general("K", m, n), general("Kd", m, n, structure="full" if memory else "zero")
    F = general("F", n, structure="block-diagonal")
    W, Wd = (general(name, n, m, structure="block-diagonal") for name in ("W", "Wd"))
    return derive(
        V,
        along=system.closed_loop(K, Kd).dual(),
        using=[Finsler({x(k + 1): F})],
        then=[ChangeOfVariables({K: W.T * inv(F.T), Kd: Wd.T * inv(F.T)})],
    )
