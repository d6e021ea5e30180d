"""The numbers that a script gives, which are those of Octave, and what is refused as not known."""

import json
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.signal

import lmigen

# Each sets A, with the value that Octave gives.
SCRIPTS = {
    "A = [1 -2; 1 - 2, 3]": [[1, -2], [-1, 3]],
    "a = 2; k = 3, A = a' * eye(2); A = A^3; A(1, end) = k; A(2, :) = [5; 6]": [[8, 3], [5, 6]],
    "A = 1\n%{\nA = 2\n%{\n%}\nA = 3\n%}\ndisp('A = 4; 5%'), if A == 1, x = 2; end": [[1]],
    "M = [1 2]; A = blkdiag(size(M, 2), 3)": [[2, 0], [0, 3]],
    "M = [2 1; 0 4]; A = inv(M) + M \\ [1 2; 3 4] - [1 2; 3 4] / M + M^-1": [[0.625, -0.125], [-0.75, 0.875]],
    "A = [1 0; 1 1; 1 2] \\ [1 0; 2 1; 6 2]": [[0.5, 0], [2.5, 1]],
    "A = kron([1 2], [1; -1]) + pinv([2 0; 0 4])": [[1.5, 2], [-1, -1.75]],
    "A = expm([0 1; 0 0] * 0.1)": [[1, 0.1], [0, 1]],
    "A = expm([0 1; -1 0] * pi / 2)": [[0, 1], [-1, 0]],
    "A = (1:2)' - (5:-2:2) + 1./[2 4] - 2.^[1 2]": [[-5.5, -5.75], [-4.5, -4.75]],
    "A = [-2^2, 2^-1; 2^3^2, ~0 + 1]": [[-4, 0.5], [64, 2]],
    "v = 1:6; M = reshape(v, 2, []); A = M(:, [end 1]) + M(2:3)' * [1 0] + numel(M) * length(M)": [[25, 19], [27, 20]],
    "A = eye(2); A(3) = 5; A(3, 3) = 1; A(:, 1) = []; A(2, :) = []": [[5, 0], [0, 1]],
    "A = [1 -2; -3 4]; A(A < 0) = 0; A(A > 9) = 7; A += 1": [[2, 1], [1, 5]],
    "for i = 1:2, for j = i:2, A(i, j) = i + j; end, end": [[2, 3], [0, 4]],
    "A = []; for v = [1 2; 3 4], A = [A; v']; end": [[1, 3], [2, 4]],
    "A = 0; while 1, A = A + 1; if A < 3, continue, end, if A > 4, break, end, end": [[5]],
    "n = 2; if n == 1, A = 1; elseif n > 1 && ~isempty(n), A = 2; else A = 3; end": [[2]],
    "s = 'b'; switch s, case 'a', A = 1; case {'b', 'c'}, A = 2; otherwise, A = 3; end": [[2]],
    "p.m = 2; p.k(2) = 3; q = struct('c', {{4, 5}}); A = p.k(end) / p.m + q.c{2}": [[6.5]],
    "c = {1, [2 3]}; c{2}(1) = 7; A = [c{:}; zeros(2, 3)]": [[1, 7, 3], [0, 0, 0], [0, 0, 0]],
    "k = 2; f = @(x) k * x; k = 5; A = f(3)": [[6]],
    "A = repmat([1 2], 2, 1) + diag(3, 1) + diag(sum([1 2; 3 4], 2)) + tril(ones(2), -1)": [[4, 5], [2, 9]],
    "A = toeplitz([2 -1]) + circshift(eye(2), 1) + fliplr([1 2; 3 4])": [[4, 1], [4, 5]],
    "[r, c] = size(ones(2, 3)); A = [mod(-r, c), rem(-r, c); round(-2.5), max([r c])]": [[1, -2], [-3, 3]],
    "t = linspace(0, 1, 5); A = [t(2), det([1 2; 3 4]); trace(eye(3)), sqrt(16) * cosd(60)]": [[0.25, -2], [3, 2]],
    "A = 1; x = 1; clearvars -except A": [[1]],
    "A = 7; clear all; if ~exist('A', 'var'), A = 3; end": [[3]],
}


def load(folder, text, **options):
    (folder / "a.m").write_text(text)
    return lmigen.load(folder / "a.m", **{"time": "discrete"} | options).model()


@pytest.mark.parametrize("text", SCRIPTS)
def test_a_script_gives_its_matrix(tmp_path, text):
    model = load(tmp_path, text, let="A=A")
    assert model.floats("A")[0] == pytest.approx(np.array(SCRIPTS[text]), abs=1e-14)
    assert model.rounded == ("pi " in text or "cosd" in text)


@pytest.mark.skipif(shutil.which("octave") is None, reason="needs Octave")
def test_octave_gives_the_same(tmp_path):
    report = "printf('>>%d %s\\n', rows(A), sprintf('%.17g ', A'));"
    (tmp_path / "all_cases.m").write_text("\n".join(f"clear all\n{text}\n{report}" for text in SCRIPTS))
    command = ["octave", "--no-gui", "--norc", "--quiet", "all_cases.m"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300).stdout
    lines = [line[2:].split() for line in printed.splitlines() if line.startswith(">>")]
    for (text, wanted), (rows, *entries) in zip(SCRIPTS.items(), lines, strict=True):
        found = np.array([json.loads(entry) for entry in entries]).reshape(int(rows), -1)
        assert found == pytest.approx(np.array(wanted), abs=1e-14), text


@pytest.mark.parametrize(
    ("text", "vertices"),
    [
        ("A = 7; clear all; A = cell(1, 2); A{2} = 4; A{1} = 3;", [[[3]], [[4]]]),
        ("A = {[1 2; 3 4]', -eye(2)}", [[[1, 3], [2, 4]], [[-1, 0], [0, -1]]]),
        ("A = zeros(1, 1, 3); A(:, :, 2) = 5", [[[0]], [[5]], [[0]]]),
        ("M = 2; A = cat(3, M, M / 2)", [[[2]], [[1]]]),
        ("for i = 1:2, A{i} = i; F = use(A{i}); end", [[[1]], [[2]]]),
        ("time = 0:0.1:99; if x, error('no'), end, A = 3", [[[3]]]),
        ("A = 1; P = sdpvar(2); F = [P >= 0]; optimize(F)\nfunction f(x)\nA = 2;\nend", [[[1]]]),
        ("function A = f()\nA = 1", [[[1]]]),
        ("[A, n] = plant(2);\nfunction [M, n] = plant(k)\nn = 1; M = k + nargin;\nend", [[[3]]]),
        ("setup; load data; A = 2; plot(1,\nx = 3", [[[2]]]),
        ("while hi - lo > 1, A = 2; ok = test(A); if ok, break, end, end", [[[2]]]),
        ("if ready, x = 1; else return, end, A = 2", [[[2]]]),
        ("A = 2; load('other.mat', 'P'); S = load('other.mat'); hold on", [[[2]]]),
        ("A = 2; x = 0; for k = 1:1e9, for j = 1:1e9, x(k + 1) = A * x(k); end, end", [[[2]]]),
        ("p.A = 2; p.options = sdpsettings('verbose', 0);", [[[2]]]),
        ("A = 1" + " + 1" * 3000, [[[3001]]]),
    ],
    ids=lambda value: str(value)[:40],
)
def test_other_code_is_let_be(tmp_path, text, vertices):
    assert load(tmp_path, text).closed["A"].tolist() == vertices


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("T = rand(2); A = T * A", 'rand.*--let "T=..."'),
        ("A(5) = 1", "from 1 to 4"),
        ("A(0, 1) = 1", "index 0"),
        ("A++", "syntax error"),
        ("++A", "syntax error"),
        ("A = [1 2", "never closed"),
        ("A = inv([1 1; 1 1])", "singular"),
        ("A = A * 1i", "complex"),
        ("[A, B] = balance(A)", "balance"),
        ("for i = 1:n, A(i, i) = 0; end", "n is not set"),
        ("for i = 1:1e6, A = A / 2; end", "too long"),
        ("while 1, A = -A; end", "too long"),
        ("for i = 1:3, A = 2 * A; if done(i), break, end, end", "left early"),
        ("if x A = 2; end", "condition"),
        ("if rand > 0.5, A = 2; end", "condition"),
        ("if x, return, end, A = 2", "after a return"),
        ("try, risky(1); A = 2; end", "try"),
        ("if x, time = 'continuous'; end", "condition"),
        ("load data", "may change"),
        ("x = evalc('A = 2')", "may change"),
        ("for i = 1:n, eval(s); end", "may change"),
        ("setup_plant", "may change"),
        ("run('setup.m')", "may change"),
        ("clear -regexp ^A", "may change"),
        ("syms A", "symbol"),
        ("global A; A = 2; x = modify(1);", "global"),
        ("global A; A = 2; f(1);\nfunction f(x)\nglobal A; A = x;\nend", "may change"),
        ("f(1);\nfunction f(x)\nassignin('caller', 'A', x);\nend", "may change"),
        ("P = sdpvar(2); A = value(P)", "solver"),
    ],
)
def test_what_is_not_known_is_named_with_its_line(tmp_path, line, words):
    with pytest.raises(lmigen.InputError, match=f"line 2.*{words}"):
        load(tmp_path, f"A = eye(2);\n{line}", time=None)


def test_a_nested_function_may_change_a_matrix(tmp_path):
    with pytest.raises(lmigen.InputError, match="line 3: change may change it"):
        load(tmp_path, "function main\nA = 1;\nchange();\nfunction change\nA = 2;\nend\nend")


def test_an_inverse_is_exact(tmp_path):
    model = load(tmp_path, "A = inv([3 0; 1 7])")
    assert (model.matrices["A"][1, 0], model.rounded) == (Fraction(-1, 21), False)


@pytest.mark.parametrize(
    "sampling",
    [
        "[A, B] = c2d(F, G, 0.1)",
        "sys = c2d(ss(F, G, eye(2), 0), 0.1, 'zoh'); A = sys.A; B = sys.b",
        "[A, B] = ssdata(c2d(ss(F, G, [1 0], 0), 0.1))",
    ],
)
def test_sampling_is_that_of_scipy(tmp_path, sampling):
    F, G = np.array([[0, 1], [-2, -3]]), np.array([[0], [1]])
    A, B, *_ = scipy.signal.cont2discrete((F, G, np.eye(2), 0 * G), 0.1)
    model = load(tmp_path, f"F = [0 1; -2 -3]; G = [0; 1]; {sampling}; Ad = B * [1 2];", time=None)
    assert (model.time, model.rounded) == ("discrete", True)
    assert np.hstack([model.floats("A")[0], model.floats("Ad")[0]]) == pytest.approx(np.hstack([A, B @ [[1, 2]]]))


@pytest.mark.parametrize(
    ("gain", "poles"),
    [
        ("acker(F, G, [-1 -2])", [-2, -1]),
        ("place(F, G, [-1+2i, -1-2*j])", [-1 - 2j, -1 + 2j]),
        ("lqr(F, G, [4 0; 0 5], 1)", [-2, -1]),
    ],
)
def test_gains_from_a_formula(tmp_path, gain, poles):
    model = load(tmp_path, f"F = [0 1; 0 0]; G = [0; 1]; A = F - G * {gain}")
    assert np.sort_complex(np.linalg.eigvals(model.floats("A")[0])) == pytest.approx(poles)


def test_a_transfer_function_in_controller_form(tmp_path):
    model = load(tmp_path, "[A, B, C, D] = tf2ss([4 1 2], conv([2 1], [1 3]))")
    for name, wanted in zip("ABCD", scipy.signal.tf2ss([4, 1, 2], [2, 7, 3]), strict=True):
        assert model.floats(name)[0] == pytest.approx(wanted)


def test_a_script_loads_the_file_beside_it(tmp_path):
    scipy.io.savemat(tmp_path / "data.mat", {"M": 0.5, "A": 9.0})
    assert load(tmp_path, "A = 1; load data M; S = load('data.mat'); Ad = M * S.A").matrices["Ad"] == 4.5
    assert load(tmp_path, "load('data')").matrices["A"] == 9


def test_the_inputs_of_a_function_can_be_given(tmp_path):
    text = "function ok = test(k, h)\nfor c = 1:3\nA = k * c; Ad = 0.1; ok = lmi(A, h);\nend"
    with pytest.raises(lmigen.InputError, match=r'k is an input of the function test; give it with --let "k=\.\.\."'):
        load(tmp_path, text)
    assert load(tmp_path, text, let=["k=1/4", "c=2"]).matrices["A"] == 0.5


@pytest.mark.parametrize(
    "text", ["A = 'a * b * eye(2) * a'", "A = 'inv([a 0; 0 1])'", "A = 'expm(a)'", "A = 'kron(a, a)'", "A = 'a > 0'"]
)
def test_an_uncertain_parameter_stays_affine_in_every_function(tmp_path, text):
    (tmp_path / "a.toml").write_text(f"{text}\n[uncertain]\na = [1, 2]\nb = [1, 2]")
    with pytest.raises(lmigen.InputError, match="multi-affinely"):
        lmigen.load(tmp_path / "a.toml")
