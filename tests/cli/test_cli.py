import pytest
from helpers import CLASSIC

import lmigen


def test_list(cli):
    assert {"jensen", "wirtinger"} <= {row["name"] for row in cli("list", "--json").json["rows"]}
    assert "h1 h2" in cli("list").out


def test_derive_writes_a_file(cli, tmp_path):
    assert cli("derive", "jensen", "--format", "python", "-o", tmp_path / "mine.py").status == 0
    assert "def constraints(" in (tmp_path / "mine.py").read_text()


def test_exit_status_follows_the_verdict(cli):
    yes, no = (cli("check", CLASSIC, "jensen", "h1=1", f"h2={h2}", "--json") for h2 in (17, 18))
    assert (yes.status, yes.json["verdict"], yes.json["settings"]) == (0, "certified", {"h1": 1, "h2": 17})
    assert (no.status, no.json["verdict"]) == (1, "infeasible")


def test_lists_and_ranges_make_a_table(cli):
    run = cli("check", CLASSIC, "jensen", "h1=1,3", "h2=17..18", "--json")
    assert [row["verdict"] for row in run.json["rows"]] == ["certified", "infeasible"] * 2


def test_a_search_saves_a_certificate_for_each_row(cli, tmp_path):
    cli("search", CLASSIC, "jensen", "--max", "h2", "h1=1,13", "--certificate", tmp_path / "proof.json")
    assert "1 <= h(k) <= 17" in lmigen.verify(tmp_path / "proof-h1=1.json").conclusion
    assert "13 <= h(k) <= 22" in lmigen.verify(tmp_path / "proof-h1=13.json").conclusion


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("check jensen h1=3 h2=2", "needs h1 <= h2"),
        ("check jensen h1=-1 h2=2", "needs 0 <= h1"),
        ("check jensen h1=1.5 h2=2", "h1 must be a whole number"),
        ("check jensen h1=nan h2=2", "not a finite"),
        ("check jensen h1=1", "needs a value for h2"),
        ("check jensen h1=1 h2=2 h3=3", "unknown setting 'h3'"),
        ("check jensen h=1 h2=2", "not both"),
        ("check jensen h1=1 h1=2", "set twice"),
        ("check jensen h1 h2=2", "expected NAME=VALUE"),
        ("check jensen h1=5..1 h2=9", "must go upwards"),
        ("check wirtiner h=1", "did you mean wirtinger?"),
        ("check missing.py h=1", "no such template"),
        ("check jensen h=1 --solver OSQP", "unknown semidefinite solver"),
        ("check jensen h=1 --certificate no/such/folder.json", "cannot write"),
        ("search jensen h1=1", "exactly one of"),
        ("search jensen --max h3 h1=1", "unknown setting"),
        ("search jensen --max h2", "needs a value for h1"),
        ("search jensen --max h2 h1=0.5", "whole number"),
        ("search jensen --scan h2=5 h1=1", "expected a range"),
    ],
)
def test_bad_input_gets_one_line(cli, arguments, words):
    command, *rest = arguments.split()
    assert cli(command, CLASSIC, *rest).refused(words)


def test_a_missing_file(cli):
    assert cli("check", "missing.toml", "jensen", "h=1").refused("missing.toml", "No such file")
