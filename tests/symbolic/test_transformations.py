import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES, derived

import lmigen
from lmigen.symbolic import (
    ChangeOfVariables,
    Congruence,
    ConstantDelay,
    DerivationError,
    ExpansionError,
    Finsler,
    He,
    Jensen,
    ReciprocallyConvex,
    Schur,
    Sum,
    bmat,
    derive,
    eye,
    general,
    inv,
    quad,
    symmetric,
    zeros,
)
from lmigen.symbolic.notation import i, j, k, m, n, x, y
from lmigen.symbolic.templates import jensen
from lmigen.symbolic.templates.finsler import P, Q, V, system
from lmigen.symbolic.transformations import schur

A, Ad, N = system.A, system.Ad, zeros(n)
BETA = system.h2 - system.h1 + 1
LEMMAS = [Jensen(), ReciprocallyConvex()]


def test_the_schur_complement_gives_equation_3_13():
    lifted = derive(V, along=system, then=[Schur()])["Phi"]
    assert lifted == bmat([[BETA * Q - P, N, A.T * P], [N, -Q, Ad.T * P], [P * A, P * Ad, -P]])


def test_theorem_3_3_is_derived():
    criterion = lmigen.derive("design-dual", memory=1)
    B, F, W, Wd = (criterion[name] for name in ("B", "F", "W", "Wd"))
    first, second = -(F * A.T + W * B.T), -(F * Ad.T + Wd * B.T)
    assert criterion["Phi"] == bmat([[P + He(F), first, second], [first.T, BETA * Q - P, N], [second.T, N, -Q]])
    assert criterion.gains == {"K": W.T * inv(F.T), "Kd": Wd.T * inv(F.T)}


@pytest.mark.parametrize(
    "way",
    [
        {"using": LEMMAS, "then": [Schur()]},
        {"using": [*LEMMAS, Finsler()]},
        {
            "using": [
                *LEMMAS,
                Finsler({x(k): general("P2"), y(k + 1): general("P3"), x(k - system.h(k)): general("P4")}),
            ]
        },
        {"using": LEMMAS, "then": [Congruence(bmat([[eye(n), eye(n)], [0, 2 * eye(n)]]), on=["Psi"])]},
    ],
    ids=["schur", "finsler", "descriptor", "congruence"],
)
def test_equivalent_forms_reach_the_same_bound(way):
    criterion = derive(jensen.V, along=system, **way)
    assert lmigen.search(CLASSIC, criterion, maximize="h2", h1=[0, 5]).values == [16, 18]


def test_a_sum_that_shrinks_with_the_delay():
    h, h1, h2 = system.h(k), system.h1, system.h2
    shrinking = Sum(quad(Q, x(i)), (i, k - h2, k - h - 1)) + Sum(quad(Q, x(j)), (j, k + i, k - 1), (i, 1 - h2, -h1))
    assert derive(quad(P, x(k)) + shrinking, along=system).checked_points > 0


def test_a_diagonal_variable():
    D = symmetric("D", structure="diagonal")
    criterion = derive(V - quad(P, x(k)) + quad(D, x(k)), along=system)
    found = lmigen.check(EXAMPLES / "scaled-pair.toml", criterion, h1=2, h2=4)
    assert found.variables["D"][0, 1] == 0
    assert criterion.variable_count == n**2 / 2 + 3 * n / 2
    assert not lmigen.check(lmigen.System(A="[2 1.2; -2 -1]", Ad=np.zeros((2, 2))), criterion, h=1)


def test_the_dual_is_refused_where_it_is_not_proved():
    with pytest.raises(DerivationError, match="transposed system is not known to carry over"):
        derive(jensen.V, along=system.dual(), using=LEMMAS)
    constant = ConstantDelay()
    W = quad(P, x(k)) + Sum(quad(Q, y(j)), (j, k + i, k), (i, 1 - constant.h, 0))
    assert lmigen.check(CLASSIC, derive(W, along=constant.dual(), using=[Jensen()]), h=2)


@pytest.mark.parametrize("seed", range(4))
def test_what_the_dual_certifies_the_direct_test_confirms(seed):
    random = np.random.default_rng(seed)
    plant = lmigen.System(0.3 * random.normal(size=(3, 3)), 0.05 * random.normal(size=(3, 3)))
    dual, direct = (lmigen.search(plant, name, maximize="h2", h1=1).values for name in ("finsler-dual", "delay-range"))
    assert dual == direct != [None]


def test_a_wrong_transformation_is_refuted(monkeypatch):
    monkeypatch.setattr(schur, "_split", lambda coefficient, domain: (coefficient, 2 * coefficient))
    with pytest.raises(ExpansionError, match="Schur"):
        derive(V, along=system, then=[Schur()])


@pytest.mark.parametrize(
    ("then", "words"),
    [
        (lambda: [], r"not affine.*P B K"),
        (lambda: [Schur()], r"not affine.*K' B' P"),
        (lambda: [Schur(), ChangeOfVariables({P: inv(symmetric("X"))})], r"not affine.*inv\(X\)"),
        (lambda: [ChangeOfVariables({P: general("X")})], "not symmetric"),
        (lambda: [ChangeOfVariables({P: Q, Q: P})], "may not stand on the right"),
        (lambda: [Congruence(general("T", n, m))], "square"),
        (lambda: [Congruence(eye(n), on=["Theta"])], "no inequality named Theta"),
        (lambda: [Congruence(eye(n)), Schur()], "put it first"),
    ],
)
def test_what_stays_bilinear_or_is_no_congruence_is_refused(then, words):
    with pytest.raises(DerivationError, match=words):
        derive(V, along=system.closed_loop(general("K", m, n)), then=then())


def test_a_users_design_template():
    template = derived(EXAMPLES / "templates" / "congruence_design.py")
    assert lmigen.design(EXAMPLES / "drifting-plant.toml", criterion=template, maximize="h2", h1=0).values == [20]
