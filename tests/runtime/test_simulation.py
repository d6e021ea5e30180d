import csv
import io

import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES

import lmigen


def test_a_trajectory_by_hand():
    system = lmigen.System(A=0.5, Ad=1, B=2, K=-0.5, Kd=0.25)
    [run] = lmigen.simulate(system, steps=3, delays=[2, 0], initial=[[4], [2], [1]]).runs
    assert run.states.ravel().tolist() == [1, 5.5, 5.5, -1.25]
    assert run.inputs.ravel().tolist() == [0.5, -1.375, -2.5, 0.3125]


def test_periodic_delays_grow_at_the_known_rate():
    [run] = lmigen.simulate(EXAMPLES / "sawtooth.toml", steps=1000, delays=[1, 1, 2, 3, 4]).runs
    assert abs(run.states[1000, 0] / run.states[500, 0]) ** (1 / 500) == pytest.approx(1.00634, abs=1e-5)


def test_random_delays_are_seeded_and_in_range(cli):
    first, again, other = (cli("simulate", CLASSIC, "h1=2", "h2=5", "--seed", seed).out for seed in (1, 1, 2))
    assert first == again != other
    assert {row["h"] for row in csv.DictReader(io.StringIO(first))} == {"2", "3", "4", "5"}


def test_at_and_between_vertices():
    keys = {"vertex": [{"A": 0.2}, {"A": 0.7}], "uncertainty": "constant"}

    def second(**options):
        return [run.states[2, 0] for run in lmigen.simulate(lmigen.System(**keys), **options).runs]

    assert second() == pytest.approx([0.04, 0.49])
    assert second(vertices=[1, 2]) == second(weights=lambda k: [1 - k % 2, k % 2]) == pytest.approx([0.14])
    assert second(weights=[0.4, 0.6]) == pytest.approx([0.25])


def test_an_exploding_run_stops(cli, tmp_path):
    (tmp_path / "a.toml").write_text("A = 1e30")
    assert np.isfinite(cli("simulate", tmp_path / "a.toml", "--json").json["runs"][0]["x1"]).all()


def test_output_formats(cli, tmp_path):
    starts = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF", "csv": b"run,k,x1,x2,w1,w2,h\n"}
    options = [item for ending in starts for item in ("-o", tmp_path / f"a.{ending}")]
    assert cli("simulate", EXAMPLES / "drifting-plant.toml", "h1=0", "h2=3", "--steps", 10, *options).status == 0
    assert all((tmp_path / f"a.{ending}").read_bytes().startswith(start) for ending, start in starts.items())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "give either a constant delay"),
        ("h1=1 h2=2 --delays 1,3", "from 1 to 2"),
        ("--delays 1.5", "whole numbers"),
        ("h=1 --initial 1", "2 finite entries"),
        ("h=1 --vertices 3", "from 1 to 2"),
        ("h=1 --weights 0.5,0.6", "add up to 1"),
        ("h=1 --steps 0", "steps must be"),
        ("h=1,2", "single value"),
        ("h=1 -o a.bmp", "must end in"),
    ],
)
def test_bad_input(cli, arguments, words):
    assert cli("simulate", EXAMPLES / "scaled-pair.toml", *arguments.split()).refused(words)
