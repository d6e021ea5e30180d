"""Verdicts that depend on neither the unit of time nor the ratio of the plant's time scales."""

from fractions import Fraction

import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES, ROOT
from scipy.linalg import block_diag

import lmigen
from lmigen.runtime.solvers import attempts, long_integers, magnifying

FAULTS = ROOT / "tests" / "cases" / "faults"
TINY = Fraction(1, 10**8)
BENCHMARK = np.array([[-2, 0], [0, Fraction("-0.9")]]), np.array([[-1, 0], [-1, -1]], dtype=object)


def mixed(*matrices, seed=0):
    """The matrices in coordinates that no mode is aligned with. The change and its inverse are integer matrices."""
    size, random = len(matrices[0]), np.random.default_rng(seed)
    upper, lower = (np.eye(size) + np.triu(random.choice([-1, 1], (size, size)), 1) for _ in range(2))
    change = upper @ lower.T if seed else upper @ upper.T
    forth, back = (np.rint(matrix).astype(int).astype(object) for matrix in (change, np.linalg.inv(change)))
    return [forth @ np.array(matrix, dtype=object) @ back for matrix in matrices]


def continuous(A, Ad, unit=1, **others):
    """The plant, with time counted in units of that many seconds."""
    scaled = (np.array(matrix, dtype=object) * Fraction(unit) for matrix in (A, Ad))
    return lmigen.System(*(matrix.tolist() for matrix in scaled), time="continuous", **others)


def behind_a_lag(A, Ad, lag):
    """The delayed term passes a first-order lag. As the lag shrinks, the plant tends to the one given."""
    one, zero = np.eye(len(A), dtype=int), np.zeros(np.shape(A), dtype=int)
    undelayed = np.block([[np.array(A), one], [zero, one * (-1 / lag)]])
    return undelayed, np.block([[zero, zero], [np.array(Ad) / lag, zero]])


def verdicts(system, criterion, name, values, **settings):
    return [lmigen.check(system, criterion, **settings, **{name: value}).verdict for value in values]


BOTH = ["certified", "infeasible"]


@pytest.mark.parametrize("solver", [None, "clarabel"])
def test_a_fast_pole_is_certified(solver):
    assert lmigen.check(FAULTS / "fast-pole.toml", "wirtinger", h=1.4, solver=solver)


@pytest.mark.parametrize("e", [1e-6, 1e-8])
def test_behind_a_fast_lag_each_order_certifies_more(e):
    limits = {0: (1.414, 1.415), 1: (1.567, 1.568), 2: (1.5707, 1.5709)}
    for order, values in limits.items():
        assert verdicts(FAULTS / "fast-lag.toml", "bessel", "h", values, order=order, e=e) == BOTH


def test_a_search_behind_a_fast_lag():
    [bound] = lmigen.search(FAULTS / "fast-lag.toml", "bessel", maximize="h", order=1, tolerance=1e-3)
    assert (bound.value, bound.stopped_by) == (pytest.approx(1.567, abs=2e-3), "infeasible")


def test_followers_reach_the_limit_of_one():
    one = lmigen.search(continuous([[0]], [[-1]]), "wirtinger", maximize="h")[0].value
    assert one == pytest.approx(1.567, abs=1e-3)
    assert verdicts(FAULTS / "followers.toml", "wirtinger", "h", [one, 1.568]) == BOTH


def test_followers_in_other_coordinates():
    chain = mixed(np.zeros((3, 3), dtype=int), np.eye(3, k=-1, dtype=int) - np.eye(3, dtype=int))
    assert verdicts(continuous(*chain), "wirtinger", "h", [1.567, 1.568]) == BOTH


@pytest.mark.parametrize("seed", range(6))
def test_neither_stiffness_nor_the_unit_of_time_changes_a_verdict(seed):
    """A random scalar plant gives the limit. Then it gets a fast lag, other coordinates and another unit of time."""
    random = np.random.default_rng(seed)
    A, Ad = ([[Fraction(int(random.integers(*ends)), 10)]] for ends in ((-5, 3), (-20, -9)))
    trials = [("jensen", "h2", {"h1": 0}), ("wirtinger", "h", {}), ("bessel", "h", {"order": 2})]
    criterion, name, others = trials[seed % 3]
    limit = Fraction(lmigen.search(continuous(A, Ad), criterion, maximize=name, tolerance=1e-3, **others)[0].value)
    for lag in (Fraction(1, 10 ** int(random.integers(4, 8))), TINY):
        unit = [Fraction(1, 10**6), 1, 3600][random.integers(3)]
        plant = continuous(*mixed(*behind_a_lag(A, Ad, lag), seed=seed), unit)
        delays = [limit * Fraction(share) / unit for share in ("0.99", "1.01")]
        assert verdicts(plant, criterion, name, delays, **others) == BOTH, (lag, unit)


@pytest.mark.parametrize("unit", [Fraction(1, 10**6), 3600])
def test_goals_in_another_unit_of_time(unit):
    def plant(unit):
        return continuous(*BENCHMARK, unit, B=[[unit], [unit]], C=[[1, 1]])

    shares = Fraction("0.99"), Fraction("1.01")
    decay = Fraction(lmigen.search(plant(1), "jensen", maximize="decay", h=1, tolerance=1e-3)[0].value)
    gamma = Fraction(lmigen.search(plant(1), "jensen", minimize="gamma", h=1, tolerance=1e-3)[0].value)
    delay = 1 / Fraction(unit)
    assert verdicts(plant(unit), "jensen", "decay", [decay * share * unit for share in shares], h=delay) == BOTH
    assert verdicts(plant(unit), "jensen", "gamma", [gamma / share for share in shares], h=delay) == BOTH


@pytest.mark.parametrize(("criterion", "limit"), [("jensen", "2.066"), ("wirtinger", "2.318")])
def test_a_finely_sampled_plant_has_the_limit_of_the_continuous_one(criterion, limit):
    A, Ad = mixed(np.eye(2, dtype=int) + BENCHMARK[0] * TINY, BENCHMARK[1] * TINY)
    delays = [int((Fraction(limit) + Fraction(offset)) / TINY) for offset in ("-0.004", "0.004")]
    assert verdicts(lmigen.System(A.tolist(), Ad.tolist()), criterion, "h2", delays, h1=10**8) == BOTH


def test_a_stiff_certificate_is_for_the_system_as_given(tmp_path):
    A, Ad = mixed(*behind_a_lag([[0]], [[-1]], TINY))
    result = lmigen.check(continuous(A, Ad), "wirtinger", h=1.56)
    assert result.variables.keys() == lmigen.check(continuous(*BENCHMARK), "wirtinger", h=1).variables.keys()
    assert (result.certificate.model.closed["A"][0] == A).all()
    result.certificate.save(tmp_path / "proof.json")
    assert lmigen.verify(tmp_path / "proof.json")


@pytest.mark.parametrize("rate", [TINY, 1, 1 / TINY])
def test_an_unstable_mode_of_any_speed_is_infeasible(rate):
    plant = continuous(*mixed([[rate, 0], [0, -1]], [[0, 0], [0, Fraction(1, 2)]]))
    assert lmigen.check(plant, "wirtinger", h=1).verdict == "infeasible"


def test_where_the_precise_table_does_not_fit_nothing_false_is_said(monkeypatch):
    monkeypatch.setattr(magnifying, "_TABLE_BUDGET", 0)
    plant = continuous(*mixed(*behind_a_lag([[0]], [[-1]], TINY)))
    inside, outside = verdicts(plant, "wirtinger", "h", [1.56, 1.58])
    assert inside != "infeasible"
    assert outside != "certified"
    assert lmigen.check(continuous(*mixed(*behind_a_lag([[0]], [[-1]], TINY * 100))), "wirtinger", h=1.5)


def test_a_check_that_runs_out_of_rounds_is_undecided(monkeypatch):
    monkeypatch.setattr(magnifying, "_affordable_rounds", lambda _: 1)
    plant = continuous(*mixed(*behind_a_lag([[0]], [[-1]], TINY)))
    assert lmigen.check(plant, "wirtinger", h=1.56).verdict == "undecided"


@pytest.mark.parametrize("digits", [13, 15, 25])
@pytest.mark.parametrize("criterion", ["finsler", "finsler-dual", "delay-range"])
def test_a_slow_mode_that_shows_in_no_term_is_seen(criterion, digits):
    plant = lmigen.System([[1 - Fraction(1, 10**digits)]], [[0]])
    assert lmigen.check(plant, criterion, h1=1, h2=2)


@pytest.mark.parametrize("criterion", ["design-dual", "design-direct"])
def test_a_gain_is_found_for_a_slow_unstable_mode(criterion):
    """The input reaches the slow mode through the fast one. In the modes' coordinates, B is (0, 1)."""
    A, Ad = mixed([[1 + TINY, TINY], [0, Fraction(1, 2)]], [[TINY / 10, 0], [0, Fraction(1, 10)]])
    assert lmigen.design(lmigen.System(A.tolist(), Ad.tolist(), B=[[1], [1]]), criterion=criterion, h1=1, h2=3)


FAST_PARTS = {
    "lightly damped oscillation": {"A": [[-1, 1 / TINY], [-1 / TINY, -1]]},
    "delayed fast mode": {"A": [[-1 / TINY]], "Ad": [[1 / TINY / 2]]},
    "neutral fast mode": {"A": [[-1 / TINY]], "An": [[Fraction(1, 5)]]},
}


@pytest.mark.parametrize("name", FAST_PARTS)
def test_a_stable_fast_part_leaves_the_limit_of_the_slow_one(name):
    slow, fast = {"A": Fraction(-1, 2), "Ad": -1, "An": 0}, FAST_PARTS[name]
    zero = np.zeros(np.shape(fast["A"]), dtype=object)
    A, Ad, An = mixed(*(block_diag(np.array([[slow[key]]], dtype=object), fast.get(key, zero)) for key in slow))
    limit = lmigen.search(continuous([[slow["A"]]], [[-1]]), "wirtinger", maximize="h", tolerance=1e-3)[0].value
    plant = continuous(A, Ad, 1000, **({"An": An.tolist()} if An.any() else {}))
    assert verdicts(plant, "wirtinger", "h", [0.98 * limit / 1000, 1.02 * limit / 1000]) == BOTH


def test_a_sweep_file_keeps_long_decimals(tmp_path, monkeypatch):
    plant = continuous(*mixed(*behind_a_lag([[0]], [[-1]], TINY)))
    [first] = lmigen.check_table(plant, "wirtinger", h=[1.56], output=tmp_path / "sweep.jsonl")
    monkeypatch.setattr(attempts.Attempts, "solutions", pytest.fail)
    [again] = lmigen.check_table(plant, "wirtinger", h=[1.56], output=tmp_path / "sweep.jsonl")
    exact = again.certificate.variables["P"]
    assert (exact == first.certificate.variables["P"]).all()
    assert max(entry.numerator for entry in exact.flat) > 10**20
    assert (again.variables["P"] == exact.astype(float)).all()


def test_scales_beyond_the_deepest_look_are_undecided():
    result = lmigen.check(continuous(*mixed(*behind_a_lag([[0]], [[-1]], TINY**5))), "wirtinger", h=1.5)
    assert result.verdict == "undecided"


def test_a_witness_spares_a_large_unstable_plant_the_closer_look(monkeypatch):
    monkeypatch.setattr(attempts, "magnified", pytest.fail)
    A, Ad = mixed(np.diag([1, -1, -2, -3, -4, -5]), np.eye(6, dtype=int) * Fraction(1, 10))
    assert lmigen.check(continuous(A, Ad), "wirtinger", h=1e-6).verdict == "infeasible"


def test_ordinary_problems_need_one_run(monkeypatch):
    monkeypatch.setattr(attempts, "magnified", pytest.fail)
    monkeypatch.setattr(attempts.Posed, "free_of_units", pytest.fail)
    assert verdicts(CLASSIC, "wirtinger", "h2", [20, 21], h1=1) == BOTH
    assert verdicts(EXAMPLES / "scaled-pair.toml", "finsler", "h2", [9, 10], h1=2, s=1) == BOTH


def test_products_of_long_integers_are_exact():
    random = np.random.default_rng(0)
    integers = np.array([[int.from_bytes(random.bytes(20), signed=True) for _ in range(3)] for _ in range(40)], object)
    [matrix] = long_integers.short_integers([random.normal(size=(5, 40))])
    digits = long_integers.carried(long_integers.digits_of(integers, 9)[::-1], 20)
    product = long_integers.carried((matrix @ digit for digit in reversed(digits)), 20)
    found = sum(digit.astype(int).astype(object) << (long_integers.BITS * k) for k, digit in enumerate(product[::-1]))
    assert (found == matrix.astype(int).astype(object) @ integers).all()
