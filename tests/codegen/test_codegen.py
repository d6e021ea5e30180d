import os
import shutil
import subprocess
import sys
from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy as sp
from helpers import CLASSIC, EXAMPLES, derived

import lmigen
from lmigen.codegen import cache, regenerate
from lmigen.codegen.python import python_module
from lmigen.generated import wirtinger
from lmigen.symbolic import VaryingDelay
from lmigen.symbolic.checks.sampling import random_matrix
from lmigen.symbolic.checks.values import Values
from lmigen.symbolic.notation import n

delay, h1, h2 = VaryingDelay().h.value, VaryingDelay().h1, VaryingDelay().h2
MIDPOINT = EXAMPLES / "templates" / "midpoint.py"
SMALL = """
from lmigen.symbolic import *
from lmigen.symbolic.notation import *
V = quad(symmetric("P"), x(k)) + Sum(quad(symmetric("Q"), x(i)), (i, k - ConstantDelay().h, k - 1))
criterion = derive(V, along=ConstantDelay())
"""


@pytest.mark.parametrize(("template", "options"), regenerate.targets(), ids=lambda value: getattr(value, "stem", value))
def test_generated_is_not_stale(template, options):
    name, text = regenerate.module_file(template, options)
    assert (regenerate.TARGET / name).read_text(encoding="utf-8") == text, "run `make generate`"


def test_generated_holds_nothing_else():
    names = {cache.variant_name(template.stem, options) for template, options in regenerate.targets()}
    assert {path.stem for path in regenerate.TARGET.glob("*.py")} == names | {"__init__", "description", "support"}
    assert (regenerate.TARGET / "__init__.py").read_text(encoding="utf-8") == regenerate.catalogue()


def test_output_does_not_depend_on_the_hash_seed():
    code = f"import lmigen; print(lmigen.export({str(MIDPOINT)!r}, 'python'), end='')"
    other = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": "7"}, text=True)
    assert other == python_module(derived(MIDPOINT))


@pytest.mark.parametrize("name", ["jensen", "wirtinger", MIDPOINT])
def test_generated_code_equals_the_derivation_exactly(name):
    criterion, random = derived(name), Random(1)
    values = Values({n: sp.Integer(2), h1: sp.Integer(4), h2: sp.Integer(11)})
    values.matrices = {symbol: random_matrix(symbol, values, random) for symbol in criterion.data + criterion.variables}
    arrays = {symbol.name: as_fractions(matrix) for symbol, matrix in values.matrices.items()}
    built = cache.as_module(python_module(criterion)).structure(arrays["A"], arrays["Ad"], h1=4, h2=11).inequalities
    expected = [
        values.at({delay: end.xreplace(values.scalars)}).inequality(inequality)
        for inequality in criterion.inequalities
        for end in (inequality.spans[0][1:] if inequality.spans else [h1])
    ]
    for inequality, matrix in zip(built, expected, strict=True):
        products = [w * L.T @ arrays[X] @ (L if R is None else R) for w, L, X, R in inequality.terms]
        total = sum(M if term.right is None else M + M.T for M, term in zip(products, inequality.terms, strict=True))
        assert (total == as_fractions(matrix)).all()


def as_fractions(matrix):
    return np.array([[Fraction(str(entry)) for entry in row] for row in matrix.to_list()], dtype=object)


def test_a_generated_module_stands_alone(tmp_path):
    lmigen.export("wirtinger", "python", path=tmp_path / "mine.py")
    program = """
import sys, cvxpy as cp, mine
for a in (0.8, 1.8):
    variables, lmis = mine.constraints([[a, 0], [0.05, 0.9]], [[-0.1, 0], [-0.2, -0.1]], h1=1, h2=20, margin=1)
    problem = cp.Problem(cp.Minimize(cp.trace(variables["P"])), lmis)
    problem.solve(solver="CLARABEL")
    print(problem.status.split("_")[0])
assert not {"lmigen", "sympy"} & set(sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True).split() == [
        "optimal",
        "infeasible",
    ]
    assert "V(k) = quad(P" in wirtinger.__doc__
    assert "Phi < 0 at h = h1 and at h = h2" in wirtinger.__doc__


def test_a_generated_module_refuses_bad_input():
    with pytest.raises(ValueError, match="h1 <= h2"):
        wirtinger.structure(0.5, 0.1, h1=3, h2=2)
    with pytest.raises(ValueError, match="Ad must have the shape"):
        wirtinger.structure(np.eye(2), np.eye(3), h1=1, h2=2)


def test_a_template_is_cached_by_content(tmp_path):
    template, log = tmp_path / "mine.py", tmp_path / "runs"
    (tmp_path / "beside.py").write_text("")
    template.write_text(f"import beside\nopen({str(log)!r}, 'a').write('x')\n{SMALL}")
    runs = []
    for change in (None, None, template, tmp_path / "beside.py", None):
        if change:
            change.write_text(change.read_text() + "# edited\n")
        lmigen.check(CLASSIC, template, h=1)
        runs.append(len(log.read_text()))
    assert runs == [1, 1, 2, 3, 3]


def test_a_description_stays_text(tmp_path):
    template = tmp_path / "mine.py"
    description = 'a\\N """; raise SystemExit("escaped") #'
    template.write_text(f"{description!r}\n{SMALL}")
    module = cache.as_module(lmigen.export(template, "python"))
    assert module.ABOUT["summary"] == description
    assert module.__doc__.startswith(description)


def test_a_template_outside_the_repository_runs(cli, tmp_path):
    template = shutil.copy(MIDPOINT, tmp_path)
    assert "Phi2 < 0" in cli("derive", template).out
    assert cli("check", CLASSIC, template, "h1=1", "h2=20").status == 0
    assert cli("search", EXAMPLES / "slow-pole.toml", template, "--max", "h2", "h1=1", "--json").json["rows"][0][
        "value"
    ] in (15, 16)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("V = (", "line 1"),
        ("\nundefined", "line 2: NameError"),
        ("V = 1", "criterion = derive"),
        (SMALL.replace('"Q")', '"Q", 2 * n)'), "line 4"),
    ],
)
def test_a_broken_template_gets_one_line(cli, tmp_path, text, words):
    (tmp_path / "mine.py").write_text(text)
    assert cli("derive", tmp_path / "mine.py").refused(words)
