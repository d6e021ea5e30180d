"""An ordinary discrete file needs no option, and a file that only resembles one is not taken for it."""

import numpy as np
import pytest
import scipy.io

import lmigen

PLANT = "A = [0.8 0; 0.05 0.9]; Ad = [-0.1 0; -0.2 -0.1];\n"
EITHER = "A = [0.3 0.1; -0.4 -0.5]; Ad = [-0.4 0; -0.2 -0.1];\n"
"""Without its delay, this plant is stable in either time, so that only the code can tell."""

YALMIP = EITHER + "P = sdpvar(2, 2); Q = sdpvar(2, 2); Z = zeros(2); e1 = [eye(2) Z]; e2 = [Z eye(2)];\n"
FINSLER = YALMIP + "X = sdpvar(6, 2, 'full'); G = [-eye(2) A Ad]; S = X*G + G'*X';\n"
TOOLBOX = EITHER + (
    "P = lmivar(1, [2 1]); Q = lmivar(1, [2 1]); G = lmivar(2, [2 2]);\n"
    "lmiterm([1 1 1 G], 1, A, 's'); lmiterm([1 1 1 Q], 1, 1); lmiterm([1 2 2 Q], -1, 1);\n"
)
A, AD, B = np.array([[0.8, 0], [0.05, 0.9]]), np.array([[-0.1, 0], [-0.2, -0.1]]), np.array([[0.0], [1]])


def saved(folder, content):
    if isinstance(content, str):
        (folder / "a.m").write_text(content)
        return folder / "a.m"
    scipy.io.savemat(folder / "a.mat", {"A": A, "Ad": AD} | content)
    return folder / "a.mat"


def last_words(value):
    return str(value)[-40:]


@pytest.mark.parametrize(
    "content",
    [
        FINSLER + "optimize(blkdiag(P, Q - P, -Q) + S <= 0)",
        YALMIP + "G = sdpvar(2, 2, 'full'); M11 = Q - P - A'*G' - G*A; M22 = -Q; M33 = P + G + G';",
        YALMIP + "M = [Q - P, Z, A'*P; Z, -Q, Ad'*P; P*A, P*Ad, -P];",
        YALMIP + "M(1, 1) = Q - P; M(1, 3) = A'*P; M(2, 2) = -Q; M(3, 3) = -P;",
        TOOLBOX + "lmiterm([1 1 1 P], -1, 1); lmiterm([1 3 3 P], 1, 1);",
        PLANT + "P = sdpvar(2); Q = sdpvar(2); G = P*[A Ad]; optimize([blkdiag(P - Q, Q), G'; G, P] >= 0)",
        PLANT + "% discretised from the continuous plant",
        PLANT + "% a discrete-time model, obtained from the continuous plant",
        PLANT + "Ts = 0.1; tau = 0.5;",
        PLANT + "h = 0.1; % the sampling period",
        PLANT + "r = eig(A + Ad); plot(real(r), imag(r))",
        PLANT + "B = eye(2); Bd = 0.1*eye(2);",
        PLANT + "B = [0; 1]; K = [0 0]; disp(K)",
        PLANT + "theorem(A - eye(2), Ad); theorem(A', Ad'); dlyap(A', Ad'*Ad); result.A = A; result.Ad = Ad;",
        "A = [1.1 0.1; 0 0.9]; Ad = 0.1*eye(2); theorem(A, Ad, 3);",
        "A = 0.5; Ad = 0.1; B = 1; gamma = 2; % the L2 gain",
        "A = 0.5; Ad1 = 0.1; Ad2 = 0.2; Ad = {Ad1, Ad2};",
        {"Ts": 0.1, "tau": 0.5},
        {"note": "discretised from the continuous plant"},
    ],
    ids=last_words,
)
def test_an_ordinary_discrete_file_needs_no_option(tmp_path, content):
    path = saved(tmp_path, content)
    model, plain = lmigen.load(path).model(), lmigen.load(path, time="discrete", let="A=A").model()
    assert model.time == "discrete"
    assert "Ad2" not in model.closed
    assert all(np.array_equal(model.floats(name), plain.floats(name)) for name in ("A", "Ad"))


@pytest.mark.parametrize(
    "content",
    [
        FINSLER + "optimize([-P <= -eye(2), [Z P Z; P Q Z; Z Z -Q] + S <= 0])",
        FINSLER + "L = -P; optimize([L <= 0, [Z P Z; P Q Z; Z Z -Q] + S <= 0])",
        TOOLBOX + "lmiterm([1 1 3 P], 1, 1); lmiterm([2 1 1 P], -1, 1);",
        YALMIP + "W = [P*A, P*Ad; Z, Z]; M = W + W' + blkdiag(P, -P);",
        PLANT + "P = sdpvar(2); e1 = eye(2, 4); M = He(e1'*P*[A Ad]);",
        PLANT + "% sampled-data control of continuous-time systems",
        PLANT + "% a continuous plant, not discretised",
        EITHER + "% a continuous plant, which is discretised for the plots",
        PLANT + "Ts = 0.1; tau = 0.25;",
        PLANT + "dt = 0.1; tau = 0.5;",
        PLANT + "for w = 0:9, r = eig((1i*w*eye(2) - A) \\ Ad); end",
        PLANT + "ok = max(eig(A + A'))/2 + norm(Ad) < 0;",
        PLANT + "M = kron(A, eye(2)) + kron(eye(2), A);",
        PLANT + "for k = 9:99, x(:, k + 1) = x(:, k) + dt*slope(x, k, A, Ad); end",
        PLANT + "mu = 0.5; % the derivative of h(t)",
        {"options": {"domain": "CT"}},
        {"sol": {"solver": "dde23"}},
        {"info": np.array(["continuous-time", "Example 2"], dtype=object)},
        {"dt": 0.0},
        {"hdot": 0.5},
    ],
    ids=last_words,
)
def test_a_file_that_may_be_continuous_is_not_read_as_discrete(tmp_path, content):
    with pytest.raises(lmigen.InputError, match=r"does not state its time.*--time continuous"):
        lmigen.load(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (PLANT + "theorem(A, 6*Ad, 3);", '--let "Ad=6*Ad"'),
        (PLANT + "for beta = 1:6, theorem(A, beta*Ad, 3); end", "hands beta*Ad"),
        (PLANT + "tds_create({A, -Ad}, [0 1]);", "--let Ad=-Ad"),
        (PLANT + "Bu = [0; 1]; F = [0 1]; Acl = A + Bu*F; theorem(Acl, Ad);", "--let A=Acl"),
        (PLANT + "As = 2*A; P = sdpvar(2); M = As'*P*As - P;", "--let A=As"),
        (PLANT + "for s = [-1 1], V = A + s*Ad; P = sdpvar(2); M = V'*P*V - P; end", "is about A+"),
        (PLANT + "B = [0; 1]; k = [0 1]; % the feedback", "k (line 2) may be a gain"),
        (PLANT + "G = eye(2)/2;\n% x(k+1) - G x(k+1-h) = A x(k) + Ad x(k-h)", "neutral term with G"),
        ("DDE.A0 = -2; DDE.Ai{1} = 1; DDE.Ai{2} = 0.5;", 'give --let A=A0 --let "Ad=Ai{1}" --let "Ad2=Ai{2}"'),
        ({"other": {"A": 3 * A, "Ad": AD}}, "--let A=other.A --let Ad=other.Ad"),
        ({"B": B, "controller": {"K": B.T}}, '--let "A=A+B*controller.K"'),
        ({"B": B, "gain": B.T}, "gain may be a gain"),
        ({"B": B, "K": np.dstack([B.T, B.T / 2])}, "lists several gains"),
        ({"Adelays": np.dstack([AD / 2, AD / 3])}, '--let "Ad2=Adelays(:,:,1)" --let "Ad3=Adelays(:,:,2)"'),
    ],
    ids=last_words,
)
def test_a_file_about_other_matrices_is_refused(tmp_path, content, advice):
    with pytest.raises(lmigen.InputError) as refusal:
        lmigen.load(saved(tmp_path, content))
    assert advice in str(refusal.value)


def test_a_string_under_any_name_may_tell_the_time(tmp_path):
    from matio import save_to_mat

    word = np.array([["continuous"]], dtype=np.dtypes.StringDType())
    save_to_mat(str(tmp_path / "a.mat"), {"A": A, "Ad": AD, "domain": word}, version="v7")
    with pytest.raises(lmigen.InputError, match="the text in domain"):
        lmigen.load(tmp_path / "a.mat")
