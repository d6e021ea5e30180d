"""Systems as people have them: each form gives the same result as a clean file, or a message that names the cause."""

import io
import zipfile
from fractions import Fraction
from importlib import import_module
from random import Random

import control
import numpy as np
import pytest
import scipy.io
import scipy.signal
import scipy.sparse
import sympy
from helpers import CLASSIC, EXAMPLES
from hypothesis import given, settings
from hypothesis import strategies as st

import lmigen
from lmigen.problem import criteria as resolve
from lmigen.runtime.systems.readers.spreadsheet import csv_matrix

A, Ad = np.array([[0.8, 0], [0.05, 0.9]]), np.array([[-0.1, 0], [-0.2, -0.1]])
SCRIPT = (EXAMPLES / "forms/classic.m").read_text()
BMATRIX = r"\begin{bmatrix} \frac{4}{5} & 0 \\ 5 \cdot 10^{-2} & 1 -0.1 \\ \end{bmatrix}"
ARRAY = r"-0.1 \left[ \begin{array}{cc} 1 & 2 \\[2pt] 0 & 1 \end{array} \right]^T"


def cells(*matrices):
    array = np.empty((1, len(matrices)), dtype=object)
    array[0] = [matrix.copy() for matrix in matrices]
    return array


def mat(**variables):
    scipy.io.savemat(content := io.BytesIO(), variables, do_compression=variables.pop("packed", False))
    return content.getvalue()


def npz(**arrays):
    np.savez_compressed(content := io.BytesIO(), **arrays)
    return content.getvalue()


def loaded(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return lmigen.load(folder / next(iter(files)))


def with_csv(text):
    return {"a.toml": 'A = "A.csv"\nad = "[-1/10 0; -1/5 -0.1]"', "A.csv": text}


FORMS = {
    "mat": {"a.mat": mat(A=A, A_d=Ad, P=np.eye(9), d=3, time=np.arange(9))},
    "compressed mat": {"a.mat": mat(a=A, ad=scipy.sparse.csc_array(Ad), packed=True)},
    "struct": {"a.mat": mat(plant={"A": A, "Ad": Ad})},
    "cells": {"a.mat": mat(A=cells(A, A), Ad=Ad)},
    "pages": {"a.mat": mat(A=np.dstack([A, A]), Ad=np.dstack([Ad, Ad]))},
    "npz": {"a.npz": npz(A=A, Ad=Ad, time="discrete")},
    "stacked npz": {"a.npz": npz(A=[A, A], Ad=[Ad, Ad])},
    "script": {"a.m": SCRIPT},
    "utf-16 script": {"a.m": SCRIPT.replace("\n", "\r\n").encode("utf-16")},
    "legacy script": {"a.m": ("% Verzögerung\n" + SCRIPT).encode("cp1252")},
    "pasted": {"a.toml": (EXAMPLES / "forms/classic-pasted.toml").read_bytes()},
    "bmatrix": {"a.toml": f"A = '{BMATRIX}'\nAd = '${ARRAY}$'"},
    "tex": {"a.tex": f"\\[ A = {BMATRIX}, \\quad A_{{d}} = {ARRAY}. \\]"},
    "csv": with_csv("0.8,0\n0.05,0.9\n"),
    "decimal commas": with_csv("\ufeffsep=;\r\nMatrix A;\r\n\r\n0,8;0;\r\n5,0E\u221202;9/10;\r\n;;\r\n"),
    "labelled": with_csv(",x1,x2\nx1,0.8,0\nx2,0.05,0.9".encode("utf-16")),
    "savetxt": with_csv("# saved 1 May\n  8.0e-01   0.0e+00\n  5.0e-02   9.0e-01\n"),
    "quoted": with_csv('"0,8","0"\n"0,05","0,9"'),
}
OBJECTS = {
    "numpy": lambda: lmigen.System(A, Ad),
    "sympy": lambda: lmigen.System(
        sympy.Matrix([[sympy.Rational(4, 5), 0], [0.05, sympy.Symbol("a")]]), sympy.Matrix(Ad), parameters={"a": 0.9}
    ),
    "control": lambda: lmigen.System(control.ss(A, [[1], [0]], [[0, 1]], 0, dt=0.1), Ad),
    "scipy": lambda: lmigen.System(scipy.signal.StateSpace(A, [[1], [0]], [[0, 1]], 0, dt=1), Ad),
}


@pytest.mark.parametrize("form", [*FORMS, *OBJECTS])
def test_every_form_is_the_classic_system(form, tmp_path):
    system = OBJECTS[form]() if form in OBJECTS else loaded(tmp_path, FORMS[form])
    for vertex in system.model().vertices:
        assert [vertex[name].astype(float).tolist() for name in ("A", "Ad")] == [A.tolist(), Ad.tolist()]
    assert lmigen.search(system, "wirtinger", maximize="h2", h1=1).values == [20]


def test_a_changed_csv_is_another_system(tmp_path):
    assert loaded(tmp_path, with_csv("1,0\n0,1")).digest != loaded(tmp_path, with_csv("1,0\n0,2")).digest


def test_a_state_space_brings_its_time():
    assert lmigen.System(control.ss(-1, 1, 1, 0)).model().time == "continuous"
    assert lmigen.periodic(control.ss(0.5, 1, 1, 0, dt=True)).norm2 == pytest.approx(2)
    for model, keys in ((control.ss(-1, 1, 1, 0, dt=None), {}), (control.ss(-1, 1, 1, 0), {"time": "discrete"})):
        with pytest.raises(lmigen.InputError, match="time"):
            lmigen.System(model, **keys)


def test_rounding_in_a_script_reaches_the_conclusion(tmp_path):
    assert "rounded" in lmigen.check(loaded(tmp_path, {"a.m": "A = exp(-1); Ad = 0"}), "jensen", h=1).conclusion


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.m": "A{2} = 1"}, "never set"),
        ({"a.m": "A = 1; Ad = 1; A_d = 2"}, "rename one"),
        ({"a.m": "A = {1, 2}; Ad = {1, 2, 3}"}, "A has 2, Ad has 3"),
        ({"a.mat": b"MATLAB 7.3 MAT-file" + bytes(600)}, "-v7"),
        ({"a.mat": "# Created by Octave"}, "-v7"),
        ({"a.mat": mat(A1=A, A2=A)}, "the variables are A1, A2"),
        ({"a.mat": mat(A=A * 1j)}, "complex"),
        ({"a.npz": npz(A=np.array([{}]))}, "allow_pickle"),
        ({"a.toml": 'A = "\\begin{bmatrix} 1 \\end{bmatrix}"'}, "single quotes"),
        ({"a.toml": r"A = '\begin{vmatrix} 1 \end{vmatrix}'"}, "vmatrix"),
        ({"a.toml": r"A = '\begin{bmatrix} 1 & \\ 0 & 1 \end{bmatrix}'"}, "empty"),
        ({"a.toml": 'A = "none.csv"'}, "none.csv: cannot read"),
        ({"a.toml": 'A = "eye(2)"\nB = "B.csv"', "B.csv": "0,5\n1,5"}, "decimal comma"),
        (with_csv("1,234\t0\n0\t1"), "line 1.*thousands"),
        (with_csv("1.234;0,5\n0;1"), "thousands"),
        (with_csv("1,2\n3"), "line 2: an entry is missing"),
        (with_csv("NaN,NaN\n1,2\n3,4"), "line 1: 'NaN'"),
        (with_csv("1,2\n3,50%"), "line 2: '50%'"),
    ],
)
def test_nothing_is_misread_in_silence(tmp_path, files, words):
    with pytest.raises(lmigen.InputError, match=words):
        loaded(tmp_path, files)


def bomb():
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("A.npy", bytes(40 << 20))
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.toml", lambda: bytes(33 << 20), "larger than 32 MB"),
        ("a.npz", bomb, "larger than 32 MB"),
        ("a.mat", lambda: mat(A=np.zeros((2100, 2100)), packed=True), "larger than 32 MB"),
        ("a.m", lambda: "A = 9^9^9", "digits|1e60"),
        ("a.m", lambda: "A = 9^(9^9)", "digits"),
        ("a.m", lambda: "A = " + "(" * 9999 + "1" + ")" * 9999, "nested"),
        ("a.m", lambda: "A = zeros(1e9)", "1 to 300"),
        ("a.m", lambda: "A = [" + "1 " * 10**5 + "]", "not 1x100000"),
        ("a.m", lambda: "A{1e9} = 1", "1 to 4096"),
        ("a.toml", lambda: "A = '[" + "1 " * 10**6 + "]'", "longer than any matrix"),
        ("a.toml", lambda: "A = 'eye(99)'\n[uncertain]\n" + "\n".join(f"a{i} = [0, 1]" for i in range(12)), "numbers"),
        ("a.toml", lambda: "A = 1\n[uncertain]\n" + "\n".join(f"a{i} = [0, 1]" for i in range(99)), "4096 vertices"),
        ("a.toml", lambda: "[[mode]]\nA = 1\nsteps = 1e12", "100000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(tmp_path, name, content, words):
    with pytest.raises(lmigen.InputError, match=words):
        loaded(tmp_path, {name: content()})


def test_limits_on_orders_and_tables(cli):
    assert import_module("lmigen.symbolic.language.moments").MAX_ORDER == resolve.MAX_ORDER
    assert cli("check", CLASSIC, "bessel", "h=1", "order=999").refused("0 to 8")
    assert cli("check", CLASSIC, "jensen", "h1=1..9999", "h2=1..9999").refused("100000 rows")


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_file_gives_a_system_or_a_clear_error(form, tmp_path):
    random, (name, content), refused = Random(form), list(FORMS[form].items())[-1], 0
    content = content.encode() if isinstance(content, str) else content
    for _ in range(120):
        damaged, place = bytearray(content), random.randrange(116 * name.endswith(".mat"), len(content))
        if random.random() < 0.7:
            damaged[place] = random.choice([*b"\0\1\5\16\377{}[]()\\&;,'=%\n", random.randrange(256)])
        else:
            del damaged[place : place + random.choice((1, 8, 999))]
        try:
            assert loaded(tmp_path, FORMS[form] | {name: bytes(damaged)}).model().vertices
        except lmigen.InputError:
            refused += 1
    assert refused


PIECES = [
    *[
        "A",
        "Ad",
        "=",
        ";",
        ",",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "'",
        ":",
        "1",
        "0",
        "2.5",
        "-",
        "*",
        "^",
        "/",
        "&",
        "\\\\",
        "%",
        "...",
        "end",
        "if",
        "cell",
        "eye",
        "zeros",
        "cat",
        "3",
        "size",
    ],
    "\n",
    " ",
]
PIECES += [r"\begin{bmatrix}", r"\end{bmatrix}", r"\frac", "A = "]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join), st.sampled_from([".m", ".tex"]))
def test_any_text_gives_a_system_or_a_clear_error(tmp_path_factory, text, ending):
    try:
        outcome = loaded(tmp_path_factory.getbasetemp(), {f"any{ending}": f"A = {text}"}).model().vertices
    except lmigen.InputError as error:
        outcome = str(error)
    assert outcome


@given(st.integers(1, 4), st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), (" ", ".")]), st.data())
def test_a_written_csv_reads_back(size, marks, data):
    row = st.lists(st.decimals(-99, 99, places=2), min_size=size + 1, max_size=size + 1)
    rows = data.draw(st.lists(row, min_size=size, max_size=size))
    text = "\n".join(marks[0].join(str(entry).replace(".", marks[1]) for entry in row) for row in rows)
    assert csv_matrix(f"The matrix\n{text}").array.tolist() == [list(map(Fraction, row)) for row in rows]
