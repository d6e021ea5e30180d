import json
import shutil
import subprocess
import sys
from fractions import Fraction

import cvxpy
import flint
import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES

import lmigen
from lmigen.runtime.proof.definiteness import is_positive_definite
from lmigen.runtime.solvers import Solution, with_cvxpy


@pytest.fixture(scope="module")
def proof():
    return lmigen.check(CLASSIC, "wirtinger", h1=1, h2=20).certificate


def edited(proof, tmp_path, edit):
    table = proof.to_json()
    edit(table)
    (tmp_path / "proof.json").write_text(json.dumps(table))
    return tmp_path / "proof.json"


def test_verify_needs_no_solver_and_no_sympy(proof, tmp_path):
    proof.save(tmp_path / "proof.json")
    program = "import sys, lmigen; assert lmigen.verify('proof.json'); print({'cvxpy', 'sympy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True) == "set()\n"


@pytest.mark.parametrize(
    "edit",
    [
        lambda t: t["settings"].update(h2=21),
        lambda t: t["settings"].update(h1=30),
        lambda t: t["settings"].update(h2=19.5),
        lambda t: t["system"].update(A=[[1.2, 0], [0.05, 0.9]]),
        lambda t: t["system"].update(time="continuous"),
        lambda t: t.update(criterion="jensen"),
        lambda t: t["variables"].pop("X"),
        lambda t: t["variables"].update(Q1=[[1]]),
        lambda t: t["variables"].update(X=(1e6 * np.eye(4)).tolist()),
        lambda t: t["variables"]["Q1"][0].__setitem__(1, t["variables"]["Q1"][0][1] + 1e-12),
        lambda t: t.update(variables={name: (0 * np.array(value)).tolist() for name, value in t["variables"].items()}),
    ],
)
def test_a_tampered_certificate_is_invalid(cli, proof, tmp_path, edit):
    run = cli("verify", edited(proof, tmp_path, edit), "--json")
    assert (run.status, run.json["valid"]) == (1, False)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda t: t.update(format=99), "format 99"),
        (lambda t: t.pop("system"), "no key 'system'"),
        (lambda t: t.update(variables=[]), "wrong type"),
        (lambda t: t["variables"].update(Q1=[[float("nan")] * 2] * 2), "not a finite"),
    ],
)
def test_a_malformed_certificate_is_bad_input(cli, proof, tmp_path, edit, words):
    assert cli("verify", edited(proof, tmp_path, edit)).refused(words)


def test_a_certificate_never_runs_a_file(cli, proof, tmp_path):
    (tmp_path / "named.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert cli("verify", edited(proof, tmp_path, lambda t: t.update(criterion=str(tmp_path / "named.py")))).refused(
        "--template"
    )
    assert not (tmp_path / "ran").exists()


def test_a_certificate_from_a_template(cli, tmp_path, monkeypatch):
    template, file = shutil.copy(EXAMPLES / "templates" / "midpoint.py", tmp_path), tmp_path / "proof.json"
    cli("check", CLASSIC, template, "h1=1", "h2=5", "--certificate", file)
    assert cli("verify", file).status == 0
    monkeypatch.setenv("LMIGEN_CACHE", str(tmp_path / "elsewhere"))
    assert cli("verify", file).refused("--template")
    assert cli("verify", file, "--template", template).status == 0


def test_the_variables_are_in_the_units_of_the_system():
    from lmigen.generated import jensen

    system = lmigen.load(EXAMPLES / "classic-units.toml")
    found = lmigen.check(system, "jensen", h1=1, h2=10).variables
    A, Ad = (system.model().matrices[name].astype(float) for name in ("A", "Ad"))
    variables, matrices = jensen.expressions(jensen.structure(A, Ad, h1=1, h2=10))
    for name, variable in variables.items():
        variable.value = found[name]
    assert all(np.isfinite(np.linalg.cholesky(matrix.value)).all() for matrix in matrices)


def test_rounding_is_stated(tmp_path):
    result = lmigen.check(lmigen.System(A="exp(-1)", Ad=0.1), "jensen", h1=1, h2=2)
    result.certificate.save(tmp_path / "proof.json")
    assert "rounded" in result.conclusion
    assert "rounded" in lmigen.verify(tmp_path / "proof.json").conclusion


@pytest.mark.parametrize("shift", [Fraction(1, 10**40), 0, -Fraction(1, 10**40), Fraction(1), Fraction(-1, 2)])
def test_definiteness_is_exact_far_below_rounding(shift):
    singular = flint.fmpq_mat([[2, 3, 5], [3, 5, 8], [5, 8, 13]])
    identity = flint.fmpq_mat([[1, 0, 0], [0, 1, 0], [0, 0, 1]])
    assert is_positive_definite(singular + identity * flint.fmpq(*shift.as_integer_ratio())) == (shift > 0)


class PanicException(BaseException):
    pass


@pytest.mark.parametrize("error", [PanicException("index out of bounds"), cvxpy.SolverError("failed"), MemoryError()])
def test_a_solver_crash_is_undecided(monkeypatch, error):
    def crash(*arguments, **options):
        raise error

    monkeypatch.setattr(cvxpy.Problem, "solve", crash)
    result = lmigen.check(CLASSIC, "jensen", h1=1, h2=2, solver="clarabel")
    assert result.verdict == "undecided"
    assert type(error).__name__ in result.conclusion


def test_a_lying_solver_is_not_believed(monkeypatch):
    def lie(structure, *rest):
        return Solution("optimal", True, 0.5, {item.name: np.eye(*item.shape) for item in structure.variables})

    monkeypatch.setattr(with_cvxpy, "solve", lie)
    assert lmigen.check(EXAMPLES / "sawtooth.toml", "jensen", h1=1, h2=4, solver="clarabel").verdict == "undecided"


def test_another_solver():
    assert lmigen.check(CLASSIC, "jensen", h1=1, h2=5, solver="scs")
