"""A template outside the repository, with matrices, a dimension and delays of its own, through every export."""

import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import scipy.io

import lmigen
from lmigen.codegen import cache
from lmigen.codegen.summands import summands
from lmigen.generated.description import Lag, Neutral, Opaque, Point, Window
from lmigen.runtime.lmi.structure import adopt
from lmigen.symbolic import Dynamics, Integral, Sum, constant_delay, data, parameter
from lmigen.symbolic.notation import dx, i, k, s, t, theta, x, y

# The names L1, E1 and M are ones that generated code would like for itself.
DECLARED = '''"""Delayed channels."""
from lmigen.symbolic import *
from lmigen.symbolic.notation import *

q = dimension("q")
M, L1, E1, Atau = data("M"), data("L1", n, q), data("E1", q, n), data("Atau")
P, S, R, U, Z = symmetric("P"), symmetric("S", q), symmetric("R"), symmetric("U"), symmetric("Z")
v = signal("v", q)
'''
TEMPLATES = {
    "continuous": """
tau, lag = varying_delay("tau", rate=parameter("mu")), constant_delay("lag")
right = M * x(t) + L1 * E1 * x(t - tau(t)) + Atau * dx(t - lag) + M.T * Integral(x(s), (s, t - lag, t)) + L1 * v(t)
V = quad(P, x(t)) + Integral(quad(S, E1 * x(s)) + quad(Z, x(s)), (s, t - tau(t), t))
V += Integral(quad(U, dx(s)), (s, t - lag, t)) + lag * Integral(quad(R, x(s)), (s, t + theta, t), (theta, -lag, 0))
system = Dynamics(dx(t), right, outputs={"z": col(E1 * x(t), v(t))})
criterion = derive(V, along=system, using=[Jensen()], gain=parameter("gamma"))
""",
    "discrete": """
tau, lag = varying_delay("tau", integer=True), constant_delay("lag", integer=True)
right = M * x(k) + L1 * E1 * x(k - tau(k)) + Atau * Sum(x(i), (i, k - lag, k - 1)) + L1 * v(k)
V = quad(P, x(k)) + quad(S, E1 * x(k)) + Sum(quad(Z, x(i)), (i, k - tau(k), k - 1))
V += Sum(quad(Z, x(j)), (j, k + i, k - 1), (i, 1 - tau.high, -tau.low)) + Sum(quad(U, x(i)), (i, k - lag, k - 1))
V += lag * Sum(quad(R, x(j)), (j, k + i, k - 1), (i, -lag, -1))
criterion = derive(V, along=Dynamics(x(k + 1), right), using=[Jensen()], supply=quad(eye(q), v(k)))
""",
}


@pytest.fixture(scope="module", params=TEMPLATES)
def criterion(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("own") / "channels.py"
    path.write_text(DECLARED + TEMPLATES[request.param])
    return lmigen.derive(path)


def run(tool, *arguments, folder):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    return subprocess.run([tool, *arguments], cwd=folder, capture_output=True, timeout=120).returncode


def test_latex_compiles_and_passes_its_own_audit(criterion, tmp_path):
    text = lmigen.export(criterion, "latex", path=tmp_path / "a.tex")
    audit = lmigen.audit(criterion, tmp_path / "a.tex")
    assert audit, audit
    (tmp_path / "b.tex").write_text(text.replace("L_{1} E_{1}", "L_{1} E_{1} M"))
    assert not lmigen.audit(criterion, tmp_path / "b.tex")
    assert run("pdflatex", "-interaction=nonstopmode", "a.tex", folder=tmp_path) == 0


def test_python_and_matlab_assemble_the_same_matrices(criterion, tmp_path):
    module, random = cache.as_module(lmigen.export(criterion, "python")), np.random.default_rng(0)
    sizes, settings = {"n": 3, "q": 2}, {"tau1": 1, "tau2": 3, "lag": 2, "mu": 0.5, "gamma": 4}
    inputs = {name: random.normal(size=[sizes[side] for side in shape]) for name, shape in module.ABOUT["data"].items()}
    inputs |= {name: settings[name] for name in module.ABOUT["settings"]}
    structure = adopt(module.structure(**inputs))
    point = {item.name: random.normal(size=item.shape) for item in structure.variables}
    point = {name: value + value.T for name, value in point.items()}
    scipy.io.savemat(tmp_path / "in.mat", {name: 1.0 * value for name, value in inputs.items()} | {"vars": point})
    lmigen.export(criterion, "matlab", path=tmp_path / "channels.m")
    call = f"load in.mat; [~, ~, lmis] = channels({', '.join(inputs)}, vars); save -v7 out.mat lmis"
    assert run("octave", "--no-gui", "--norc", "--eval", call, folder=tmp_path) == 0
    identities = {f"I{size}": np.eye(size) for size in range(6)}
    found = scipy.io.loadmat(tmp_path / "out.mat")["lmis"][0]
    for inequality, matrix in zip(structure.inequalities, found, strict=True):
        terms = [term._replace(variable=term.variable or f"I{len(term.left)}") for term in inequality.terms]
        assert np.allclose(matrix, inequality._replace(terms=terms).value(point | identities))


def test_the_description_lists_what_was_declared(criterion):
    description = cache.as_module(lmigen.export(criterion, "python")).DESCRIPTION
    assert description.dimensions == ("n", "q")
    assert description.shapes == {"M": ("n", "n"), "L1": ("n", "q"), "E1": ("q", "n"), "Atau": ("n", "n")}
    assert [(delay.name, delay.varies) for delay in description.delays] == [("tau", True), ("lag", False)]
    assert description.inputs == (("v", "q"),)
    assert description.equation in str(criterion)


A, h, d = data("A"), constant_delay("h"), constant_delay("d", integer=True)


def described(left, right, **values):
    """Each term as its kind, its lags, and its factors for A = 1."""
    found = []
    for term in summands(right, Dynamics(left, right).domain):
        lags, factors = (
            ((term.near, term.far), term.kernel) if isinstance(term, Window) else ((term.lag,), [term.factor])
        )
        numbers = [factor.at({"A": [[1]]}, values, {"n": 1})[0, 0] for factor in factors]
        found.append((type(term), [lag.at(values) for lag in lags], numbers))
    return found


def test_kernels_are_described_as_polynomials_in_the_lag():
    ramp = A * Integral((s - t + h) * x(s) / (1 + h), (s, t - 2 * h, t - h))
    assert described(dx(t), ramp, h=3) == [(Window, [3, 6], [Fraction(3, 4), Fraction(-1, 4)])]
    nested = A * Integral(x(s), (s, t + theta, t), (theta, -h, 0))
    assert described(dx(t), nested, h=3) == [(Window, [0, 3], [3, -1])]
    by_parts = A * Integral(dx(s), (s, t - h, t))
    assert described(dx(t), by_parts, h=3) == [(Point, [0], [1]), (Point, [3], [-1])]
    squares = A * Sum((k - i) ** 2 * x(i), (i, k - d, k - 1))
    assert described(x(k + 1), squares, d=3) == [(Window, [1, 3], [0, 0, 1])]


def test_an_increment_is_described_as_a_neutral_term():
    right = A * A * x(k - d) + 2 * A * y(k + 1 - d)
    assert described(x(k + 1), right, d=3) == [(Point, [3], [1]), (Neutral, [3], [2])]


def test_a_term_that_is_no_data_is_opaque():
    right = A * x(k) + parameter("c") ** d * A * x(k - d)
    plain, opaque = summands(right, Dynamics(x(k + 1), right).domain)
    assert (plain.lag, opaque) == (Lag(), Opaque("c**d A x(k-d)"))
