"""Each lemma in exact arithmetic, and in a working template."""

from random import Random

import pytest
import sympy as sp
from helpers import CLASSIC, EXAMPLES, derived

import lmigen
from lmigen.symbolic import (
    Bessel,
    ConstantDelay,
    DerivationError,
    ExpansionError,
    Jensen,
    Partition,
    ReciprocallyConvex,
    Sum,
    TripleSum,
    Wirtinger,
    derive,
    index,
    quad,
    symmetric,
)
from lmigen.symbolic.checks.exact import is_definite
from lmigen.symbolic.checks.sampling import draw_matrices
from lmigen.symbolic.checks.trajectory import Trajectory
from lmigen.symbolic.checks.values import Values
from lmigen.symbolic.engine.steps import Context
from lmigen.symbolic.language.discrete_legendre import legendre
from lmigen.symbolic.language.domain import Domain
from lmigen.symbolic.notation import i, j, k, n, x, y
from lmigen.symbolic.templates import jensen, wirtinger

delay, h1, h2 = jensen.system.h.value, jensen.h1, jensen.h2

TEMPLATES = EXAMPLES / "templates"
Z = symmetric("Z")


def gap(step, system, seed=0, **scalars):
    """The bound less what it bounds, as an exact form in all samples, at variables on the edge of the conditions."""
    values = Values(
        {n: sp.Integer(1 + seed % 2), k: sp.Integer(0)}
        | {s: sp.Integer(scalars[s.name]) for s in (h1, delay, h2) if s.name in scalars}
    )
    symbols = [symbol for side in (step.before, step.after) for term in side for symbol in term.weight.symbols]
    draw_matrices(values, dict.fromkeys(symbols), step.conditions, Random(seed))
    trajectory = Trajectory(system, values)
    return trajectory.form(step.after, values) - trajectory.form(step.before, values)


def only_step(lemma, term):
    [step] = lemma.apply(term, Context(ConstantDelay(), Domain(), None))
    return step


@pytest.mark.parametrize("length", range(1, 8))
def test_legendre_polynomials_are_orthogonal(length):
    table = sp.Matrix(5, length, lambda degree, t: legendre(int(degree), t, sp.Integer(length)))
    assert table * table.T == sp.diag(*(sp.ff(length + d, 2 * d + 1) / (2 * d + 1) for d in range(5)))


@pytest.mark.parametrize("order", range(5))
def test_bessel_is_tight_exactly_on_polynomials(order):
    step = only_step(Bessel(order), -Sum(quad(Z, x(i)), (i, k - delay + 1, k)))
    for length in range(9):
        remainder = gap(step, ConstantDelay(), h=length)
        assert is_definite(remainder, strict=False)
        assert remainder.rank() == max(length - order - 1, 0)


def test_bessel_of_order_0_and_1_are_jensen_and_wirtinger():
    for order, template, name in ((0, jensen, "jensen"), (1, wirtinger, "wirtinger")):
        assert (
            derive(template.V, along=template.system, using=[Bessel(order), ReciprocallyConvex()])["Phi"]
            == derived(name)["Phi"]
        )


@pytest.mark.parametrize("ramp", [i - k + delay, i - k + delay - 1, k - i + 1, k - i])
def test_the_triple_sum_bound_is_tight_on_constants(ramp):
    step = only_step(TripleSum(), -Sum(ramp * quad(Z, x(i)), (i, k - delay + 1, k)))
    for length in range(6):
        remainder = gap(step, ConstantDelay(), h=length)
        assert is_definite(remainder, strict=False)
        assert sum(remainder.nonzeros().values()) == 0


@pytest.mark.parametrize(
    ("template", "title"),
    [("extended_reciprocal", "extended"), ("free_weighting", "Free-weighting"), ("zero_equality", "zero equality")],
)
def test_a_bound_holds_at_every_split_of_its_window(template, title):
    criterion = derived(TEMPLATES / f"{template}.py")
    step = next(step for step in reversed(criterion.cases[0].steps) if title in step.title)
    for seed, h in enumerate(range(2, 8)):
        remainder = gap(step, criterion.system, seed, h1=2, h=h, h2=7)
        assert remainder.is_zero() if step.relation == "=" else is_definite(remainder, strict=False)


@pytest.mark.parametrize(
    ("template", "least"),
    [
        ("extended_reciprocal", 21),
        ("free_weighting", 17),
        ("zero_equality", 22),
        ("partition", 19),
        ("triple_sum", 21),
        ("quadratic", 21),
        ("own_lemma", 21),
    ],
)
def test_example_templates(template, least):
    criterion = derived(TEMPLATES / f"{template}.py")
    assert lmigen.check(CLASSIC, criterion, h1=3, h2=least)
    assert lmigen.check(CLASSIC, criterion, h1=0, h2=0)
    assert not lmigen.check(EXAMPLES / "sawtooth.toml", criterion, h1=1, h2=4)
    assert not lmigen.check(EXAMPLES / "slow-pole.toml", criterion, h1=1, h2=17)


def test_a_partition_covers_its_range():
    lags = Partition(h1, h2, 3).lags
    assert [[lag.subs({h1: 2, h2: last}) for lag in lags] for last in (2, 4, 12)] == [
        [2, 2, 2, 2],
        [2, 2, 3, 4],
        [2, 5, 8, 12],
    ]
    assert len(lmigen.derive(TEMPLATES / "partition.py", parts=3).cases) == 3


def test_a_false_lemma_from_outside_is_refuted(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        (TEMPLATES / "own_lemma.py").read_text().replace("(5, parabola)", "(11, parabola)")
    )
    assert cli("derive", tmp_path / "mine.py").refused('refutes the step "Three projections"')


def test_concave_blocks_need_the_middle_control_point(monkeypatch):
    criterion = derived(TEMPLATES / "quadratic.py")
    assert [item.name for item in criterion.inequalities[-2:]] == ["Phi", "Phimid"]
    with pytest.raises(DerivationError, match=r'not known to be convex.*delays="quadratic"'):
        derive(criterion.functional, **criterion.recipe | {"delays": "ends"})
    monkeypatch.setattr("lmigen.symbolic.properties.convexity.is_semidefinite", lambda *arguments: True)
    with pytest.raises(ExpansionError, match="the ends of h cover Phi"):
        derive(criterion.functional, **criterion.recipe | {"delays": "ends"})


def test_every_delay_needs_no_relaxation():
    s = index("s")
    V = jensen.V + Sum(quad(Z, y(s)), (s, k + j, k), (j, i, 0), (i, 1 - h2, 0))
    criterion = derive(V, along=jensen.system, using=[TripleSum(on=[Z]), Jensen(on=[Z]), Wirtinger()], delays="every")
    assert lmigen.check(CLASSIC, criterion, h1=1, h2=10)
