"""Which system a script or a workspace is about: the right one, or a refusal with the options that settle it."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.linalg

import lmigen

CASES = Path(__file__).parents[1] / "cases/scripts"


def first_options(message):
    """The first run of flags in a message, as the arguments of `load`."""
    words = shlex.split(re.search(r'give ((--(let|time) ("[^"]*"|[^\s,]+) ?)+)', message)[1])
    pairs = list(zip(words[::2], words[1::2], strict=True))
    return {"let": [text for flag, text in pairs if flag == "--let"], "time": dict(pairs).get("--time")}


def settled(path, words):
    """The model after doing what the refusal says. With no `words`, there must be no refusal."""
    if not words:
        return lmigen.load(path).model()
    with pytest.raises(lmigen.InputError, match=words) as refusal:
        lmigen.load(path)
    return lmigen.load(path, **first_options(str(refusal.value))).model()


def loop_of(model):
    matrices = [model.floats(name)[0] for name in ("A", "Ad", "Ad2", "An", "Ai") if name in model.closed]
    return model.time, [np.round(matrix, 9).squeeze().tolist() for matrix in matrices]


def radius(model, h):
    A, Ad = model.floats("A")[0], model.floats("Ad")[0]
    lifted = np.eye(len(A) * (h + 1), k=-len(A))
    lifted[: len(A), : len(A)] = A
    lifted[: len(A), -len(A) :] += Ad
    return np.abs(np.linalg.eigvals(lifted)).max()


@pytest.mark.parametrize(
    ("name", "words", "time", "matrices"),
    [
        ("continuous.m", "", "continuous", [[[0.3, 0], [0.1, 0.2]], [[0.1, 0], [0, 0.1]]]),
        ("time-capital.m", "", "continuous", [0.5, 0.1]),
        ("time-string.mat", "time is not known", "continuous", [0.5, 0.1]),
        ("second-delay.m", "", "discrete", [0.5, 0.2, 0.6]),
        (
            "solved-gain.m",
            "K .* comes from a solver",
            "discrete",
            [[[1, 0.1], [0, 1]], [[0, 0], [-0.01, -0.02]]],
        ),
        ("damping.m", "", "discrete", [[[1, 0.1], [0, 0.95]], [[0, 0], [-0.02, -0.03]]]),
    ],
)
def test_the_systems_of_the_cases(name, words, time, matrices):
    assert loop_of(settled(CASES / name, words)) == (time, matrices)


@pytest.mark.parametrize(
    ("name", "h", "wanted"),
    [("gain-inside.m", 50, 1.026), ("gain-negative.m", 1, 0.37), ("descriptor.m", 1, 1.348), ("named-ah.m", 1, 0.653)],
)
def test_the_radii_of_the_cases(name, h, wanted):
    assert radius(lmigen.load(CASES / name).model(), h) == pytest.approx(wanted, abs=1e-3)


@pytest.mark.parametrize("name", ["named-a0", "command", "setup", "cvx", "eig", "inv", "expm", "damping"])
def test_the_stable_cases_are_certified(name):
    assert lmigen.check(CASES / f"{name}.m", "wirtinger", h=1).verdict == "certified"


@pytest.mark.parametrize("name", ["continuous", "time-capital", "descriptor"])
def test_the_unstable_cases_are_not(name):
    assert lmigen.check(CASES / f"{name}.m", "wirtinger", h=1).verdict != "certified"


def test_falsify_sees_the_whole_system_of_the_cases():
    assert lmigen.falsify(CASES / "second-delay.m", h=1, g=2).verdict == "unstable"
    assert lmigen.falsify(CASES / "gain-inside.m", h=50).verdict == "unstable"
    for name in ("gain-negative.m", "named-ah.m"):
        assert lmigen.falsify(CASES / name, h=1).verdict != "unstable"


C, D = "continuous", "discrete"
LOOP = "A = 0.6; Ad = 0.1; B = 1; K = 0.25;\n"
TWO = "A = [0.5 0; 0 0.4]; Ad = 0.1*eye(2);\n"
SELECTORS = "A = 0.5; Ad = 0.1; P = sdpvar(1); e1 = [1 0]; e2 = [0 1]; es = A*e1 + Ad*e2;\n"
A2, AD2 = [[0.5, 0], [0, 0.4]], [[0.1, 0], [0, 0.1]]


@pytest.mark.parametrize(
    ("text", "words", "time", "matrices"),
    [
        # the time
        ("A = 0.3; Ad = 0.1; X = sdpvar(1); F = (A + Ad)*X + X*(A + Ad)';", "", C, [0.3, 0.1]),
        ("A = -0.3; Ad = 0.1; P = sdpvar(1); F = A'*P*A - P;", "", D, [-0.3, 0.1]),
        ("% \\dot{x}(t) = A x(t) + A_d x(t - h)\nA = 0.3; A_d = 0.1;", "", C, [0.3, 0.1]),
        ("% idx = A(1), dx = 0.1\nA = 0.3; Ad = 0.1;", "", D, [0.3, 0.1]),
        ("A = -2; Ad = 0.5; tau = 0.7;", "", C, [-2, 0.5]),
        ("A = 0.3; Ad = 0.1; tau = 0.7;", "tau .* is not whole", C, [0.3, 0.1]),
        ("h = 0.1; A = 1 - 2*h; Ad = h;", "", D, [0.8, 0.1]),
        ("A = -0.5; Ad = -0.2; ok = my_lmi(A, Ad, 3);", "could be for either", C, [-0.5, -0.2]),
        (
            "A = [0 1; -2 0.1]; Ad = [0 0; 1 0]; my_lmi(A, Ad);",
            "could be for either",
            C,
            [[[0, 1], [-2, 0.1]], [[0, 0], [1, 0]]],
        ),
        ("A = -2; Ad = 0.5; lmiterm([1 1 1 P], 1, A, 's');", "", C, [-2, 0.5]),
        ("% x(k+1) = A x(k) + Ad x(k-h)\nA = -2; Ad = 0.5; F = A'*P + P*A;", "but the comment", C, [-2, 0.5]),
        ("% a continuous plant\nA = expm(0); Ad = -0.1; tau = 0.3;", "", D, [1, -0.1]),
        ('A = 0.5; Ad = 0.1; TIME = " Continuous time";', "", C, [0.5, 0.1]),
        ("A = 0.5; Ad = 0.1; time = 'cont';", "unknown time", C, [0.5, 0.1]),
        ("A = 0.5; Ad = 0.1; tic; time = toc;", "", D, [0.5, 0.1]),
        (TWO + "x(:, k + 1) = x(:, k) + dt*(A*x(:, k) + Ad*x(:, k - 3));", "", C, [A2, AD2]),
        (TWO + "dt = 0.1; x(:, k + 1) = x(:, k) + dt*A*x(:, k) + dt*Ad*x(:, k - 3);", "", C, [A2, AD2]),
        (TWO + "P = sdpvar(2); M = He(P*A);", r"has P\*A", C, [A2, AD2]),
        (TWO + "P = sdpvar(2); M = [-P, A'*P; P*A, -P];", "", D, [A2, AD2]),
        (TWO + "for h = 0.1:0.1:3, f(h); end", "fractions", C, [A2, AD2]),
        (TWO + "P = sdpvar(2); M = [P*A, P*Ad; zeros(2, 4)]; optimize(M + M' <= 0)", "a form of", C, [A2, AD2]),
        (SELECTORS + "F = e1'*P*es + es'*P*e1;", "a form of", C, [0.5, 0.1]),
        (SELECTORS + "F = es'*P*es - e1'*P*e1 + e1'*P*es + es'*P*e1;", "", D, [0.5, 0.1]),
        (TWO + "% zeitkontinuierliches System", "speaks of continuous", C, [A2, AD2]),
        (TWO + "% temps continu", "speaks of continuous", C, [A2, AD2]),
        (TWO + "% to be continued", "", D, [A2, AD2]),
        (TWO + "% \\dot{z}(t) = A z(t) + A_d z(t-h)", "", C, [A2, AD2]),
        (TWO + "disp('Continuous-time example')", "a text on line 2", C, [A2, AD2]),
        (TWO + "is_discrete = false;", "is_discrete", C, [A2, AD2]),
        (TWO + "r = eig(A + Ad); if max(real(r)) < 0, disp(r), end", "real", C, [A2, AD2]),
        (TWO + "step(ss(A + Ad, [0; 1], [1 0], 0))", "continuous model", C, [A2, AD2]),
        (TWO + "step(ss(A + Ad, [0; 1], [1 0], 0, 0.1))", "", D, [A2, AD2]),
        # gains
        (LOOP + "% the closed loop is A - BK", "", D, [0.35, 0.1]),
        (LOOP + "rho = 0.4; Acl = A + rho*B*K;", "not clear how", D, [0.7, 0.1]),
        ("A = 0.6; Ad = 0.1; B = 1; G = place(A, B, 0.2);", "G .* may be a gain", D, [0.2, 0.1]),
        ("A = 0.6; Ad = 0.1; B = 1; L = 0.2; % u(k) = -L x(k)", "L .* may be a gain", D, [0.4, 0.1]),
        (TWO + "B = [0; 1]; F = [1 0]; % y = F x", "", D, [A2, AD2]),
        (LOOP, "", D, [0.85, 0.1]),
        (LOOP + "% u(k) = -K x(k)", "", D, [0.35, 0.1]),
        (LOOP + "for k = 9:99, u = K*x(k - h); x(k + 1) = A*x(k) + Ad*x(k - h) + B*u; end", "", D, [0.6, 0.35]),
        (LOOP + "M = Ad - B*K;", "", D, [0.6, -0.15]),
        (LOOP + "M = A - B*K; N = A + B*K;", "more than one way", D, [0.35, 0.1]),
        (LOOP + "ok = my_lmi(A, Ad, B, K);", "not clear how", D, [0.85, 0.1]),
        ("A = 0.6; Ad = 0.1; B = 1; K = acker(A, B, 0.2);", "u = -K x", D, [0.2, 0.1]),
        ("A = 0.9; B = 2; K = -0.1; Ad = -0.2;", "inside Ad already", D, [0.9, -0.2]),
        ("A = 1.1; B = 1; K = 0.2; d = 3;", "may act on the delayed state", D, [1.1, -0.2]),
        ("% x(k+1) = A x(k) + B u(k-d), u(k) = -K x(k)\nA = 1.1; B = 1; K = 0.2;", "", D, [1.1, -0.2]),
        (TWO + "B = [0; 1]; C = [0 1]; K = 0.1;", r"B\*K\*C", D, [[[0.5, 0], [0, 0.5]], AD2]),
        ("A = 0.6; Ad = 0.1; B = 1; F = 0.5; Acl = A - B*F;", "F .* may be a gain", D, [0.1, 0.1]),
        ("K = 2; M = 4; A = K/M; Ad = 0.1; B = 1/M;", "", D, [0.5, 0.1]),
        (LOOP + "u(k) = K*x(k); x(k + 1) = A*x(k) + Ad*x(k - 3) + B*u(k - 2);", "another delay", D, [0.6, 0.1, 0.25]),
        (LOOP + "% negative feedback", "with a minus", D, [0.35, 0.1]),
        # other terms
        (TWO + "x(:, k + 1) = A*x(:, k) + Ad*x(:, k - 3) + Ad*x(:, k - 5);", "", D, [A2, AD2, AD2]),
        (TWO + "x(:, k + 1) = A*x(:, k) + Ad*x(:, k - 3) + 0.1*x(:, k - 5);", "multiplied by", D, [A2, AD2, AD2]),
        (TWO + "G = ones(2); ok = my_lmi(A, Ad, G);", "one more term.*Ad2=G", D, [A2, AD2]),
        ("% M x(k+1) = A x(k) + Ad x(k-h)\nM = 2; A = 1; Ad = 0.2;", "", D, [0.5, 0.1]),
        ("A = 0.5; Ah = 0.2*A;", "", D, [0.5, 0.1]),
        ("A = 0.5; A1 = 0.1; % uncertain", "need not be a delayed", D, [0.5, 0.1]),
        ("for k = 4:99, x(k+1) = x(k) - 0.3*x(k-3); end", "has an equation", D, [1, -0.3]),
        ("function ok = f(A, Ad)\nif nargin < 1\nA = 0.5; Ad = 0.1;\nend", "an input", D, [0.5, 0.1]),
        ("A0 = 0.5; A1 = 0.1; A2 = 0.2;", "A2 .* may be a delayed matrix", D, [0.5, 0.1, 0.2]),
        ("A = 0.5; Ad1 = 0.1; Ad2 = 0.2;", "", D, [0.5, 0.1, 0.2]),
        ("A = 0.5; Ad1 = 0.1; Ad2 = 0.2; % a polytope", "two vertices", D, [0.5, 0.1]),
        ("A = 0.5; Atau = 0.1;", "", D, [0.5, 0.1]),
        ("A0 = 0.5; A1 = 0.1; A = A0 + A1;", "is made of", D, [0.5, 0.1]),
        ("A = [0.5 0; 0 0.4]; G = 0.1*eye(2);", "G .* may be the delayed matrix", D, [A2, AD2]),
        ("A = [0.5 0; 0 0.4]; B = 0.1*eye(2); h = 3;", "B .* may be the delayed matrix", D, [A2, AD2]),
        ("% x(k+1) = A x(k) - Ad x(k-h)\nA = 0.5; Ad = 0.1;", "multiplied by -Ad", D, [0.5, -0.1]),
        ("A = 2; Ad = 1; f = @(t, x, xlag) -A*x + Ad*xlag; tau = 0.5;", "multiplied by -A", C, [-2, 1]),
        ("a = 0.5; b = 0.2; for k = 4:99, x(k+1) = a*x(k) + b*x(k-3); end", "multiplied by b", D, [0.5, 0.2]),
        ("E = 2; A = 1; Ad = 0.2;", "E .* on the left", D, [0.5, 0.1]),
        ("E = [1 0; 0 0];" + TWO, "descriptor", D, [A2, AD2]),
        (TWO + "H = [1; 0]; Ea = [0.1 0]; Ed = [0 0.1];", "uncertainty", D, [A2, AD2]),
        ("% dx(t) = A x(t) + Ad x(t-h) + C dx(t-h)\n" + TWO + "C = Ad;", "neutral.*An=C", C, [A2, AD2, AD2]),
        ("% dx = A x + Ad x(t-h) + G \\int x(s) ds\n" + TWO + "G = Ad;", "distributed.*Ai=G", C, [A2, AD2, AD2]),
        ("% dx = A x + Ad x(t-h) + W f(x(t))\n" + TWO + "W = eye(2);", "nonlinear", C, [A2, AD2]),
        ("% a neutral system\nA = 0.5; Ad = 0.1; An = 0.2;", "", D, [0.5, 0.1, 0.2]),
        ("A = 0.5; Ad = 0.1; An = 0.2;", "may be the matrix of a neutral", D, [0.5, 0.1, 0.2]),
        ("A = 0.5; Ad = 0.1; Ai = inv(A);", "", D, [0.5, 0.1]),
        ("A = 0.5; Ad = 0.1; K = sdpvar(1);", "", D, [0.5, 0.1]),
        ("A = 0.5; Ad = 0.1; B = 1; K1 = value(Y)/value(X);", "K1 .* from a solver", D, [0.5, 0.1]),
        ("A = -1; B = 1; [Ad, Bd] = c2d(A, B, 0.1);", "after sampling", D, [0.904837418]),
        ("A = -1; T = 0.1; Ad = 1 + T*A;", "after sampling", D, [0.9]),
        ("A1 = 0.5; A2 = 0.6; Ad1 = 0.1; Ad2 = 0.2;", r"A=\{A1,A2\}", D, [0.5, 0.1]),
        (TWO + "G = ones(2); P = sdpvar(2); M = [P*Ad, P*G, -P];", "one more term.*Ad2=G", D, [A2, AD2]),
        (TWO + "G = ones(2); es = A*e1 + Ad*e2 + G*e3;", "one more term.*Ad2=G", D, [A2, AD2]),
        ("A = 0.5; A1d = 0.1; A2d = 0.2;", "A2d .* may be a delayed matrix", D, [0.5, 0.1, 0.2]),
        ("A = 0.5; Ad = {0.1, 0.2}; tau = [1 3];", "2 delays, not vertices", D, [0.5, 0.1, 0.2]),
        ("A = 0.5; Ad = {0.1, 0.2}; % time-varying delays", "", D, [0.5, 0.1]),
        ("M = 2; A = 1; Ad = 0.2; P = sdpvar(1); F = A'*P*A - M'*P*M;", "M .* on the left", D, [0.5, 0.1]),
        ("M = 2; A = 1; Ad = 0.2; dss(A, 1, 1, 0, M); % dx = A x", "M .* on the left", C, [0.5, 0.1]),
        ("% a singular system\nEs = [1 0; 0 0];" + TWO, "descriptor", D, [A2, AD2]),
        ("% M*xdot = A*x + Ad*x(t-h)\nM = 2; A = 1; Ad = 0.2;", "", C, [0.5, 0.1]),
        ("% dX/dt = A X(t) + B X(t-tau)\nA = 0.5; B = -1; N = 100;", "multiplied by B", C, [0.5, -1]),
        ("% x(k+1) = A x(k) + 9 Ad x(k-d)\nA = 0.5; Ad = 0.1;", r"9\*Ad", D, [0.5, 0.9]),
        ("% e(k+1) = (A - LC) e(k) + Ad e(k-d)\nA = 0.5; Ad = 0.1; L = 2; C = 1;", r"A-L\*C", D, [-1.5, 0.1]),
        ("A = -2; Ad = 1; P = sdpvar(1); F = [-P*A - A'*P, P*Ad];", "about -A", C, [2, 1]),
        ("A = -2; B = 1; C = 3; syms s; det(s - A - B*exp(-s) + C*exp(-2*s))", "multiplied by B", C, [-2, 1, -3]),
        ("A = -1; T = 0.2; Ad = eye(1) + A*T + A^2*T^2/2;", "after sampling", D, [0.82]),
        ("A = -1; Ts = 0.1; Ad = 0.9048;", "after sampling", D, [0.9048]),
        (TWO + "h = 3; Ad = A*h/10*eye(2);", "", D, [A2, [[0.15, 0], [0, 0.12]]]),
        (TWO + "feval('modify_plant');", "modify_plant", D, [A2, AD2]),
        # several examples
        ("A = 0.5; Ad = 0.1; f(A, Ad);\nA = 0.7; f(A, Ad);", "several values.*A=A_line1", D, [0.7, 0.1]),
        ("Ad = 0.1; for a = [0.1 0.2], A = a; f(A); end", "several values", D, [0.2, 0.1]),
        ("A = 0.5; Ad = 0.1; eval(s);", "eval", D, [0.5, 0.1]),
        ("A = 0.5; Ad = 0.1; f(A); clear all; x = 1;", "", D, [0.5, 0.1]),
        # dde23
        ("k = 2; sol = dde23(@(t, y, Z) 5 - y - k*Z, 1, 0, [0 9]);", "", C, [-1, -2]),
        (
            "dde23(@f, [1 2], [1; 1], [0 9]);\n"
            "function d = f(t, y, Z)\nd = [y(2); -Z(1, 1)];\nd(2) = d(2) - Z(2, 2);\nend",
            "",
            C,
            [[[0, 1], [0, 0]], [[0, 0], [-1, 0]], [[0, 0], [0, -1]]],
        ),
        ("A = 1; Ad = 2; dde23(@(t, y, Z) [-3*y + Z], 1, 0, [0 9]);", "not that of the matrices", C, [-3, 1]),
        ("dde23(@(t, y, Z) -2*y + Z + 3*sin(2*t) + t, 1, 0, [0 9]);", "", C, [-2, 1]),
        ("A = -2; Ad = 1; dde23(@(t, y, Z) A*y + cos(t)*Ad*Z, 1, 0, [0 9]);", "depends on the time", C, [-2, 1]),
        ("A = -2; Ad = 1; dde23(@(t, y, Z) A*y + Ad*sin(t + Z), 1, 0, [0 9]);", "depends on the time", C, [-2, 1]),
        ("ddensd(@(t, y, yd, ypd) -2*y + yd + ypd/2, @(t, y) t - 3, 3, 1, [0 9]);", "", C, [-2, 1, 0.5]),
        ("function d = f(t, y, Z)\nd = -2*y + Z(:, 1);", "", C, [-2, 1]),
        ("A = -2; Ad = 1; dde23(@(t, y, Z) A*y + Ad*Z*y, 1, 0, [0 9]);", "not linear", C, [-2, 1]),
    ],
    ids=lambda value: value[-40:] if isinstance(value, str) else "",
)
def test_a_script_is_read_rightly_or_says_how(tmp_path, text, words, time, matrices):
    (tmp_path / "a.m").write_text(text)
    assert loop_of(settled(tmp_path / "a.m", words)) == (time, matrices)


STEP = "x(:, k + 1) = A*x(:, k) + Ad*x(:, k - 3)"
NEGATIVE = [[0.5, 0], [0, 0.2]]


@pytest.mark.parametrize(
    ("body", "words", "time", "matrices"),
    [
        (STEP + " + B*randn", "", D, [A2, AD2]),
        ("x(:, k + 4) = A*x(:, k + 3) + Ad*x(:, k)", "", D, [A2, AD2]),
        ("j = k - 3; x(:, k + 1) = A*x(:, k) + Ad*x(:, j)", "", D, [A2, AD2]),
        ("x(k + 1, :) = x(k, :)*A' + x(k - 3, :)*Ad'", "", D, [A2, AD2]),
        (f"if k > 3, {STEP}; else, x(:, k + 1) = A*x(:, k) + Ad*x(:, 1); end", "", D, [A2, AD2]),
        (STEP + "; z(:, k + 1) = (A + Ad)*z(:, k)", "", D, [A2, AD2]),
        ("f = A*x(:, k) + Ad*x(:, k - 9); x(:, k + 1) = x(:, k) + f/100", "", C, [A2, AD2]),
        ("x(:, k + 1) = (eye(2) + dt*A)*x(:, k) + dt*Ad*x(:, k - 9)", "", C, [A2, AD2]),
        (
            "a = A*x(:, k) + Ad*x(:, k - 9); b = A*(x(:, k) + dt*a) + Ad*x(:, k - 8);"
            "x(:, k + 1) = x(:, k) + dt/2*(a + b)",
            "step by step",
            C,
            [A2, AD2],
        ),
        (f"u = g*(r - x(:, k)); {STEP} + B*u", r"A-B\*g", D, [NEGATIVE, AD2]),
        (f"y = [0 1]*x(:, k); u = -0.2*y; {STEP} + B*u", "multiplied by", D, [NEGATIVE, AD2]),
        ("x(:, k + 1) = A*x(:, k) + Ad*(x(:, k - 3) + x(:, k - 1))", "", D, [A2, AD2, AD2]),
        ("q(:, k + 1) = A*q(:, k) + Ad*(q(:, k - 3) - q(:, k))", "A-Ad", D, [[[0.4, 0], [0, 0.3]], AD2]),
        ("x(:, k + 1) = Ad \\ (A*x(:, k) + Ad*x(:, k - 3))", "inv", D, [[[5, 0], [0, 4]], [[1, 0], [0, 1]]]),
        (STEP + " + x(:, k).^3", "nonlinear", D, [A2, AD2]),
        (f"u = max(g*x(:, k), -1); {STEP} + B*u", "nonlinear", D, [A2, AD2]),
        (f"u = -3*x(1, k); {STEP} + B*u", "component", D, [A2, AD2]),
        (STEP + " + sin(k)*x(:, k)", "time-varying", D, [A2, AD2]),
        (STEP + " + Ad*sum(x(:, k - 3:k - 1), 2)", "distributed", D, [A2, AD2, AD2]),
    ],
)
def test_the_step_of_a_simulation_is_multiplied_out(tmp_path, body, words, time, matrices):
    (tmp_path / "a.m").write_text(TWO + f"B = [0; 1]; g = [0 0.2]; dt = 0.01;\nfor k = 10:99, {body}; end")
    assert loop_of(settled(tmp_path / "a.m", words)) == (time, matrices)


def test_an_observer_is_a_part_of_the_loop(tmp_path):
    (tmp_path / "a.m").write_text(
        "A = [0 1; 2 3]; B = [0; 2]; C = [1 0]; K = [5 4]; L = [8; 32]; tau = 0.1; eig(A - B*K); eig(A - L*C);"
    )
    model = settled(tmp_path / "a.m", "observer")
    A, B, C, K, L = (np.array(m) for m in ([[0, 1], [2, 3]], [[0], [2]], [[1, 0]], [[5, 4]], [[8], [32]]))
    separated = np.polymul(np.poly(A - B @ K), np.poly(A - L @ C))
    assert np.poly(model.floats("A")[0] + model.floats("Ad")[0]) == pytest.approx(separated)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Top = 0.2; Tsym = 0.7;", "Name the matrices"),
        ("ddensd(@(t, y, yd, ypd) -2*y + yd + ypd/2, 3, 4, 1, [0 9]);", "one and the same delay"),
    ],
)
def test_no_system_is_made_up(tmp_path, text, words):
    (tmp_path / "a.m").write_text(text)
    with pytest.raises(lmigen.InputError, match=words):
        lmigen.load(tmp_path / "a.m")


@pytest.mark.parametrize("criterion", ["wirtinger", "auto"])
def test_a_missing_delayed_matrix_can_be_named(tmp_path, criterion):
    (tmp_path / "a.m").write_text("A = 0.5; g = 0.1;")
    with pytest.raises(lmigen.InputError, match=r'needs the matrix Ad.*--let "Ad='):
        lmigen.check(tmp_path / "a.m", criterion, h=1)
    assert lmigen.check(lmigen.load(tmp_path / "a.m", let="Ad=g"), criterion, h=1).verdict == "certified"


def test_what_was_assumed_is_one_line(tmp_path):
    (tmp_path / "a.m").write_text("A0 = eye(2);\nA0 = eye(2)/2; Ah = ones(2)/9; Q = eye(2); G = ones(2);")
    assert lmigen.load(tmp_path / "a.m").model().assumed == (
        "discrete time (the default); A = A0, Ad = Ah; A0 is set more than once, last on line 2; "
        "unused square matrices: Q, G"
    )


F = np.array([[0.0, 1], [-2, -3]])
SAMPLED = scipy.linalg.expm(0.1 * F)


@pytest.mark.parametrize("ending", ["mat", "npz"])
@pytest.mark.parametrize(
    ("variables", "words", "time", "matrices"),
    [
        ({"A0": 0.5, "A1": 0.1, "time": np.arange(999.0)}, "", D, [0.5, 0.1]),
        ({"A": -2.0, "Ad": 0.5}, "only in continuous time", C, [-2, 0.5]),
        ({"A": 0.3, "Ad": 0.1, "tau": 0.25}, "is not whole", C, [0.3, 0.1]),
        ({"A": 0.3, "Ad": 0.1, "Time": "CONTINUOUS"}, "", C, [0.3, 0.1]),
        ({"A": 0.3, "Ad": 0.1, "kind": "continuous"}, "the text in kind", C, [0.3, 0.1]),
        ({"A": 0.9, "Ad": -0.5, "B": 1.0, "K": -0.5}, "inside Ad already", D, [0.9, -0.5]),
        ({"A": 0.6, "Ad": 0.2, "B": 1.0, "K": 0.25, "Acl": 0.35}, "", D, [0.35, 0.2]),
        ({"A": 0.5, "Ad": 0.1, "Ad1": 0.2}, "Ad1 may be a delayed matrix", D, [0.5, 0.1, 0.2]),
        ({"A": 1.0, "Ad": 0.2, "E": 2.0}, "E may stand on the left", D, [0.5, 0.1]),
        ({"A": F, "Ad": SAMPLED}, "after sampling", D, [SAMPLED.round(9).tolist()]),
        ({"A": 0.5, "Ad": 0.1, "z": 1j, "big": np.zeros((999, 999)), "D": np.nan}, "", D, [0.5, 0.1]),
    ],
)
def test_a_workspace_is_read_rightly_or_says_how(tmp_path, ending, variables, words, time, matrices):
    path = tmp_path / f"a.{ending}"
    if ending == "mat":
        scipy.io.savemat(path, variables, do_compression=True)
    else:
        np.savez_compressed(path, **variables)
    assert loop_of(settled(path, words)) == (time, matrices)


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_strings_and_version_7_3(tmp_path, version):
    from matio import save_to_mat

    word = np.array([["continuous"]], dtype=np.dtypes.StringDType())
    variables = {"A": np.array([[-2.0, 1], [0, -3]]), "Ad": np.array([[0.5, 0], [0.25, 0]]), "time": word}
    save_to_mat(str(tmp_path / "a.mat"), variables, version=version)
    assert loop_of(lmigen.load(tmp_path / "a.mat").model()) == (C, [[[-2, 1], [0, -3]], [[0.5, 0], [0.25, 0]]])


def test_a_large_array_in_version_7_3_is_not_unpacked(tmp_path):
    import h5py

    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file.create_dataset("A", shape=(10**5, 10**5), dtype=float, chunks=(99, 99))
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    with pytest.raises(lmigen.InputError, match="larger than 32 MB"):
        lmigen.load(tmp_path / "a.mat")


PLANT = "A = 'a'\nB = 2\nK = -0.25\n[parameters]\na = 0.5"


@pytest.mark.parametrize("let", ["Ad=B*K", ["A_d = B*K"], {"Ad": "B*K"}])
def test_let_in_a_system_file_keeps_its_parameters(tmp_path, let):
    (tmp_path / "a.toml").write_text(PLANT)
    system = lmigen.load(tmp_path / "a.toml", let=let, time="Continuous")
    assert loop_of(system.model(a=-1)) == (C, [-1, -0.5])
    assert system.digest != lmigen.load(tmp_path / "a.toml", let="Ad=-B*K", time=C).digest


def test_let_on_vertices_must_be_affine(tmp_path):
    (tmp_path / "a.toml").write_text("E = 2\n[[vertex]]\nA = 1\n[[vertex]]\nA = 3")
    assert lmigen.load(tmp_path / "a.toml", let="A=E\\A").model().closed["A"].ravel().tolist() == [0.5, 1.5]
    with pytest.raises(lmigen.InputError, match="multiplied by itself"):
        lmigen.load(tmp_path / "a.toml", let="A=A*A")


def test_numbers_for_a_solved_gain_reach_the_matrices_once(tmp_path):
    (tmp_path / "a.m").write_text("A = 0.9; B = 2; K = value(Y); Ad = B*K;")
    with pytest.raises(lmigen.InputError, match=r'solver.*--let "K=\[\.\.\.\]"'):
        lmigen.load(tmp_path / "a.m")
    assert loop_of(lmigen.load(tmp_path / "a.m", let="K=-0.1").model()) == (D, [0.9, -0.2])


@pytest.mark.parametrize(
    ("name", "text", "options", "words"),
    [
        ("a.toml", "A = 1\nTime = 'discrete'", {"time": C}, "states discrete time"),
        ("a.m", "A = 1; time = 'continuous'", {"time": D}, "states continuous time"),
        ("a.m", "A = 1", {"time": "sampled"}, "unknown time"),
        ("a.m", "A = 1", {"let": "Add=1"}, "did you mean Ad"),
        ("a.m", "A = 1", {"let": "Ad"}, "a name and an expression"),
        ("a.m", "A = 1", {"let": "Ad=B*K"}, "unknown name 'B'"),
        ("a.m", "A = 1", {"let": ["Ad=1", "A_d=2"]}, "twice"),
        ("a.m", "A0 = 1; A1 = 1", {"let": "Ad=A1"}, "A that has another name"),
    ],
)
def test_bad_options(tmp_path, name, text, options, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(lmigen.InputError, match=words):
        lmigen.load(tmp_path / name, **options)


@pytest.mark.parametrize("matrix", [r"\begin{bmatrix} 2 - 1h \end{bmatrix}", "2 -\nh", "g", ["g"]])
def test_a_delay_inside_a_matrix_is_found_by_evaluation(matrix):
    system = lmigen.System(matrix, 0.1, form="averaging", parameters={"h": 1, "g": "2*h", "h2": "h"})
    assert (system.depends_on("h"), system.depends_on("h2")) == (True, False)
    with pytest.raises(lmigen.InputError, match="depend on h"):
        lmigen.check(system, "averaging-delay", h=3, eps=0.05)


def test_the_case_of_a_delay_in_a_matrix():
    with pytest.raises(lmigen.InputError, match="depend on h"):
        lmigen.check(CASES.parent / "faults/delay-in-matrix.toml", "averaging-delay", h=3, eps=0.05)


@pytest.mark.parametrize("text", ['time = "CONTINUOUS"', 'Time = " Continuous-time."', '```toml\ntime = "continuous"'])
def test_a_choice_in_any_spelling(tmp_path, text):
    ending = "\n```\n" if "`" in text else ""
    (tmp_path / "a.toml").write_text(f'{text}\nA = 1\nuncertainty = "Time varying"{ending}')
    assert lmigen.load(tmp_path / "a.toml").digest == lmigen.System(1, time=C).digest


def test_a_delay_in_a_comment_is_not_inside_the_matrix():
    assert not lmigen.System("0.5 % not h", 0.1, parameters={"h": 1}).depends_on("h")


@pytest.mark.parametrize(
    ("name", "content", "released"),
    [
        ("a.m", "a=.5;ad=.1;b=1;k=.2;c=1;d=0;", "e8c546aa9c82"),
        ("a.m", "A={1/2,exp(-1)};Ad=0.1;uncertainty='constant';", "049385a1ed30"),
        ("a.m", "T=.1;A=[1 T;0 1];B=[0;T];Kd=[-1 -2];h=3;", "812b9ddbd71d"),
        ("a.mat", {"plant": {"A": F / 4, "Ad": np.eye(2, dtype=np.uint8), "time": C}}, "cf7c4cfc2473"),
        ("a.mat", {"A": np.dstack([F / 4] * 3), "Ad": F / 9, "B": np.ones((2, 1))}, "907d0cc80700"),
    ],
)
def test_a_plain_file_keeps_the_digest_that_stored_sweeps_name(tmp_path, name, content, released):
    if isinstance(content, str):
        (tmp_path / name).write_text(content)
    else:
        scipy.io.savemat(tmp_path / name, content)
    assert lmigen.load(tmp_path / name).digest.startswith(released)
