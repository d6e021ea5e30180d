import csv
import io
import runpy

import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES, ROOT, growth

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
