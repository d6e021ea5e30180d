"""A template with matrices, a dimension and a delay of its own, through every verb that takes a system."""

import math

import numpy as np
import pytest
import scipy.io

import lmigen

TEMPLATE = """
from lmigen.symbolic import *
from lmigen.symbolic.notation import dx, n, s, t, theta, x
q = dimension("q")
A, B, K = data("Add"), data("Bu", n, q), data("K", q, n)
tau = varying_delay("tau")
system = Dynamics(dx(t), A * x(t) - B * K * x(t - tau(t)))
P, S, R = symmetric("P"), symmetric("S"), symmetric("R")
V = (quad(P, x(t)) + Integral(quad(S, x(s)), (s, t - tau.high, t))
     + tau.high * Integral(quad(R, dx(s)), (s, t + theta, t), (theta, -tau.high, 0)))
criterion = derive(V, along=system, using=[Jensen(), ReciprocallyConvex()])
"""
# The second state obeys dx/dt = -k x(t - tau): Jensen reaches sqrt(2)/k, and the limit is pi/2k.
PLANT = 'Add = "[-2 0; 0 0]"\nBu = [0, 1]\nK = "[c k]"\n[parameters]\nk = 1\nc = 1\n'


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    (path := tmp_path_factory.mktemp("own") / "channels.py").write_text(TEMPLATE)
    return path


@pytest.fixture
def plant(tmp_path):
    (path := tmp_path / "plant.toml").write_text(PLANT)
    return path


def test_check_search_and_verify(cli, template, plant, tmp_path):
    run = cli("check", plant, template, "tau=1.4", "--certificate", tmp_path / "proof.json", "--json")
    assert (run.status, "Bu K x(t-tau)" in run.json["equation"]) == (0, True)
    assert (
        cli("verify", tmp_path / "proof.json", "--template", template, "--json").json["equation"]
        == run.json["equation"]
    )
    assert not lmigen.verify(tmp_path / "proof.json", "jensen")
    for row, k in zip(lmigen.search(plant, template, maximize="tau", k=[1, 2], bracket=True), (1, 2), strict=True):
        assert row.value == pytest.approx(math.sqrt(2) / k, rel=1e-3)
        assert row.unstable_from == pytest.approx(math.pi / 2 / k, rel=1e-6)
    assert cli("sdpa", plant, template, "tau=1", "-o", tmp_path / "one.dat-s").status == 0
    assert lmigen.compare(plant, [template], tau1=0).unstable_from == (pytest.approx(math.pi / 2),)


def test_the_units_of_states_and_channels_do_not_matter(template):
    system = lmigen.System(Add="[-2 0; 0 0]", Bu="[0; 1e-9]", K="[1e18 1e9]", form="template")
    assert lmigen.check(system, template, tau=1.4)
    assert not lmigen.check(system, template, tau=1.42)


def test_polytopes(template, plant):
    plant.write_text(PLANT.replace("k = 1\n", "") + "[uncertain]\nk = [1, 2]")
    result = lmigen.check(plant, template, tau=0.3)
    assert "polytope of 2 vertices" in result.conclusion
    assert "unstable at the constant delay tau = 0.8" in lmigen.check(plant, template, tau=0.8).conclusion
    both = lmigen.System(vertex=[{"Bu": 1, "K": 1}, {"Bu": -1, "K": -1}], Add=0.5, form="template")
    with pytest.raises(lmigen.InputError, match="need the same Bu or the same K"):  # Bu K is 0 at its centre
        lmigen.check(both, template, tau=0.1)


def test_scripts_and_workspaces_give_the_declared_names(template, tmp_path):
    (tmp_path / "a.m").write_text("Add = diag([-2 0]); Bu = [0; 1]; gain = [1 1]; A = 7; plot(A)")
    scipy.io.savemat(tmp_path / "a.mat", {"Add": np.diag([-2.0, 0]), "Bu": [[0.0], [1]], "K": [[1.0, 1]]})
    assert lmigen.check(tmp_path / "a.m", template, tau=1.4, let="K=gain")
    assert lmigen.check(tmp_path / "a.mat", template, tau=1.4)
    with pytest.raises(lmigen.InputError, match="needs the matrix K"):
        lmigen.check(tmp_path / "a.m", template, tau=1.4)


def test_falsify_and_simulate_follow_the_template(cli, template, plant, tmp_path):
    assert cli("falsify", plant, "tau=1.5", "--template", template).status == 1
    assert cli("falsify", plant, "tau=1.6", "--template", template, "-o", tmp_path / "witness.json").status == 0
    run = lmigen.simulate(plant, template=template, witness=tmp_path / "witness.json", duration=400).runs[0]
    assert np.abs(run.states[-100:]).max() > 10
    assert list(run.columns())[-1] == "tau"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("Ad = 1\n", "unknown key 'Ad'"),
        ('time = "discrete"\n', "is for continuous time"),
        ('form = "averaging"\n', "does not take form"),
    ],
)
def test_nothing_in_the_file_is_ignored(cli, template, plant, change, words):
    plant.write_text(change + PLANT)
    assert cli("check", plant, template, "tau=1").refused(words)


def test_wrong_sizes_and_other_criteria_are_refused(template):
    with pytest.raises(lmigen.InputError, match="K must have the shape"):
        lmigen.check(lmigen.System(Add="eye(2)", Bu="[0; 1]", K="eye(2)", form="template"), template, tau=1)
    system = lmigen.System(A=0.5, Ad=0.1, W=3)
    for verb in (lambda: lmigen.check(system, "jensen", h=1), lambda: lmigen.falsify(system, h=1)):
        with pytest.raises(lmigen.InputError, match="unknown key 'W'"):
            verb()
