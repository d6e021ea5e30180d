import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from lmigen.symbolic import (
    DerivationError,
    He,
    ShapeError,
    bmat,
    data,
    diag,
    eye,
    from_sympy,
    general,
    parameter,
    symmetric,
    to_sympy,
    zeros,
)
from lmigen.symbolic.algebra.terms import factor
from lmigen.symbolic.language.domain import Domain
from lmigen.symbolic.notation import n

a, b = parameter("a", integer=True), parameter("b", integer=True)
A, B, P, F = data("A"), data("B"), symmetric("P"), general("F")
BIG = symmetric("S", 2 * n)


def test_equality_is_decided():
    assert A.T * P * A + He(A.T * P * B) + B.T * P * B == (A + B).T * P * (A + B)
    assert (a**2 - 1) / (a - 1) * P == a * P + P
    assert P.T == P
    assert F.T != F
    assert A * B != B * A
    assert BIG[0, 1].T == BIG[1, 0] != BIG[0, 1]
    assert zeros(n) == 0.1 * A - A / 10


@pytest.mark.parametrize(
    "build",
    [lambda: A + BIG, lambda: A * BIG, lambda: bmat([[A, BIG]]), lambda: bmat([[A, 0], [0, 0]]), lambda: eye(n / 2)],
)
def test_shapes_are_checked(build):
    with pytest.raises(ShapeError):
        build()


def test_sympy_round_trip():
    M = bmat([[A.T * P * A - a * P, BIG[0, 1] * B], [B.T * BIG[1, 0], eye(n) + F.T]])
    assert isinstance(to_sympy(M), sp.BlockMatrix)
    assert from_sympy(to_sympy(M), [P, F, BIG]) == M


def test_sympy_expressions_agree_numerically():
    M = (A - eye(n)).T * F * (a * B + A.T)
    values = {name: sp.ImmutableMatrix(2, 2, range(start, start + 4)) for start, name in enumerate("ABF")}
    concrete = (
        to_sympy(M).subs({n: 2, a: 3}).subs({sp.MatrixSymbol(name, 2, 2): value for name, value in values.items()})
    )
    assert concrete.doit().as_explicit() == (values["A"] - sp.eye(2)).T * values["F"] * (
        3 * values["B"] + values["A"].T
    )


def test_sympy_symbols_are_symmetric_only_if_declared():
    X = sp.MatrixSymbol("P", n, n)
    assert not from_sympy(X - X.T, [P])
    assert from_sympy(X - X.T)


blocks = st.sampled_from([A, B, A.T, eye(n), a * eye(n), (a + 1) * B, zeros(n), -eye(n)])
rows = st.lists(blocks, min_size=3, max_size=3).map(lambda line: bmat([line]))


@given(st.lists(st.tuples(rows, st.sampled_from([P, F, BIG[0, 1], BIG[1, 1], eye(n)]), rows), min_size=1, max_size=3))
def test_terms_multiply_out_to_the_matrix(parts):
    M = sum(He(left.T * X * right) for left, X, right in parts)
    terms = factor(M, "M")
    assert sum((term.expand() for term in terms), zeros(3 * n)) == M
    assert all(sp.denom(v).is_number for term in terms for side in term.factors for v in side.entries.values())


def test_factoring_finds_few_terms():
    L, R = bmat([[A, B], [eye(n), 0]]), bmat([[eye(n), -A]])
    assert len(factor(L.T * BIG * L + He(bmat([[eye(n)], [a * eye(n)]]) * F * R), "M")) == 2


def test_asymmetry_and_products_of_variables_name_the_block():
    with pytest.raises(DerivationError, match=r"not symmetric: block \(1,2\)"):
        factor(bmat([[P, F], [F, P]]), "M")
    with pytest.raises(DerivationError, match=r"not affine.*block \(2,2\) holds F' P F"):
        factor(diag(P, F.T * P * F), "M")


def test_domain_proves_only_what_is_true():
    domain, middle = Domain().given(b - a), (a + b) // 2
    for value in (b - a, middle - a, b - middle, b**2 - a**2, (a - b) ** 2, a * (a + 1) / 2, (b - a) / (a + 1)):
        assert domain.nonnegative(value)
    for value in (a - b, a - 1, middle - a - 1, a * (a - b), (b - a) / a, a**2 - b):
        assert not domain.nonnegative(value)
    assert not domain.positive(b - a)


@given(st.lists(st.tuples(*[st.integers(-3, 3)] * 3), min_size=2, max_size=4), st.booleans())
def test_domain_proofs_hold_on_a_grid(lines, product):
    claim, *facts = (p * a + q * ((a + b) // 2) + r for p, q, r in lines)
    claim = claim * (facts[0] - 1) if product else claim
    if Domain().given(*facts).nonnegative(claim):
        points = ({a: sp.Integer(p), b: sp.Integer(q)} for p in range(5) for q in range(5))
        assert all(claim.xreplace(at) >= 0 for at in points if all(fact.xreplace(at) >= 0 for fact in facts))
