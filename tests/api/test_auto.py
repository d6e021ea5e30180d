"""The criterion `auto`."""

import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES

import lmigen


@pytest.mark.parametrize(
    ("system", "settings", "chosen"),
    [
        (CLASSIC, {"h1": 1, "h2": 20}, "wirtinger"),
        (CLASSIC, {"h1": 1, "h2": 22}, "bessel order=2"),
        (EXAMPLES / "continuous.toml", {"h": 6.1}, "bessel-continuous order=2"),
        (EXAMPLES / "two-delays.toml", {"h": 2, "g": 3}, "several-delays"),
        (EXAMPLES / "four-modes.toml", {"dwell": 4}, "periodic-lyapunov"),
        (EXAMPLES / "fast-switching.toml", {"eps": 0.05, "h": 20}, "averaging-delay"),
        (EXAMPLES / "fast-switching-undelayed.toml", {"eps": 0.05}, "averaging"),
        (lmigen.System(A="a", uncertain={"a": [-0.5, 0.9]}), {}, "lyapunov"),
        (lmigen.System(A=-1, time="continuous"), {}, "lyapunov-continuous"),
    ],
)
def test_it_picks_and_names_a_criterion(system, settings, chosen):
    result = lmigen.check(system, **settings)
    assert (result.verdict, result.criterion) == ("certified", chosen.split()[0])
    assert repr(result).endswith(f"Criterion: {chosen}")
    assert lmigen.verify(result.certificate)


def test_a_no_names_all_that_was_tried():
    result = lmigen.check(CLASSIC, "auto", h1=1, h2=23)
    assert (result.verdict, result.chosen) == ("infeasible", "wirtinger, bessel order=2")


@pytest.mark.parametrize("seed", range(4))
def test_it_is_never_weaker_than_wirtinger(seed):
    random = np.random.default_rng(seed)
    system = lmigen.System(A=0.6 * np.eye(2) + 0.1 * random.normal(size=(2, 2)), Ad=-0.45 * np.eye(2))
    auto, plain = (lmigen.search(system, name, maximize="h2", h1=0, cap=8)[0] for name in ("auto", "wirtinger"))
    assert auto.value >= plain.value


def test_the_criterion_may_be_left_out(cli, tmp_path):
    assert cli("check", CLASSIC, "h1=1", "h2=20", "--json").json["criterion"] == "wirtinger"
    words = ["search", CLASSIC, "h1=1", "--max", "h2", "--cap", 21, "-o", tmp_path / "sweep.jsonl"]
    first, again = cli(*words), cli(*words)
    assert "bessel order=2" in first.out
    assert again.out == first.out
    assert cli("check", CLASSIC, "h3=1").refused("unknown setting 'h3'")
    assert cli("check", CLASSIC).refused("needs a value for h1 and h2")
    assert cli("derive", "auto").refused("for a given system")
