"""Feedback gains for time-varying or constant uncertainty, by a congruence on the closed loop itself.

The functional of Leite, Miranda (2008) with the one slack variable F = inv(S'). With memory=1 the input also uses
x(k - h(k)).
"""

from lmigen.symbolic import ChangeOfVariables, Congruence, Criterion, Finsler, derive, general, inv, symmetric
from lmigen.symbolic.notation import k, m, n, x
from lmigen.symbolic.templates.finsler import F, P, Q, V, system


def criterion(memory: int = 0) -> Criterion:
    K, Kd = general("K", m, n), general("Kd", m, n, structure="full" if memory else "zero")
    S = general("S", n, structure="block-diagonal")
    W, Wd = (general(name, m, n, structure="block-diagonal") for name in ("W", "Wd"))
    change = {old: inv(S.T) * symmetric(f"{old}bar") * inv(S) for old in (P, Q)}
    change |= {F: inv(S.T), K: W * inv(S), Kd: Wd * inv(S)}
    return derive(
        V,
        along=system.closed_loop(K, Kd),
        using=[Finsler({x(k + 1): F})],
        then=[Congruence(S), ChangeOfVariables(change)],
    )
