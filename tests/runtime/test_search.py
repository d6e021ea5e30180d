from fractions import Fraction

import pytest
from helpers import CLASSIC, EXAMPLES

import lmigen
from lmigen.runtime.search.extreme import Axis, extreme


def searched(verdict_of):
    axis = Axis("h", True, lambda value: lmigen.Result(lmigen.Verdict(verdict_of(value)), "Reason.", "", {}, 0))
    return extreme(axis, [Fraction(0)], Fraction(100), 1, {})


@pytest.mark.parametrize("hole", range(1, 20))
def test_an_undecided_probe_is_not_the_limit(hole):
    row = searched(lambda h: "undecided" if h == hole else "certified" if h <= 20 else "infeasible")
    assert (row.value, row.stopped_by) == (20, "infeasible")


def test_an_undecided_limit_is_reported():
    row = searched(lambda h: "certified" if h <= 20 else "undecided")
    assert (row.summary, row.stopped_by) == ("at least 20", "undecided")
    assert "undecided at h = 21. Reason." in row.note


def test_the_cap_reads_at_least():
    [row] = lmigen.search(lmigen.System(A=0.3, Ad=0.1), "jensen", maximize="h")
    assert (row.summary, row.stopped_by) == ("at least 1000", "cap")
    assert lmigen.search(CLASSIC, "jensen", maximize="h2", h1=1, cap=7)[0].summary == "at least 7"


def test_downwards():
    low, free = lmigen.search(CLASSIC, "jensen", minimize="h1", h2=[22, 10])
    assert (low.value, low.stopped_by, free.value, free.stopped_by) == (13, "infeasible", 0, "domain")
    assert free.note.startswith("h1 = -1 is not allowed: jensen needs 0 <= h1")


@pytest.mark.parametrize("start", [0.1, 3, -5, 0])
def test_real_parameters_in_both_directions(start):
    """With a delay of 1, x(k+1) = 0.5 x(k) + b x(k-1) is stable exactly for -1 < b < 0.5."""
    system = lmigen.System(A=0.5, Ad="b", parameters={"b": start})
    [high], [low] = (lmigen.search(system, "wirtinger", h=1, **{way: "b"}) for way in ("maximize", "minimize"))
    assert 0.4999 < high.value < 0.5
    assert -1 < low.value < -0.9998
    assert lmigen.check(system, "wirtinger", h=1, b=high.value)


def test_nothing_found(cli):
    run = cli("search", EXAMPLES / "sawtooth.toml", "jensen", "--max", "h2", "h1=30", "--json")
    assert (run.status, run.json["rows"][0]["value"]) == (1, None)


def test_a_scan_lists_separate_intervals():
    system = lmigen.System(A="a^2 - 3", Ad=0, parameters={"a": 0})
    [row] = lmigen.scan(system, "jensen", "a", (-3, 3, 0.5), h=0, tolerance=1e-3)
    assert [end for interval in row.intervals for end in interval] == pytest.approx(
        [-2, -(2**0.5), 2**0.5, 2], abs=3e-3
    )
    assert not row.exhaustive


def test_a_scan_over_delays(cli):
    row = cli("search", CLASSIC, "jensen", "--scan", "h2=0..19", "h1=3", "--json").json["rows"][0]
    assert (row["intervals"], row["value"], row["exhaustive"]) == ([[3, 17]], 17, True)


@pytest.mark.parametrize("second", [Fraction(1, 10**12), 10**12])
def test_the_unit_of_time_does_not_matter(second):
    """For dx/dt = -x(t-h), Jensen's inequality reaches sqrt(2), and with no delay the decay rate is 1."""
    system = lmigen.System(A=0, Ad=-1 / Fraction(second), time="continuous")
    [delay] = lmigen.search(system, "jensen", maximize="h", bracket=True)
    assert (delay.value / second, delay.unstable_from / second) == pytest.approx((2**0.5, 1.5708), rel=2e-4)
    assert lmigen.search(system, "jensen", maximize="decay", h=0)[0].value * second == pytest.approx(1, rel=2e-4)
