"""The scalar algebra on python-flint, and the exact matrices, against sympy's own."""

import subprocess
import sys

import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st

from lmigen.symbolic import DerivationError
from lmigen.symbolic.algebra.scalars import canonical, factored, leading_term, ratio
from lmigen.symbolic.checks.exact import Exact, is_definite, sparse, unknowns
from lmigen.symbolic.checks.values import Values

a, h, z = sp.symbols("alpha h1 x", nonnegative=True)
numbers = st.builds(sp.Rational, st.integers(-4, 4), st.integers(1, 3))
scalars = st.recursive(
    st.sampled_from([a, h, z, ratio(h + 1, h - 1)]) | numbers,
    lambda inner: (
        st.builds(sp.Add, inner, inner, inner)
        | st.builds(sp.Mul, inner, inner)
        | st.builds(lambda top, bottom: top / (1 + bottom**2), inner, inner)
    ),
    max_leaves=7,
)


@given(scalars)
def test_the_canonical_form_is_sympys_own_for_equal_functions(value):
    form = canonical(value)
    assert sp.cancel(form - value) == 0
    assert canonical(sp.expand(value * (h + 2)) / (h + 2)) == form
    assert form == form.doit()  # no unevaluated node, which would compare unequal to its evaluated twin


@given(scalars, scalars)
def test_factors_are_those_of_sympy(first, second):
    value = canonical(first * second)
    assert factored(value) == sp.factor(value)


@given(scalars, numbers, numbers)
def test_evaluation_agrees_with_substitution(value, first, second):
    point = {a: first, h: second, z: first - second}
    assert str(Values(point).scalar(value)) == str(value.xreplace(point))


@given(scalars)
def test_leading_terms(coefficient):
    coefficient = canonical(coefficient.xreplace({z: sp.Integer(2)}))
    assume(coefficient != 0)
    assert leading_term(canonical(coefficient * z**3 + h * z / (a + 1)), z) == (3, coefficient)


@pytest.mark.parametrize("value", [1 / (h - 1), sp.sqrt(h + 1), a])
def test_what_is_no_rational_number_is_refused(value):
    with pytest.raises(DerivationError, match="not a rational number"):
        Values({h: sp.Integer(1)}).scalar(value)


@given(st.lists(st.integers(-2, 2), min_size=12, max_size=12), st.sampled_from([-1, 0, 1]), st.integers(0, 3))
def test_definiteness_agrees_with_sympy(entries, tip, place):
    """L' L is singular, and one entry of its diagonal tips it either way."""
    root = sp.Matrix(3, 4, entries)
    matrix = 50 * root.T * root
    matrix[place, place] += tip
    exact = sparse({at: int(entry) for at, entry in matrix.todok().items()}, 4, 4)
    # The roots of det(M + s I) are real, so none is positive exactly if no coefficient is negative.
    coefficients = (-matrix).charpoly().all_coeffs()
    assert is_definite(exact, strict=False) == (min(coefficients) >= 0)
    assert is_definite(exact, strict=True) == (min(coefficients) > 0)


def test_forms_in_fewer_unknowns_go_on_with_zeros():
    early, late = unknowns(0, 1), unknowns(2, 1)
    assert ((early - late).T * (early + Exact())).to_list() == [[1], [0], [-1]]
    assert not is_definite(early.T * early - late.T * late, strict=False)
    assert (early.padded(1, 3) - early).is_zero()


def test_importing_a_built_in_template_derives_it_only_on_demand():
    code = """
import lmigen.symbolic
from lmigen.symbolic.derivation import pipeline
checked, check = [], pipeline.check_expansion
pipeline.check_expansion = lambda criterion: checked.append(criterion) or check(criterion)
from lmigen.symbolic.templates import bessel, jensen, wirtinger
from lmigen.symbolic.templates.finsler import V, system
assert not checked and callable(bessel.criterion)
from lmigen.symbolic.templates.finsler import criterion
from lmigen.symbolic.templates.finsler import *
assert len(checked) == 1 and criterion.functional == V
assert isinstance(jensen.criterion, lmigen.symbolic.Criterion) and len(checked) == 2
"""
    subprocess.run([sys.executable, "-c", code], check=True)
