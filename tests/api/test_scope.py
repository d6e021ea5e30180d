"""A statement about one system or one value is never stretched to another."""

import math
from fractions import Fraction

import numpy as np
import pytest
from helpers import EXAMPLES

import lmigen
from lmigen.problem import diagnosis
from lmigen.runtime.falsify.bracket import Finding, Lookout
from lmigen.runtime.search.unstable_side import UnstableSide

AT_THE_BOUND = """
from lmigen.symbolic import *
from lmigen.symbolic.notation import dx, s, t, theta, x
A, Ad, Am = data("A"), data("Ad"), data("Am")
h = varying_delay("h")
system = Dynamics(dx(t), A * x(t) + Ad * x(t - h(t)) + Am * x(t - h.high))
P, S, R = symmetric("P"), symmetric("S"), symmetric("R")
V = (quad(P, x(t)) + Integral(quad(S, x(s)), (s, t - h.high, t))
     + h.high * Integral(quad(R, dx(s)), (s, t + theta, t), (theta, -h.high, 0)))
criterion = derive(V, along=system, using=[Jensen(), ReciprocallyConvex()])
"""

PERTURBED = """
from lmigen.symbolic import *
from lmigen.symbolic.notation import i, k, x
A, Ad, h = data("A"), data("Ad"), constant_delay("h", integer=True)
c = coefficient("c", bound=parameter("r"))
system = Dynamics(x(k + 1), A * x(k) - Ad * x(k - h)).perturbed(c(k) * (Ad * x(k - h)))
V = quad(symmetric("P"), x(k)) + Sum(quad(symmetric("Q"), x(i)), (i, k - h, k - 1))
criterion = derive(V, along=system, using=[SProcedure()])
"""


def test_ranges_that_move_as_a_whole_do_not_include_each_other():
    # At h = 0 this system is unstable, and it is stable for constant delays from 0.11 to 1.71.
    keys = {"A": "[0 1; -2 0.1]", "Ad": "[0 0; 1 0]", "time": "continuous"}
    system = lmigen.System(**keys, parameters={"h2": 0.5, "width": 0, "h1": "h2 - width"})
    [row] = lmigen.search(system, "wirtinger", maximize="h2", bracket=True, tolerance=0.05)
    assert row.bracket.startswith(f"certified at {row.value} alone, unstable at 1.71")
    [row] = lmigen.search(system, "wirtinger", maximize="h2", h1=0.5, bracket=True, tolerance=0.05)
    assert row.bracket.startswith(f"certified up to {row.value}, unstable from 1.71")


def test_a_bound_that_stands_in_the_equation_changes_the_system(tmp_path):
    (template := tmp_path / "bound.py").write_text(AT_THE_BOUND)
    system = lmigen.System(A=0, Ad=0, Am=-1, form="template")
    assert lmigen.check(system, template, h1=0, h2=1).conclusion.endswith("at h2 = 1.")
    for name, settings in (("h2", {"h1": 0}), ("h", {})):
        [row] = lmigen.search(system, template, maximize=name, bracket=True, tolerance=0.05, **settings)
        assert "alone, unstable at" in row.bracket
        assert row.unstable_from == pytest.approx(math.pi / 2, rel=1e-3)


def test_a_search_judges_the_averaging_form_at_its_eps():
    modes = [{"steps": 1, "A": A, "Ad": -0.1} for A in (-1.5, 1.2)]
    system = lmigen.System(mode=modes, form="averaging")
    assert lmigen.periodic(system, h=20, eps=0.5).stable
    [row] = lmigen.search(system, "jensen", maximize="h2", h1=20, eps=0.5, cap=21)
    assert not row
    assert "unstable" not in row.note
    assert "unstable" in lmigen.search(system, "jensen", maximize="h2", h1=2, eps=3, cap=3)[0].note


def test_plain_instability_names_its_point_and_its_rounding():
    polytope = lmigen.System(A=[[[0.5]], [[1.5]]], Ad=0.1)
    assert "h = 1, at vertex 2 of the polytope." in lmigen.check(polytope, "jensen", h=1).conclusion
    inside = lmigen.System(A=[[[0, 3], [0, 0]], [[0, 0], [3, 0]]])
    assert "unstable at the centre of the polytope." in lmigen.check(inside).conclusion
    assert "The proof is for the rounded matrices." in lmigen.check(lmigen.System(A="exp(1)")).conclusion


def test_a_marginal_system_is_not_offered_as_the_stable_reading():
    for a, b, c in np.random.default_rng(0).integers([1, 15, 15], [9, 40, 40], (12, 3)).tolist():
        system = lmigen.System(A=f"[{a} {b}; -{c} -{a}] / 10")  # with no trace, it circles in continuous time
        assert lmigen.check(system).conclusion.endswith("The system is unstable.")


def test_rows_with_one_least_delay_share_one_look(monkeypatch):
    looks, glance = [], diagnosis.glance
    monkeypatch.setattr(diagnosis, "glance", lambda *arguments: looks.append(1) or glance(*arguments))
    assert not any(lmigen.check_table(EXAMPLES / "plant-box.toml", "jensen", h1=10, h2=[50, 51, 52], jobs=1))
    assert len(looks) <= 2  # the system, and its reading in continuous time


def test_infinite_norms_are_declared_a_convention():
    hidden = lmigen.periodic(lmigen.System(A="[2 0; 0 0.5]", B="[0; 1]", C="[0 1]"))
    assert "even if w or z misses the motion that grows" in repr(hidden)


def test_a_perturbation_leaves_the_known_part_of_its_term_in_the_equation(tmp_path):
    (template := tmp_path / "perturbed.py").write_text(PERTURBED)
    system = lmigen.System(A=1.1, Ad=0.3)  # it is stable with the template's -Ad, and unstable without it
    result = lmigen.check(system, template, h=1, r=0.1)
    assert "(c(k) - 1) Ad" in result.to_json()["equation"]
    assert "is unstable" not in result.conclusion
    assert lmigen.falsify(system, template=template, h=1).growth == pytest.approx(0.6)


def test_a_perturbation_does_not_hide_an_unusual_term(tmp_path):
    system, template = lmigen.System(A=0.5, Ad=1), tmp_path / "fading.py"  # unstable in the usual equation
    template.write_text(PERTURBED.replace("- Ad * x", '+ parameter("a") ** h * Ad * x'))
    result = lmigen.check(system, template, h=2, r=0.01, a=0.5)
    assert result
    assert "a**h" in result.to_json()["equation"]


def test_an_unusual_perturbation_leaves_the_usual_equation(tmp_path):
    template = tmp_path / "fading.py"
    template.write_text(PERTURBED.replace("- Ad * x", "+ Ad * x").replace("c(k) *", 'parameter("a") ** h * c(k) *'))
    result = lmigen.check(lmigen.System(A=1.5, Ad=0.1, B=1, K=-1), template, h=2, r=0.1, a=0.5)
    assert result
    assert result.to_json()["equation"] == "x(k+1) = (A + B K) x(k) + Ad x(k-h)"


def test_a_slow_pole_has_no_unlimited_gain_margin():
    slow = lmigen.periodic(lmigen.System(A="1 - 1e-7", B=1, C=1), horizon=5)
    assert slow.gain_margin == pytest.approx(2, rel=1e-5)
    assert lmigen.periodic(lmigen.System(A=0.5, B=1, C=0.1, D=1)).gain_margin == math.inf


def test_growth_that_only_rounding_shows_is_marked():
    fourfold = lmigen.System(A="[0 1 0 0; 0 0 1 0; 0 0 0 1; -a^4 4*a^3 -6*a^2 4*a]", parameters={"a": 0.99999})
    found = lmigen.falsify(fourfold)
    assert not found
    assert found.growth < 1 or "does not confirm" in found.conclusion


def test_costly_probes_are_few_and_the_bracket_says_that_it_skipped():
    probed = []
    lookout = Lookout(
        lambda value: probed.append(value) or Finding.NOTHING, Fraction(213), None, True, lambda *_: None, costly=True
    )
    assert lookout.complete(UnstableSide(1, onwards=False)).text == "no instability found at some values up to 426"
    assert len(probed) < 10
