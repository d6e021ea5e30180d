import csv
import io
import runpy

import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES, FAULTS, ROOT, growth

import lmigen

SAWTOOTH, SLOW = EXAMPLES / "sawtooth.toml", EXAMPLES / "slow-pole.toml"


@pytest.mark.parametrize(("file", "h2", "rate"), [(SAWTOOTH, 4, 1.00634), (SLOW, 17, 1.000117)])
def test_witnesses(cli, tmp_path, file, h2, rate):
    run = cli("falsify", file, "h1=1", f"h2={h2}", "--json", "-o", tmp_path / "witness.json")
    assert (run.status, run.json["verdict"], run.json["stable_ranges"]) == (0, "unstable", [[1, h2]])
    A, Ad = (lmigen.load(file).model().floats(name)[0] for name in ("A", "Ad"))
    assert run.json["growth"] == pytest.approx(growth(A, Ad, run.json["delays"])) == pytest.approx(rate, abs=3e-6)
    assert 1 <= min(run.json["delays"]) <= max(run.json["delays"]) <= h2
    period = len(run.json["delays"])
    x = cli("simulate", file, "--witness", tmp_path / "witness.json", "--steps", 100 * period, "--json").json["runs"][
        0
    ][f"x{len(A)}"]
    assert abs(x[-1] / x[-1 - period]) ** (1 / period) == pytest.approx(run.json["growth"])


def test_no_witness_for_a_stable_or_marginal_system(cli):
    run = cli("falsify", CLASSIC, "h1=1", "h2=30", "--json")
    assert (run.status, run.json["verdict"], run.json["delays"]) == (1, "not found", None)
    assert not lmigen.falsify(lmigen.System(A="[0.6 0.8; -0.8 0.6]"))
    assert not lmigen.falsify(lmigen.System(A=0.3, Ad=0.7), h1=0, h2=5)


def test_all_stable_ranges():
    assert lmigen.falsify(SLOW, a=0.91, h1=0, h2=62).stable_ranges == [(0, 58)]
    assert lmigen.falsify(SAWTOOTH, h1=0, h2=12).stable_ranges == [(0, 7)]
    assert lmigen.falsify(lmigen.System(A=-0.6, Ad=0.45), h1=0, h2=4).stable_ranges == [(0, 0), (2, 2), (4, 4)]


def test_vertex_sequences_only_where_the_point_may_move():
    vertices = [{"A": "[0 1.2; 0 0]"}, {"A": "[0 0; 1.2 0]"}]
    moving = lmigen.falsify(lmigen.System(vertex=vertices))
    assert (moving.vertices, moving.growth) == ([1, 2], pytest.approx(1.2))
    assert not lmigen.falsify(lmigen.System(vertex=vertices, uncertainty="constant"))
    inside = lmigen.System(vertex=[{"A": "[0 3; 0 0]"}, {"A": "[0 0; 3 0]"}], uncertainty="constant")
    assert lmigen.falsify(inside).weights == [0.5, 0.5]


def test_a_periodic_system():
    assert lmigen.falsify(EXAMPLES / "four-modes.toml", dwell=2).growth == pytest.approx(1.26675, abs=1e-5)
    system = lmigen.System(mode=[{"A": 0.5, "Ad": -0.55}, {"A": 0.5, "Ad": -0.56}])
    witness = lmigen.falsify(system, h1=1, h2=4)
    assert np.abs(lmigen.simulate(system, witness=witness, steps=2000).runs[0].states[-10:]).max() > 1000


def test_the_bracket(cli):
    assert (
        "certified up to 15, unstable from 17" in cli("search", SLOW, "jensen", "--max", "h2", "h1=1", "--bracket").out
    )
    assert lmigen.search(SLOW, "jensen", maximize="h", a=0.91, bracket=True)[0].unstable_from == 59
    assert (
        lmigen.search(SLOW, "jensen", maximize="h2", h1=25, bracket=True)[0].bracket
        == "nothing certified, unstable from 25"
    )
    [row] = lmigen.search(
        lmigen.System(A="a", Ad=0.25, parameters={"a": 0.1}), "jensen", maximize="a", h=2, bracket=True
    )
    assert 0.7499 < row.value < 0.75 < row.unstable_from < 0.7501


def test_a_bracket_for_thousands_of_steps_has_a_witness():
    [row] = lmigen.search(FAULTS / "fine-steps.toml", "wirtinger", maximize="h", cap=5000, bracket=True)
    assert (row.unstable_from, row.bracket.split(", ")[1]) == (1571, "unstable at 1571")
    assert lmigen.search(FAULTS / "fine-steps.toml", "jensen", maximize="h", bracket=True)[0].unstable_from == 1571
    found = lmigen.falsify(FAULTS / "fine-steps.toml", h1=1565, h2=1575)
    assert (found.verdict, found.stable_ranges) == ("unstable", [(1565, 1570)])


def test_a_bracket_says_how_far_it_looked():
    ticks = []
    [row] = lmigen.search(
        lmigen.System(0.5, 0.2), "jensen", maximize="h", cap=5, bracket=True, progress=lambda *tick: ticks.append(tick)
    )
    assert row.bracket.endswith("no instability found up to 25")
    assert row.to_json()["unstable_side"]["looked_to"] == 25
    assert {(0, 20), (7, 20), (20, 20)} <= set(ticks)
    assert "not found up to 25" in str(lmigen.compare(lmigen.System(0.5, 0.2), ["jensen"], cap=5))


def test_a_long_range_that_clearly_decays_is_searched_once():
    ticks = []
    [row] = lmigen.search(
        FAULTS / "oscillator.toml",
        "wirtinger",
        maximize="h2",
        h1=15,
        bracket=True,
        progress=lambda *tick: ticks.append(tick),
    )
    assert row.bracket == "certified up to 76, no instability found up to 152"
    assert ticks == [(1, 1), (0, 8), (8, 8)]


def test_a_bracket_says_what_it_could_not_try():
    [row] = lmigen.search(lmigen.System(0.5, 0.01), "jensen", maximize="h2", h1=999, bracket=True, cap=1000)
    assert row.bracket.endswith("no instability found up to 2000 (only constant delays were tried)")
    periodic = lmigen.System(Ad=0.01, mode=[{"A": 0.5}, {"A": 0.4}])
    [row] = lmigen.search(periodic, "jensen", maximize="h", h=1000, bracket=True, cap=1000)
    assert "could not be looked for: falsify needs states times (delay + 1) <= 1000" in row.bracket
    assert "Only constant delays were tried" in lmigen.falsify(lmigen.System(0.5, 0.01), h1=1999, h2=2000).conclusion


def test_only_a_widening_range_is_unstable_from_a_value_on():
    [row] = lmigen.search(FAULTS / "even-odd.toml", "bessel", order=3, maximize="h", bracket=True)
    assert row.bracket.endswith("unstable at 3")
    assert lmigen.compare(FAULTS / "even-odd.toml", ["bessel"], order=3).cells()[-1][:2] == ["unstable at", "3"]
    [row] = lmigen.search(EXAMPLES / "pocket.toml", "bessel", minimize="h", bracket=True, tolerance=0.01)
    assert row.bracket.endswith("unstable at 0.10016826")
    [row] = lmigen.search(EXAMPLES / "continuous.toml", "jensen", maximize="h2", h1=0, bracket=True, tolerance=0.01)
    assert row.bracket.endswith("unstable from 6.1725814 (only constant delays were tried)")


def test_a_list_of_stable_delays_says_what_it_rests_on():
    assert str(lmigen.falsify(SAWTOOTH, h1=0, h2=12)).splitlines()[1].endswith("0..7 (in floating point)")
    box = lmigen.falsify(lmigen.System(vertex=[{"A": 0.1}, {"A": 0.2}], Ad=0.1), h=2)
    assert box.to_json()["ranges_caveat"] == "in floating point, at 5 fixed points of the polytope only"


@pytest.mark.parametrize("seed", range(6))
def test_long_constant_delays_agree_with_the_companion_matrix(seed):
    random, n = np.random.default_rng(seed), 1 + seed % 3
    A = 0.95 * np.eye(n) * (-1) ** seed + 0.02 * random.normal(size=(n, n))
    Ad = -0.06 * np.eye(n) + 0.02 * random.normal(size=(n, n))
    for h in (70, 71):
        found, rate = lmigen.falsify(lmigen.System(A, Ad), h=h), growth(A, Ad, [h])
        assert found.growth == pytest.approx(rate, abs=1e-9)
        assert bool(found) == (rate > 1) != bool(found.stable_ranges)


def test_compare(cli, tmp_path):
    outputs = [item for ending in ("md", "tex", "png") for item in ("-o", tmp_path / f"table.{ending}")]
    run = cli("compare", SAWTOOTH, "jensen", "bessel", "order=0,2", "h1=1,2", "--format", "csv", *outputs)
    head, *rows = csv.reader(io.StringIO(run.out))
    assert head == ["largest h2", "h1=1", "h1=2", "variables", "seconds"]
    assert [row[0] for row in rows] == ["jensen", "bessel order=0", "bessel order=2", "unstable from"]
    assert (rows[0][1], rows[0][3], rows[-1][1]) == ("2", "6", "4")
    assert (tmp_path / "table.md").read_text().splitlines()[2].startswith("| jensen | 2 |")
    assert "bessel order=2 & " in (tmp_path / "table.tex").read_text()
    assert (tmp_path / "table.png").read_bytes().startswith(b"\x89PNG")


def test_names_stay_text_in_a_table(tmp_path):
    (tmp_path / "=a|b_%.py").write_text("from lmigen.symbolic.templates.delay_range import criterion")
    table = lmigen.compare(lmigen.System(0.5, 0.2), [tmp_path / "=a|b_%.py"], h1=1, bracket=False)
    assert "\n'=a|b_%.py," in table.render("csv")
    assert r"=a\|b\_%.py" in table.render("markdown")
    assert r"=a\textbar{}b\_\%.py" in table.render("latex")


@pytest.mark.parametrize("seed", range(4))
def test_no_criterion_certifies_what_is_refuted(seed):
    outcome = runpy.run_path(str(ROOT / "benchmarks" / "soundness.py"))["examine"](seed)
    assert outcome.bounds
    assert outcome.refuted == []
