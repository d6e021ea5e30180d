"""Templates that use the usual names in unusual ways, and other spellings that a researcher may choose."""

import pytest

import lmigen
from lmigen import InputError, System
from lmigen.symbolic import (
    Averaging,
    ChangeOfVariables,
    Congruence,
    DerivationError,
    Dynamics,
    Integral,
    Jensen,
    ReciprocallyConvex,
    Schur,
    SProcedure,
    Sum,
    Wirtinger,
    coefficient,
    constant_delay,
    data,
    derive,
    eye,
    general,
    inv,
    parameter,
    quad,
    signal,
    symmetric,
    varying_delay,
)
from lmigen.symbolic.notation import dx, i, j, k, m, n, p, s, t, theta, x, y

A, Ad, An, Ai = (data(name) for name in ("A", "Ad", "An", "Ai"))
B, C = data("B", n, m), data("C", p, n)
P, Q, R = (symmetric(name) for name in "PQR")
h, steps = constant_delay("h"), constant_delay("h", integer=True)
USUAL = A * x(k) + Ad * x(k - steps)
V = quad(P, x(k)) + Sum(quad(Q, x(i)), (i, k - steps, k - 1))


def ramp(vector, lag):
    return lag * Integral(quad(R, vector), (s, t + theta, t), (theta, -lag, 0))


def test_a_transposed_equation_of_its_own_does_not_pass_for_the_usual_one():
    criterion = derive(V, along=Dynamics(x(k + 1), A * x(k) + Ad * x(k - steps) / 10).dual())
    assert "System: x(k+1) = A' x(k) + 1/10 Ad' x(k-h)" in repr(lmigen.check(System(A=0.5, Ad=2), criterion, h=2))


def test_a_varying_delay_of_its_own_does_not_read_as_a_constant_one():
    d = varying_delay("d", integer=True)
    functional = quad(P, x(k)) + Sum(quad(Q, x(i)), (i, k - d, k - 1))
    functional += Sum(quad(Q, x(j)), (j, k + i, k - 1), (i, 1 - d.high, -d.low))
    criterion = derive(functional, along=Dynamics(x(k + 1), A * x(k) + data("Fd") * x(k - d)))
    plant = System(A=0.5, Fd=0.1, form="template")
    assert lmigen.check(plant, criterion, d1=1, d2=2).to_json()["equation"] == "x(k+1) = A x(k) + Fd x(k-d(k))"
    assert lmigen.check(plant, criterion, d=2).to_json()["equation"] == "x(k+1) = A x(k) + Fd x(k-d)"
    assert lmigen.falsify(plant, template=criterion, d1=1, d2=2).to_json()["equation"].endswith("x(k-d(k))")


def test_the_transposed_usual_equation_still_closes_a_loop():
    criterion = derive(V, along=Dynamics(x(k + 1), USUAL).dual())
    assert lmigen.check(System(A=1.5, Ad=0.1, B=1, K=-1), criterion, h=2)


def test_the_matrix_of_an_idle_input_is_not_taken_for_a_term():
    criterion = derive(V, along=Dynamics(x(k + 1), USUAL + Ai * signal("w", n)(k)))
    text = repr(lmigen.check(System(A=0.5, Ad=0.1, Ai=3), criterion, h=2))
    assert text.endswith("System: x(k+1) = A x(k) + Ad x(k-h)\nNot used: Ai.")


def test_the_matrix_of_a_perturbation_is_not_taken_for_a_term():
    c = coefficient("c", bound=parameter("b"))
    criterion = derive(V, along=Dynamics(x(k + 1), A * x(k) + c(k) * Ad * x(k - steps)), using=[SProcedure()])
    assert "System: x(k+1) = A x(k) + c(k) Ad x(k-h)" in repr(lmigen.check(System(A=0.5, Ad=2), criterion, h=2, b=0.1))


def test_a_term_that_is_written_twice_counts_twice():
    twice = Ai * Integral(x(s), (s, t - h, t)) + Ai * Integral(x(theta), (theta, t - h, t))
    criterion = derive(quad(P, x(t)) + ramp(x(s), h), along=Dynamics(dx(t), A * x(t) + twice), using=[Jensen()])
    assert lmigen.falsify(System(A=-1, Ai=0.6, time="continuous"), h=1, template=criterion)


def test_no_gain_of_the_file_changes_the_matrices_of_a_supply_rate():
    w = signal("w")(k)
    criterion = derive(V, along=Dynamics(x(k + 1), USUAL + B * w), supply=quad(eye(m), w) - quad(eye(p), C * x(k)))
    with pytest.raises(InputError, match="unknown key"):
        lmigen.check(System(A=1.5, Ad=0.1, B=1, C=1, D=1, K=-1), criterion, h=2)


def test_a_gain_can_be_asked_of_ports_that_were_idle():
    """The gain is 1 / (1 - 0.5 - 0.1)."""
    criterion = derive(V, along=Dynamics(x(k + 1), USUAL + B * signal("u")(k), outputs={"z": C * x(k)}))
    verdicts = [bool(lmigen.check(System(A=0.5, Ad=0.1, B=1, C=1), criterion, h=2, gamma=g)) for g in (2.49, 2.51)]
    assert verdicts == [False, True]


def test_a_gain_of_an_own_equation_needs_its_ports():
    criterion = derive(V, along=Dynamics(x(k + 1), A * x(k) - Ad * x(k - steps)))
    with pytest.raises(InputError, match="must declare an input"):
        lmigen.check(System(A=0.5, Ad=0.1), criterion, h=2, gamma=5)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('x(t - constant_delay("h")(t))', "only a varying_delay"),
        ('constant_delay("h").high', "only a varying_delay"),
        ('x(k - varying_delay("h").high)', "or the delay that it bounds, with integer=True"),
        ('Dynamics(dx(t), data("A") * x(t), optional=data("A"))', "takes a list"),
    ],
)
def test_a_slip_in_a_declaration_is_explained(cli, tmp_path, line, words):
    template = tmp_path / "slip.py"
    template.write_text(f"from lmigen.symbolic import *\nfrom lmigen.symbolic.notation import *\n{line}\n")
    assert cli("derive", template).refused("line 3", words)


def test_changes_that_no_argument_covers_are_refused():
    with pytest.raises(DerivationError, match="takes no further terms"):
        Averaging().plus(A * x(k - 1))
    g = varying_delay("g", integer=True)
    moving = quad(P, x(k)) + Sum(quad(Q, x(i)), (i, k - g(k), k - 1))
    moving += Sum(quad(Q, x(j)), (j, k + i, k - 1), (i, 1 - g.high, -g.low))
    with pytest.raises(DerivationError, match="a varying delay multiplies"):
        derive(moving, along=Dynamics(x(k + 1), A * x(k) + g(k) * Ad * x(k - g(k))).dual())


def test_a_matrix_is_not_named_like_an_identity_that_the_lmi_holds():
    system = Dynamics(x(k + 1), data("I") * x(k))
    assert derive(quad(P, x(k)), along=system)
    with pytest.raises(DerivationError, match="printed like the identity"):
        derive(quad(P, x(k)), along=system, gain=1)


def test_design_refuses_an_equation_that_it_would_not_certify():
    K, W, X = general("K", m, n), general("W", m, n), symmetric("X")
    changes = [Schur(), Congruence(X), ChangeOfVariables({P: inv(X), K: W * inv(X)})]
    designer = derive(quad(P, x(k)), along=Dynamics(x(k + 1), A * x(k) / 2).closed_loop(K), then=changes)
    with pytest.raises(InputError, match="design is for the usual equation"):
        lmigen.design(System(A=2, B=1), criterion=designer)


def test_further_terms_may_stand_on_the_left():
    assert Dynamics(dx(t) - An * dx(t - h), A * x(t)) == Dynamics(dx(t), A * x(t) + An * dx(t - h))
    with pytest.raises(DerivationError, match="no factor in front"):
        Dynamics(An * dx(t), A * x(t))


def test_a_mean_is_searched_and_bracketed():
    """dx = -(the mean of x over [t - h, t]) is stable below pi^2 / 2."""
    system = Dynamics(dx(t), Ai * Integral(x(s), (s, t - h, t)) / h)
    functional = quad(P, x(t)) + Integral(quad(Q, x(s)), (s, t - h, t)) + ramp(dx(s), h)
    criterion = derive(functional, along=system, using=[Wirtinger()], assume=[h > 0])
    plant = System(Ai=-1, time="continuous", form="template")
    [row] = lmigen.search(plant, criterion, maximize="h", bracket=True)
    assert 2 < row.value < row.unstable_from == pytest.approx(4.9348, abs=2e-3)
    with pytest.raises(InputError, match="may not be negative"):
        lmigen.falsify(plant, h=-1, template=criterion)


def test_a_delay_may_be_named_like_a_bound_of_another():
    """dx = -x(t - h - h1) is stable below pi / 2."""
    lag = h + constant_delay("h1")
    criterion = derive(quad(P, x(t)) + ramp(dx(s), lag), along=Dynamics(dx(t), Ad * x(t - lag)), using=[Jensen()])
    plant = System(Ad=-1, time="continuous", form="template")
    found = [bool(lmigen.falsify(plant, h=value, h1=0.5, template=criterion)) for value in (1.07, 1.08)]
    assert found == [False, True]


@pytest.mark.parametrize("time", ["continuous", "discrete"])
def test_a_multiple_of_a_varying_delay_is_ordered_among_the_lags(time):
    lemmas = [Jensen(), ReciprocallyConvex()]
    if time == "continuous":
        g, plant, limits = varying_delay("g"), System(A=0, Ad=-1, time=time), (0.6, 0.76)  # 2 g = 3/2 is the limit
        functional = quad(P, x(t)) + Integral(quad(Q, x(s)), (s, t - 2 * g.high, t - g.high)) + ramp(dx(s), 2 * g.high)
        system = Dynamics(dx(t), A * x(t) + Ad * x(t - 2 * g(t)))
    else:
        g, plant, limits = varying_delay("g", integer=True), System(A=1, Ad=-0.1), (3, 8)
        functional = quad(P, x(k)) + Sum(quad(Q, x(i)), (i, k - 2 * g.high, k - g.high - 1))
        functional += 2 * g.high * Sum(quad(R, y(j)), (j, k + i, k), (i, 1 - 2 * g.high, 0))
        system = Dynamics(x(k + 1), A * x(k) + Ad * x(k - 2 * g(k)))
    criterion = derive(functional, along=system, using=lemmas)
    assert [bool(lmigen.check(plant, criterion, g1=0, g2=high)) for high in limits] == [True, False]
