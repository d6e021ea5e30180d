"""State feedback by the textbook route: a Schur complement, then the congruence with X = inv(P)."""

from lmigen.symbolic import ChangeOfVariables, Congruence, Schur, derive, general, inv, symmetric
from lmigen.symbolic.notation import m, n
from lmigen.symbolic.templates.finsler import P, Q, V, system

K, W = general("K", m, n), general("W", m, n)
X, Y = symmetric("X"), symmetric("Y")

criterion = derive(
    V,
    along=system.closed_loop(K),
    then=[Schur(), Congruence(X), ChangeOfVariables({P: inv(X), Q: inv(X) * Y * inv(X), K: W * inv(X)})],
)
