"""Cached code follows everything that its template reads."""

import importlib
import sys

import pytest

import lmigen

TEMPLATE = """
from lmigen.symbolic import *
from lmigen.symbolic.notation import k, x
{reading}
c = coefficient("c", bound=R)
criterion = derive(quad(symmetric("P"), x(k)), along=NoDelay().perturbed(c(k) * x(k)), using=[SProcedure()])
"""
SYSTEM = lmigen.System(A=0.5)
READINGS = {
    "package": "from helping.bounds import R",
    "relative import": "from helping import R",
    "computed import": "R = __import__('help' + 'ing').R",
    "data file": "R = float(open(__file__.replace('template.py', 'helping/bounds.py')).read()[4:])",
}


def write(folder, reading, bound):
    (folder / "helping").mkdir(parents=True, exist_ok=True)
    (folder / "helping" / "__init__.py").write_text("from .bounds import R")
    (folder / "helping" / "bounds.py").write_text(f"R = {bound}")
    (folder / "template.py").write_text(TEMPLATE.format(reading=reading))
    return folder / "template.py"


@pytest.mark.parametrize("reading", READINGS.values(), ids=READINGS)
def test_an_edit_to_what_a_template_reads_is_seen(tmp_path, reading):
    """With |c| <= R, the system is stable exactly for R < 0.5."""
    assert lmigen.check(SYSTEM, write(tmp_path, reading, 0.45))
    assert not lmigen.check(SYSTEM, write(tmp_path, reading, 0.55))


@pytest.mark.parametrize("reading", ["package", "data file"])
def test_a_link_that_is_pointed_elsewhere_is_seen(tmp_path, reading):
    template, link = write(tmp_path, READINGS[reading], 0), tmp_path / "helping" / "bounds.py"
    for bound in (0.45, 0.55):
        (target := tmp_path / f"{bound}.txt").write_text(f"R = {bound}")
        link.unlink()
        link.symlink_to(target)
        assert bool(lmigen.check(SYSTEM, template)) == (bound < 0.5)


def test_a_copy_in_another_folder_has_its_own_helpers(tmp_path):
    assert lmigen.check(SYSTEM, write(tmp_path / "one", READINGS["package"], 0.45))
    assert not lmigen.check(SYSTEM, write(tmp_path / "two", READINGS["package"], 0.55))


def test_unchanged_helpers_are_not_run_again(tmp_path):
    reading = f"{READINGS['package']}\nopen({str(tmp_path / 'runs')!r}, 'a').write('x')"
    template = write(tmp_path, reading, 0.45)
    assert all(lmigen.check(SYSTEM, template) for _ in range(2))
    assert (tmp_path / "runs").read_text() == "x"


def test_a_module_in_memory_and_the_environment_count_too(tmp_path, monkeypatch):
    template = write(tmp_path, "import os, mine\nR = mine.R + float(os.environ['MORE'])", 0)
    (tmp_path / "mine.py").write_text("R = 0.25")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("MORE", "0.125")
    assert lmigen.check(SYSTEM, template)
    monkeypatch.setenv("MORE", "0.5")
    assert not lmigen.check(SYSTEM, template)
    try:
        importlib.import_module("mine").R = -0.25
        assert lmigen.check(SYSTEM, template)
    finally:
        del sys.modules["mine"]


def test_a_sweep_does_not_recall_a_no_for_other_helpers(tmp_path):
    sweep = tmp_path / "sweep.jsonl"
    assert not lmigen.check_table(SYSTEM, write(tmp_path, READINGS["package"], 0.55), output=sweep)
    assert lmigen.check_table(SYSTEM, write(tmp_path, READINGS["package"], 0.45), output=sweep)
