"""The typed description of a generated module, and the two forms of such a module."""

import runpy
import shutil
import subprocess
import sys
from fractions import Fraction

import numpy as np

import lmigen
from lmigen.generated import averaging, jensen__gamma_1, wirtinger_continuous__rate_1
from lmigen.generated.description import Input, Point, Stacking

ALONE = """
import importlib.util, sys
sys.modules["lmigen"] = sys.modules["sympy"] = None
spec = importlib.util.spec_from_file_location("exported", sys.argv[1])
module = importlib.util.module_from_spec(spec)
spec.loader.exec_module(module)
print(module.DESCRIPTION.equation, module.ABOUT["system"], len(module.structure([[[0.5]], [[1.5]]]).inequalities))
"""


def test_an_export_stands_alone(tmp_path):
    lmigen.export("periodic-lyapunov", "python", path=tmp_path / "exported.py")
    printed = subprocess.check_output([sys.executable, "-c", ALONE, tmp_path / "exported.py"], text=True)
    assert printed == "x(k+1) = A x(k) periodic 4\n"


def test_a_committed_module_works_from_another_folder(tmp_path):
    copied = runpy.run_path(shutil.copy(averaging.__file__, tmp_path / "copied.py"))
    assert copied["DESCRIPTION"] == averaging.DESCRIPTION


def test_terms_and_outputs_are_evaluated_exactly():
    description = jensen__gamma_1.DESCRIPTION
    matrices = {name: np.array([[Fraction(1, place)]]) for place, name in enumerate(description.shapes, start=2)}
    sizes = description.sizes(matrices)
    [output] = description.outputs
    found = [
        (type(term), term.factor.at(matrices, {}, sizes)[0, 0], term.lag.at({"h": 7}))
        for term in (*description.terms, *output.terms)
    ]
    kinds, lags = [Point, Point, Input, Point, Input], [0, 7, 0, 0, 0]
    assert found == list(zip(kinds, (Fraction(1, place) for place in range(2, 7)), lags, strict=True))
    assert [matrix.name for matrix in description.matrices if matrix.optional] == ["Ad", "D"]


def test_a_rate_bound_is_a_function_of_the_settings():
    [delay] = wirtinger_continuous__rate_1.DESCRIPTION.delays
    assert (delay.low, delay.high, delay.least_rate) == ("h1", "h2", None)
    assert delay.greatest_rate.at({"rate": Fraction(1, 3)}) == Fraction(1, 3)


def test_a_side_condition_is_told_from_bad_settings():
    assert averaging.DESCRIPTION.stacking is Stacking.DECOMPOSITION
    assert [item.side_condition for item in averaging.unmet(eps=1, theta=2)] == [True]
    assert [item.side_condition for item in averaging.unmet(eps=0, theta=2)] == [False]
