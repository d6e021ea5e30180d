from fractions import Fraction

import numpy as np
import pytest
from helpers import CLASSIC

import lmigen
from lmigen.runtime.systems.expressions import evaluate


def matrices(system):
    return {name: matrix.tolist() for name, matrix in system.model().matrices.items()}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2]", [[-1]]),
        ("[1, -2; +3 (4 -5)]", [[1, -2], [3, -1]]),
        ("[1 2\n 3 4;]'", [[1, 3], [2, 4]]),
        ("-2^2", [[-4]]),
        ("2^-1", [[Fraction(1, 2)]]),
        ("2^3^2", [[64]]),
        ("1/3 * [.3 1e-1]", [[Fraction(1, 10), Fraction(1, 30)]]),
        ("[1 2; 3 4] * [1; 1]", [[3], [7]]),
        ("[1 2].*[3 4]", [[3, 8]]),
        ("2.^2", [[4]]),
        ("[eye(1) zeros(1, 2)]", [[1, 0, 0]]),
        ("diag([1 2])^2", [[1, 0], [0, 4]]),
        ("sqrt(1/4)", [[Fraction(1, 2)]]),
    ],
)
def test_matlab_expressions(text, value):
    result = evaluate(text, {})
    assert (result.array.tolist(), result.rounded) == (value, False)


def test_a_decimal_is_that_rational_and_a_float_that_binary_number():
    assert matrices(lmigen.load(CLASSIC))["A"][0][0] == Fraction(4, 5)
    assert matrices(lmigen.System(np.array([[0.8]])))["A"] == [[Fraction(0.8)]] != [[Fraction(4, 5)]]


def test_parameters_follow_each_other():
    system = lmigen.System(A="b", parameters={"a": 1, "b": "2 * a"})
    assert system.model(a=0.1).matrices["A"].item() == Fraction(1, 5)


def test_the_file_may_hold_settings():
    system = lmigen.System(A=0.5, Ad=0.1, parameters={"h1": 1, "h2": "h1 + 2"})
    assert lmigen.check(system, "jensen", h1=2).settings == {"h1": 2, "h2": 4}
    assert lmigen.check(system, "jensen", h=2).settings == {"h": 2}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toml", '# caf\u00e9\r\nA = [[0.8, 0], [0.05, 0.9]]\r\nA_d = "[-0.1 0; -1/5 -0.1]"'),
        ("a.JSON", '{"a": [[0.8, 0], ["1/20", 0.9]], "Ad": "-[0.1 0; 0.2 0.1]"}'),
    ],
)
def test_spellings_and_encodings(tmp_path, name, text, encoding):
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert matrices(lmigen.load(tmp_path / name)) == matrices(lmigen.load(CLASSIC))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('A = "[1 2]"', "A must be square"),
        ('A = "[1 2; 3]"', "row 2 has 1 entries"),
        ('A = "eye(2)"\nAd = 0.1', "Ad is 1x1, which does not fit A (2x2)"),
        ("A = nan", "not a finite"),
        ('A = "[1 Inf; 0 1]"', "not a finite"),
        ("A = true", "expected a real number"),
        ("A = []", "expected a matrix"),
        ("A = 1\nAdd = 1", "did you mean Ad?"),
        ("A = 1\nAd = 1\nad = 2", "given twice"),
        ('A = "1/0"', "division by zero"),
        ('A = "sqrt(-1)"', "no finite real value"),
        ('A = "alpha"', "unknown name 'alpha'"),
        ("A = \"__import__('os')\"", "unexpected"),
        ('A = "[1 2"', "ends too early"),
        ("A = [1 2]", "not valid TOML"),
        ("", "no matrix A"),
        ("A = 0.5", "needs the matrix Ad"),
        ('A = 0.5\nAd = 0\ntime = "sampled"', "unknown time"),
    ],
)
def test_a_bad_file_gets_one_line(cli, tmp_path, text, words):
    (tmp_path / "bad.toml").write_text(text)
    assert cli("check", tmp_path / "bad.toml", "jensen", "h1=1", "h2=2").refused(words)
