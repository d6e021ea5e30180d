"""Tables and maps in parallel, and sweeps that are interrupted and go on."""

import json
import os
import signal

import pytest
from helpers import CLASSIC, EXAMPLES
from threadpoolctl import threadpool_info

import lmigen
from lmigen.problem.problem import Problem
from lmigen.problem.settings import combinations
from lmigen.problem.sweep import Sweep
from lmigen.runtime.base.errors import Interrupted

GRID = {"h1": [1, 3], "h2": [10, 17, 18]}
VERDICTS = ["certified", "certified", "infeasible"] * 2


@pytest.fixture
def solved(monkeypatch):
    """The settings of every check that is solved in this process."""
    seen, check = [], Problem.check
    monkeypatch.setattr(Problem, "check", lambda self, at, warm=None: seen.append(at) or check(self, at, warm))
    return seen


def test_workers_give_the_same_table_in_order(solved):
    ticks = []
    table = lmigen.check_table(CLASSIC, "jensen", jobs=2, progress=lambda *tick: ticks.append(tick), **GRID)
    assert [row.verdict for row in table] == VERDICTS
    assert lmigen.verify(table[0].certificate)
    assert (solved, ticks[-1]) == ([], (6, 6))
    assert lmigen.search(CLASSIC, EXAMPLES / "templates/zero_equality.py", maximize="h2", h1=[3, 3], jobs=2).values == [
        22,
        22,
    ]


def test_workers_use_one_blas_thread():
    def threads(prober, row):
        return {pool["num_threads"] for pool in threadpool_info()}

    assert Sweep(jobs=2).run(Problem.of(CLASSIC, "jensen"), threads, combinations(GRID)) == [{1}] * 6


def test_a_dask_cluster_runs_the_same_sweep(solved):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        table = lmigen.check_table(CLASSIC, "jensen", scheduler=cluster.scheduler_address, **GRID)
    assert ([row.verdict for row in table], solved) == (VERDICTS, [])


def test_finished_points_survive_an_interrupt_and_a_cut_line(tmp_path, solved):
    def interrupt(done, total):
        if done == 4:
            raise KeyboardInterrupt

    path = tmp_path / "sweep.jsonl"
    with pytest.raises(KeyboardInterrupt):
        lmigen.check_table(CLASSIC, "jensen", jobs=1, output=path, progress=interrupt, **GRID)
    path.write_bytes(path.read_bytes()[:-20])
    solved.clear()
    assert [row.verdict for row in lmigen.check_table(CLASSIC, "jensen", jobs=1, output=path, **GRID)] == VERDICTS
    assert (len(solved), len(path.read_text().splitlines())) == (3, 7)


def test_finished_points_survive_a_killed_worker(tmp_path, solved):
    path = tmp_path / "sweep.jsonl"

    def fragile(prober, row):
        while row == {"h1": 3, "h2": 18}:
            if len(path.read_text().splitlines()) == 6:
                os.kill(os.getpid(), signal.SIGKILL)
        return prober.check(row)

    with pytest.raises(Interrupted, match="run the same command"):
        Sweep(jobs=2, output=path).run(Problem.of(CLASSIC, "jensen"), fragile, combinations(GRID))
    assert [row.verdict for row in lmigen.check_table(CLASSIC, "jensen", jobs=1, output=path, **GRID)] == VERDICTS
    assert solved == [{"h1": 3, "h2": 18}]


@pytest.mark.parametrize("goal", [["--max", "h2"], ["--scan", "h2=15..19"]])
def test_searches_and_scans_resume(cli, tmp_path, solved, goal):
    words = ["search", CLASSIC, "jensen", *goal, "h1=1,5", "--jobs", 1, "-o", tmp_path / "sweep.jsonl"]
    first = cli(*words)
    solved.clear()
    assert (cli(*words).out, solved) == (first.out, [])


def test_a_stored_yes_counts_only_with_its_proof(tmp_path):
    path = tmp_path / "sweep.jsonl"
    lmigen.check_table(CLASSIC, "jensen", output=path, h1=1, h2=[17])
    head, record = map(json.loads, path.read_text().splitlines())
    path.write_text(f"{json.dumps(head)}\n{json.dumps(record | {'at': {'h1': 1, 'h2': 40}})}\n")
    assert lmigen.check_table(CLASSIC, "jensen", output=path, h1=1, h2=[40])[0].verdict == "infeasible"


@pytest.mark.parametrize("text", ["my notes", '{"format": 1, "sweep": {"criterion": "wirtinger"}}\n'])
def test_another_file_is_refused_and_kept(cli, tmp_path, text):
    (path := tmp_path / "other").write_text(text)
    assert cli("check", CLASSIC, "jensen", "h1=1", "h2=1,2", "-o", path).refused("other")
    assert path.read_text() == text


def test_a_map_skips_impossible_points_and_is_drawn(cli, tmp_path):
    found = lmigen.stability_map(CLASSIC, "jensen", h1=[1, 18], h2=[17, 40])
    assert [row.verdict for row in found] == ["certified", "infeasible", "infeasible"]
    assert cli("check", CLASSIC, "jensen", "h1=1,18", "h2=17,40", "--plot", tmp_path / "map.png").status == 0
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    assert cli("check", CLASSIC, "jensen", "h1=1", "h2=17,40", "--plot", tmp_path / "map.png").refused("two settings")


def test_a_stored_no_with_no_clear_margin_is_tried_again(tmp_path):
    path, stiff = tmp_path / "sweep.jsonl", lmigen.System(A=-1e7, Ad=0, time="continuous")
    head = {"format": 1, "sweep": {"criterion": "wirtinger-continuous", "system_sha256": stiff.digest}}
    record = {"at": {"h": 1.4}, "verdict": "infeasible", "conclusion": "", "unknowns": 14, "margin": 1e-9}
    path.write_text(f"{json.dumps(head)}\n{json.dumps(record)}\n")
    assert lmigen.check_table(stiff, "wirtinger", output=path, h=[1.4])
