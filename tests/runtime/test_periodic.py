"""Orłowski: the switching system (32)-(33), Table 2 and Figures 3 and 4."""

import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES

import lmigen
from lmigen import operators
from lmigen.symbolic import ConstantDelay, Sum, derive, quad, symmetric
from lmigen.symbolic.notation import i, k, x

MODES = EXAMPLES / "four-modes.toml"
LIFTED = {3: 223.388, 4: 15.6818, 6: 13.3646, 20: 13.0530}


@pytest.mark.parametrize(
    ("dwell", "growth", "norm2", "norm_inf", "margin"),
    [
        (3, 0.98815, 157.90, 296.01, 0.15275),  # the paper prints 153.8
        (4, 0.76505, 15.664, 24.940, 0.21056),
        (6, 0.76189, 13.356, 20.909, 0.23677),
        (20, 0.66188, 13.053, 19.850, 0.27494),  # the paper prints 0.284
    ],
)
def test_table_2(cli, dwell, growth, norm2, norm_inf, margin):
    run = cli("periodic", MODES, f"dwell={dwell}", "--horizon", 200, "--json")
    expected = {
        "growth": growth,
        "norm2": norm2,
        "norm_inf": norm_inf,
        "gain_margin": margin,
        "lifted_norm2": LIFTED[dwell],
    }
    expected["norm_margin_db"] = -20 * np.log10(LIFTED[dwell])
    assert (run.status, run.json["stable"]) == (0, True)
    assert {key: run.json[key] for key in expected} == pytest.approx(expected, rel=4e-5)
    assert lmigen.periodic(MODES, dwell=dwell).norm2 == pytest.approx(LIFTED[dwell], rel=4e-6)


def test_an_unstable_system(cli):
    run = cli("periodic", MODES, "dwell=2", "--json")
    assert (run.status, run.json["stable"], run.json["growth"]) == (1, False, pytest.approx(1.26675, rel=4e-6))
    assert [run.json[key] for key in ("norm2", "norm_inf", "norm_margin_db", "gain_margin")] == [None] * 4
    assert "infinite" in cli("periodic", MODES, "dwell=2").out
    finite = lmigen.periodic(MODES, dwell=2, horizon=200)
    assert (finite.norm2, finite.norm_inf) == pytest.approx((7.44e20, 1.50e21), rel=3e-3)
    assert cli("periodic", MODES, "dwell=2", "--horizon", 100_000, "--json").json["norm2"] is None


def test_stability_is_not_monotone_in_the_dwell():
    table = lmigen.periodic_table(MODES, dwell=[2.7, 2.75, 2.8, 2.9, 2.95])
    assert [row.growth for row in table] == pytest.approx([1.0374, 0.99876, 1.0195, 1.0032, 0.99012], rel=3e-5)
    assert [row.stable for row in table] == [False, True, False, False, True]


@pytest.mark.parametrize(("dwell", "slack"), [(3, 0.01), (4, 0.001), (6, 0.001), (20, 0.001)])
def test_the_certified_norm_lies_just_above_the_lifted_one(dwell, slack):
    norm = lmigen.periodic(MODES, dwell=dwell).norm2
    assert lmigen.check(MODES, "periodic-gain", dwell=dwell, gamma=round(norm * (1 + slack), 4))
    assert not lmigen.check(MODES, "periodic-gain", dwell=dwell, gamma=round(norm * 0.9999, 4))


def test_search_for_the_norm(tmp_path):
    [row] = lmigen.search(MODES, "periodic-gain", minimize="gamma")
    assert LIFTED[4] < row.value < LIFTED[4] * 1.001
    row.result.certificate.save(tmp_path / "proof.json")
    assert f"below {row.value}" in lmigen.verify(tmp_path / "proof.json").conclusion


def test_a_periodic_lyapunov_function_is_exact():
    table = lmigen.check_table(MODES, "periodic-lyapunov", dwell=[2, 2.75, 2.8, 3])
    assert list(map(bool, table)) == [False, True, False, True]


def test_a_periodic_template_with_a_delay():
    system = ConstantDelay()
    V = quad(symmetric("P", periodic=True), x(k)) + Sum(quad(symmetric("Q"), x(i)), (i, k - system.h, k - 1))
    plant = lmigen.System(Ad=0.01, mode=[{"A": 2}, {"A": 0.1}])
    assert lmigen.check(plant, derive(V, along=system.periodic()), h=3)
    assert not lmigen.check(plant, "wirtinger", h=3)


def test_the_finite_horizon_never_backs_a_small_gain_conclusion():
    system = operators.from_system(MODES, dwell=3)
    assert operators.norm2(system * (1 / 200), 200) < 1
    assert not operators.small_gain(system * (1 / 200))
    assert operators.small_gain(system * (1 / 224))
    assert operators.small_gain(system, operators.TimeVarying(A=0.5, B=1, C=1 / 450))
    assert not operators.small_gain(system * 1e-9, operators.TimeVarying(A=1.1, B=1, C=1e-9))


def test_the_running_horizon():
    result = lmigen.periodic(MODES, horizon="auto")
    before = lmigen.periodic(MODES, horizon=result.horizon - 10)
    assert 0.98 * result.norm2 <= before.norm2 <= result.norm2 < LIFTED[4]


def test_no_overflow_in_a_long_period():
    result = lmigen.periodic(lmigen.System(mode=[{"A": 10, "steps": 1000}, {"A": 0.05, "steps": 1000}]))
    assert (result.stable, result.growth) == (True, pytest.approx(0.5**0.5))


def test_a_marginal_system_is_not_called_stable():
    assert not lmigen.periodic(lmigen.System(mode=[{"A": 49}, {"A": "1/49"}])).stable
    assert not lmigen.periodic(lmigen.System(A="[0.6 0.8; -0.8 0.6]")).stable


def test_a_constant_delay():
    assert [row.stable for row in lmigen.periodic_table(EXAMPLES / "slow-pole.toml", h=[18, 19])] == [True, False]
    assert lmigen.periodic(lmigen.System(A=0.25, Ad=0.25, B=1, C=1), h=3).norm2 == pytest.approx(2)


def test_simulation_follows_the_modes():
    [run] = lmigen.simulate(lmigen.System(mode=[{"A": 2, "steps": 1.5}, {"A": 3}]), steps=5).runs
    assert run.states.ravel().tolist() == [1, 2, 4, 12, 24, 72]
    assert lmigen.simulate(EXAMPLES / "fast-switching.toml", eps=0.05, h=28).runs[0].states.shape == (101, 2)


def test_plots(cli, tmp_path):
    cli("periodic", MODES, "dwell=2,4", "--horizon", 50, "-o", tmp_path / "a.png")
    cli("periodic", MODES, "--horizon", 20, "--gains", "0..0.3", "-o", tmp_path / "b.png")
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in ("a.png", "b.png"))


@pytest.mark.parametrize(
    ("file", "arguments", "words"),
    [
        (MODES, "dwell=0", "must be positive"),
        (MODES, "dwell=3.1234567", "repeat only after"),
        (MODES, "--horizon 0", "horizon must be"),
        (MODES, "--horizon many", "horizon must be"),
        (CLASSIC, "", "needs a constant delay"),
        (EXAMPLES / "scaled-pair.toml", "h=1", "not a polytope"),
        (EXAMPLES / "fast-switching.toml", "h=1", "needs a value for eps"),
    ],
)
def test_bad_input(cli, file, arguments, words):
    assert cli("periodic", file, *arguments.split()).refused(words)
