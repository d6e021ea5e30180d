"""Inputs whose conclusion would be false, or would say more than was proved."""

import pytest

import lmigen
from lmigen.symbolic import (
    ChangeOfVariables,
    Congruence,
    ConstantDelay,
    DerivationError,
    Finsler,
    Jensen,
    NoDelay,
    ReciprocallyConvex,
    Schur,
    Sum,
    col,
    cross,
    derive,
    general,
    inv,
    parameter,
    quad,
    symmetric,
)
from lmigen.symbolic.notation import i, j, k, n, x, y
from lmigen.symbolic.templates import finsler, jensen

P, PERIODIC, X = symmetric("P"), symmetric("P", periodic=True), symmetric("X", periodic=True)
SWAPPING = lmigen.System(mode=[{"A": "[0 2; 0 0]"}, {"A": "[0 0; 2 0]"}])
LEMMAS = [Jensen(), ReciprocallyConvex()]


def test_a_constant_variable_cannot_become_periodic_or_follow_the_delay():
    with pytest.raises(DerivationError, match="does not change with time"):
        derive(quad(P, x(k)), along=NoDelay().periodic(), then=[Schur(), Congruence(X), ChangeOfVariables({P: inv(X)})])
    with pytest.raises(DerivationError, match="or with the delay"):
        derive(finsler.V, along=finsler.system, then=[ChangeOfVariables({P: finsler.system.h(k) * symmetric("R")})])


def test_a_periodic_variable_is_replaced_at_both_steps():
    criterion = derive(
        quad(PERIODIC, x(k)), along=NoDelay().periodic(), then=[Schur(), ChangeOfVariables({PERIODIC: X})]
    )
    assert not lmigen.check(SWAPPING, criterion)
    assert lmigen.check(lmigen.System(mode=[{"A": 2}, {"A": 0.4}]), criterion)


def test_a_root_is_not_computed_inexactly():
    criterion = derive(quad(P, x(k)), along=NoDelay(), gain=parameter("g", positive=True) ** 0.5)
    with pytest.raises(lmigen.InputError, match="cannot be computed exactly"):
        lmigen.check(lmigen.System(A=0.5, B=1, C=1), criterion, g=9)


def test_matrices_may_not_depend_on_the_delay():
    system = lmigen.System(A="a", Ad=0.1, parameters={"h2": 3, "a": "1 / h2"})
    with pytest.raises(lmigen.InputError, match="depend on h2"):
        lmigen.check(system, "jensen", h1=0)


def test_an_excluded_delay_is_not_claimed():
    system = ConstantDelay()
    V = quad(P, x(k)) + Sum(quad(symmetric("Q"), x(i)), (i, k - system.h, k - 1))
    free, narrowed = (
        lmigen.check(lmigen.System(0.5, 0.1), derive(V, along=system, assume=facts), h=2)
        for facts in ([], [system.h > 0])
    )
    assert "0 <= h <= 2" in free.conclusion
    assert "for the constant delay h = 2" in narrowed.conclusion


def test_rounding_is_never_silent():
    with pytest.raises(lmigen.InputError, match="would have to be rounded"):
        lmigen.check(lmigen.System(A="a / 2", parameters={"a": 1}), "periodic-lyapunov", a="sqrt(2)")
    with pytest.raises(lmigen.InputError, match="needs exact data"):
        lmigen.sampled_data("-pi", 1, 1, (0.1, 0.2))


def test_a_useless_functional_is_refused_with_its_block():
    h1 = jensen.h1
    stacked = col(x(k), Sum(x(j), (j, k + i, k - 1), (i, -h1, -1)))
    with pytest.raises(DerivationError, match="no system can satisfy Phi < 0: its diagonal block for mean"):
        derive(jensen.V + quad(symmetric("S", 2 * n), stacked), along=jensen.system, using=LEMMAS)
    with pytest.raises(DerivationError, match="cross term"):
        derive(jensen.V + cross(x(k), general("S"), x(k - 1)), along=jensen.system, using=LEMMAS)


def test_a_parameter_of_a_lemma_is_a_setting():
    F = general("F")
    criterion = derive(finsler.V, along=finsler.system, using=[Finsler({x(k): F, y(k + 1): parameter("tune") * F})])
    assert lmigen.check(lmigen.System(0.5, 0.1), criterion, h1=1, h2=2, tune=1)


def test_a_midpoint_by_remainder():
    h2 = jensen.h2
    V = jensen.V + Sum(quad(symmetric("S"), x(i)), (i, k - (h2 % 2), k - 1))
    assert derive(V, along=jensen.system, using=LEMMAS, assume=[jensen.h1 >= 1]).checked_points
