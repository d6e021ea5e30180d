"""Long periods and extreme scales, where floating point loses a direction."""

import math
from fractions import Fraction

import numpy as np
import pytest
from helpers import FAULTS, inverse

import lmigen
from lmigen import operators as op

MIXING = np.array([[1, 2], [1, 3]], dtype=object)
BASES = pytest.mark.parametrize("basis", [np.eye(2, dtype=object), MIXING], ids=["aligned", "mixed"])


def switching(first, second, steps, basis, **keys):
    """Two modes that are diagonal in the basis, so each direction grows by the root of its two factors."""
    modes = [basis @ np.diag([Fraction(entry) for entry in mode]) @ inverse(basis) for mode in (first, second)]
    return lmigen.System(mode=[{"A": A, "steps": steps} for A in modes], **keys)


def test_the_long_dwell(cli):
    run = cli("periodic", FAULTS / "long-dwell.toml", "h=33", "--json")
    assert (run.status, run.json["stable"], run.json["verdict"], run.json["proved"]) == (1, False, "unstable", True)
    assert run.json["growth"] == pytest.approx(1.05**0.5)
    found = lmigen.falsify(FAULTS / "long-dwell.toml", h=1)
    assert (found.verdict, found.stable_ranges, found.growth) == ("unstable", [], pytest.approx(1.05**0.5))


@BASES
@pytest.mark.parametrize("steps", [40, 600, 5000])
@pytest.mark.parametrize("factor", ["2.1", "1.9"])
def test_a_direction_that_shrinks_and_recovers(basis, steps, factor):
    system = switching(["0.5", "2"], [factor, "0.4"], steps, basis, B=[1, 1], C=[[1, 0]])
    rate, plant = math.sqrt(float(factor) / 2), op.from_system(system)
    result = lmigen.periodic(switching(["0.5", "2"], [factor, "0.4"], steps, basis))
    assert (result.stable, result.proved, result.growth) == (rate < 1, True, pytest.approx(rate))
    assert op.growth(plant) == op.growth(plant @ plant * 2) == pytest.approx(rate)
    assert bool(lmigen.falsify(system)) == (rate > 1)
    assert not op.small_gain(plant * 1e-9)
    if rate > 1:
        assert (op.norm2(plant), op.norm_inf(plant), op.gain_margin(plant)) == (math.inf, math.inf, 0)


def test_mixed_states_with_a_delay():
    Ad = MIXING @ np.diag([0, Fraction(1, 1000)]) @ inverse(MIXING)
    system = switching(["0.5", "1.2"], ["2.1", "0.4"], 150, MIXING, Ad=Ad)
    result = lmigen.periodic(system, h=14)
    assert (result.verdict, result.growth) == ("unstable", pytest.approx(1.05**0.5))


def test_floats_given_directly():
    A = [np.diag([0.5, 2])] * 600 + [np.diag([2.1, 0.4])] * 600
    plant = op.TimeVarying(A, [[1], [1]], [[1, 1]])
    assert op.growth(plant) == pytest.approx(1.05**0.5)
    recovering = op.TimeVarying([[[0.1]]] * 400 + [[[10.1]]] * 400, 1, 1)
    assert not op.short_time_stable(recovering, 800, initial=1, bound=2)


def test_what_is_not_proved_reads_as_neither_yes_nor_no():
    marginal = lmigen.periodic(lmigen.System(A="[0.6 0.8; -0.8 0.6]", B=[1, 0], C=[[1, 0]]))
    assert {key: marginal.to_json()[key] for key in ("stable", "verdict", "proved")} == {
        "stable": False,
        "verdict": "undecided",
        "proved": False,
    }
    assert marginal.cells()["stable"].startswith("undecided")
    assert marginal.cells()["2-norm"] == "unknown"
    large = lmigen.periodic(lmigen.System(A=0.5, Ad=0.2), h=150)
    assert (large.stable, large.proved, large.cells()["stable"]) == (True, False, "yes (in floating point, not proved)")


def test_the_printed_growth_never_contradicts_the_verdict():
    for A, text in (("1 - 1e-9", "0.999999999"), ("1 + 1e-9", "1.000000001")):
        assert lmigen.periodic(lmigen.System(A=A)).cells()["growth per step"] == text
    assert lmigen.periodic(lmigen.System(A="[0 1.1 0; 0 0 1.1; 1.1 0 0]")).verdict == "unstable"
    assert lmigen.periodic(lmigen.System(A="[0.1 0.1; -0.1 -0.1]")).growth == 0


@pytest.mark.parametrize("scale", [1e-40, 1e-20, 1e20, 1e40])
def test_norms_do_not_depend_on_the_units_of_the_states(scale):
    A, B, C = np.array([[0.5, 0.3], [0, 0.2]]), np.array([[0.0], [1]]), np.array([[1.0, 0]])
    units = np.array([scale, 1])
    plain, scaled = op.TimeVarying(A, B, C), op.TimeVarying(A * units[:, None] / units, B * units[:, None], C / units)
    for measure in (op.growth, op.norm2, op.norm_inf):
        assert measure(scaled) == pytest.approx(measure(plain), rel=1e-6)
    assert [op.small_gain(scaled * gain) for gain in (1.33, 1.34)] == [True, False]


def test_a_period_that_forgets_its_start_still_has_a_norm():
    one_step_late = op.TimeVarying(A=0, B=1, C=3)
    assert op.norm2(one_step_late) == pytest.approx(3)
    assert not op.small_gain(one_step_late)
    # The only way from input to output leads from the end of one long period into the next.
    across = op.TimeVarying(A=0.1, B=[[[0]]] * 99 + [[[1]]], C=[[[5]]] + [[[0]]] * 99)
    assert op.norm2(across) == pytest.approx(5)


def test_a_swing_that_the_output_does_not_show():
    hidden = switching(["0.5", "4"], ["0.5", "0.2"], 300, np.eye(2, dtype=object), B=[1, 1], C=[[1, 0]])
    assert op.norm2(op.from_system(hidden)) == pytest.approx(2)
    seen = lmigen.periodic(switching(["0.5", "4"], ["0.5", "0.2"], 300, MIXING, B=[1, 1], C=[[1, 0]]))
    assert seen.stable
    assert {seen.cells()[key] for key in ("2-norm", "norm margin", "gain margin")} == {"beyond floating point"}


def test_a_norm_that_rounding_changes_is_refused():
    # The input moves only the direction that decays, so the true norm is 2; in floats it leaks into the other one.
    plant = op.from_system(switching(["0.5", "2.1"], ["0.5", "0.3"], 60, MIXING, B=[1, 1], C=[[1, 0]]))
    assert not op.small_gain(plant * 0.51)
    for measure in (op.norm2, op.norm_inf, op.gain_margin):
        with pytest.raises(lmigen.InputError, match=r"rounding|beyond floating point"):
            measure(plant)


@pytest.mark.parametrize("seed", range(10))
def test_the_verdict_agrees_with_exact_products(seed):
    random = np.random.default_rng(seed)
    first = [Fraction(int(value), 8) for value in random.integers(1, 30, 2)]
    products = [Fraction(int(value), 100) for value in random.choice([60, 90, 99, 101], 2)]
    basis = np.diag([Fraction(10) ** int(random.integers(-25, 25)), 1]) @ MIXING
    second = [product / factor for product, factor in zip(products, first, strict=True)]
    result = lmigen.periodic(switching(first, second, int(random.integers(1, 900)), basis))
    assert (result.stable, result.proved) == (max(products) < 1, True)
    assert result.growth == pytest.approx(math.sqrt(max(products)))
