import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES, TABLE_I

import lmigen
from lmigen.generated import bessel__order_3

ROWS = {1: [22, 22, 22, 23, 24, 24], 2: [22, 22, 23, 23, 24, 25], 3: [22, 22, 23, 24, 25, 26]}


@pytest.mark.parametrize("file", [CLASSIC, EXAMPLES / "classic-units.toml"], ids=lambda file: file.stem)
@pytest.mark.parametrize("order", ROWS)
def test_the_classic_system(file, order):
    for h1, h2 in zip(TABLE_I, ROWS[order], strict=True):
        assert lmigen.check(file, "bessel", order=order, h1=h1, h2=h2)
        assert file != CLASSIC or lmigen.check(file, "bessel", order=order, h1=h1, h2=h2 + 1).verdict == "infeasible"


def test_a_constant_delay():
    assert lmigen.search(EXAMPLES / "slow-pole.toml", "bessel", maximize="h", a=0.91, order=[0, 1, 2]).values == [
        42,
        57,
        58,
    ]


def test_the_blocks_do_not_grow_with_the_delay():
    sizes = [
        max(item.terms[0].left.shape[1] for item in bessel__order_3.structure(0.5, 0.1, h1=5, h2=h2).inequalities)
        for h2 in (20, 60)
    ]
    assert sizes == [13, 13]


@pytest.mark.parametrize("seed", range(4))
def test_a_higher_order_never_certifies_less(seed):
    random = np.random.default_rng(seed)
    n = 1 + seed % 2
    system = lmigen.System(
        0.9 * np.eye(n) + 0.05 * random.normal(size=(n, n)), -0.25 * np.eye(n) + 0.05 * random.normal(size=(n, n))
    )
    for settings in ({"maximize": "h"}, {"maximize": "h2", "h1": seed}):
        values = lmigen.search(system, "bessel", order=range(4), cap=30, **settings).values
        assert values == sorted(values)


def test_an_order_that_is_not_shipped_is_derived(cli):
    assert cli("check", EXAMPLES / "sawtooth.toml", "bessel", "order=4", "h=7").status == 0
    assert cli("check", CLASSIC, "bessel", "order=99", "h=1").refused("from 0 to 8")
    assert cli("check", CLASSIC, "bessel", "order=1.5", "h=1").refused("whole number")
