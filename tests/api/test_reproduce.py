"""The papers' values, and the notebook."""

import subprocess
from shutil import which

import nbclient
import nbformat
import pytest
from helpers import CLASSIC, EXAMPLES, derived

import lmigen
from lmigen.papers import leite
from lmigen.papers.values import compared
from lmigen.runtime.output.notebook import sentence


@pytest.mark.parametrize(
    ("paper", "same", "explained"), [("seuret", 18, 1), ("leite", 12, 3), ("jbara", 3, 0), ("orlowski", 10, 6)]
)
def test_no_difference_is_unexplained(cli, paper, same, explained):
    run = cli("reproduce", paper, "--json")
    rows = run.json["rows"]
    assert (run.status, sorted(row["status"] for row in rows)) == (0, ["explained"] * explained + ["same"] * same)
    assert sum(bool(row["reason"]) for row in rows) == explained


def test_a_reason_explains_one_value_only(cli, monkeypatch):
    found = [
        compared("item", "1.50", value, ("1.3", "why")).status for value in (1.509, 1.33, 1.52, None, float("nan"))
    ]
    assert found == ["same", "explained", *["unexplained"] * 3]
    monkeypatch.setattr(leite, "values", lambda: [compared("item", "13", 10, ("9", "why"))])
    run = cli("reproduce", "leite")
    assert (run.status, run.out.splitlines()[-1]) == (1, "0 values agree, 0 differences are explained, 1 are not.")
    assert cli("reproduce", "suret").refused("did you mean seuret")


def test_figures_are_drawn_on_request(tmp_path):
    [path] = lmigen.reproduce("jbara", figures=tmp_path / "new").figures
    assert path.read_bytes().startswith(b"\x89PNG")


def test_the_notebook_runs_and_shows_mathematics(tmp_path):
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [cell.outputs[-1].data["text/markdown"] for cell in notebook.cells if cell.cell_type == "code"]
    expected = [r"A_{d} = \begin{bmatrix} -0.1 & 0", r"\Phi_{11} &=", "$$P = ", "| 13 | 24 |", r"$1 \le h(k) \le 20$"]
    assert [part in text for part, text in zip(expected, shown, strict=True)] == [True] * 5


def test_words_stay_words():
    assert sentence("a_b $x$ <i> with 0 <= h(t) <= 1.5.") == r"a\_b \$x\$ \<i\> with $0 \le h(t) \le 1.5$."


@pytest.mark.skipif(not which("pdflatex"), reason="needs pdflatex")
def test_the_formulas_of_a_notebook_are_valid_latex(tmp_path):
    shown = [derived(name) for name in ("wirtinger", "jensen-continuous", "design-dual")]
    shown += [lmigen.check(CLASSIC, "jensen", h1=1, h2=3), lmigen.design(EXAMPLES / "plant.toml", h1=1, h2=3)]
    parts = [item._repr_markdown_() for item in shown]
    parts += [shown[0].functional._repr_latex_(), shown[0]["Psi"]._repr_latex_()]
    body = "\n\n".join(parts)
    (tmp_path / "a.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{amsmath,amssymb}}\\begin{{document}}\n{body}\n\\end{{document}}"
    )
    assert subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True).returncode == 0
