"""Seuret, Gouaisbaut, Fridman (2015), Table I, and systems whose true limit is known."""

from itertools import product

import numpy as np
import pytest
from helpers import CLASSIC, EXAMPLES, TABLE_I, growth

import lmigen


@pytest.mark.parametrize("file", ["classic.toml", "classic-units.toml"])
@pytest.mark.parametrize(
    ("criterion", "row"), [("wirtinger", [20, 21, 21, 22, 23, 24]), ("jensen", [17, 17, 18, 18, 20, 22])]
)
def test_table_1(file, criterion, row):
    table = lmigen.search(EXAMPLES / file, criterion, maximize="h2", h1=TABLE_I)
    assert table.values == row
    assert all(bound.stopped_by == "infeasible" and lmigen.verify(bound.result.certificate) for bound in table)


@pytest.mark.parametrize("criterion", ["jensen", "wirtinger"])
@pytest.mark.parametrize(("file", "bound"), [("sawtooth.toml", 2), ("slow-pole.toml", 15)])
def test_bounds_below_a_known_instability(criterion, file, bound):
    assert lmigen.search(EXAMPLES / file, criterion, maximize="h2", h1=1).values == [bound]


@pytest.mark.parametrize(("criterion", "bound"), [("jensen", 42), ("wirtinger", 57)])
def test_constant_delay(criterion, bound):
    [row] = lmigen.search(EXAMPLES / "slow-pole.toml", criterion, maximize="h", a=0.91)
    assert row.value == bound
    assert f"for the constant delay h = {bound}." in row.result.conclusion


@pytest.mark.parametrize("criterion", ["jensen", "wirtinger"])
@pytest.mark.parametrize(("h1", "h2"), [(0, 0), (0, 1), (1, 1), (1, 2), (0, 9), (9, 9)])
def test_empty_and_short_windows(criterion, h1, h2):
    assert lmigen.check(CLASSIC, criterion, h1=h1, h2=h2)
    assert lmigen.check(lmigen.System(A=0.9, Ad=0.11), criterion, h1=h1, h2=h2).verdict == "infeasible"


def test_no_delay_is_exact():
    assert lmigen.check(lmigen.System(A=3, Ad=-2.001), "wirtinger", h=0)
    assert not lmigen.check(lmigen.System(A=3, Ad=-2), "wirtinger", h=0)


@pytest.mark.parametrize("seed", range(3))
def test_units_do_not_matter(seed):
    random = np.random.default_rng(seed)
    A, Ad = 0.85 * np.eye(3) + 0.05 * random.normal(size=(3, 3)), -0.15 * np.eye(3) + 0.03 * random.normal(size=(3, 3))
    T = 10.0 ** random.integers(-8, 8, 3)
    systems = lmigen.System(A, Ad), lmigen.System(A * T / T[:, None], Ad * T / T[:, None])
    first, second = (lmigen.search(system, "jensen", maximize="h2", h1=1).values for system in systems)
    assert first == second != [None]


@pytest.mark.parametrize("seed", range(12))
def test_no_certified_system_has_an_unstable_delay_sequence(seed):
    random = np.random.default_rng(seed)
    n, h1 = int(random.integers(1, 3)), int(random.integers(0, 3))
    A = random.uniform(0.5, 1) * np.eye(n) + 0.1 * random.normal(size=(n, n))
    Ad = -random.uniform(0.25, 0.5) * np.eye(n) + 0.05 * random.normal(size=(n, n))
    [row] = lmigen.search(lmigen.System(A, Ad), ("jensen", "wirtinger")[seed % 2], maximize="h2", h1=min(h1, 1), cap=12)
    delays = range(min(h1, 1), row.value + 1)
    sequences = [*product(delays, repeat=2), *(random.choice(delays, random.integers(3, 15)) for _ in range(100))]
    sequences += [[delays[0]] * wait + list(delays) + [delays[-1]] * hold for wait in range(6) for hold in range(8)]
    assert max(growth(A, Ad, list(sequence)) for sequence in sequences) < 1
