"""Orłowski, Table 1 and Theorems 1 and 2, against dense operators."""

import tracemalloc

import numpy as np
import pytest
from helpers import EXAMPLES

import lmigen
from lmigen import operators as op

N, START = 11, 2
SEEDS = pytest.mark.parametrize("seed", range(4))


def random_system(seed, inputs=2, outputs=2, scale=0.6):
    """Periodic for an even seed, and a function of k for an odd one."""
    random = np.random.default_rng(seed)
    shapes = [(3, 3), (3, inputs), (outputs, 3), (outputs, inputs)]
    if seed % 2 == 0:
        return op.TimeVarying(*(scale * random.normal(size=(2 + seed % 3, *shape)) for shape in shapes))
    draws = [scale * random.normal(size=(2, *shape)) for shape in shapes]
    return op.TimeVarying(*(lambda k, d=draw: d[0] + d[1] * np.sin(k * k) for draw in draws))


def T(system):
    return op.transfer_operator(system, N, START)


@SEEDS
def test_the_operators_reproduce_a_simulation(seed):
    system, random = random_system(seed, 2, 3), np.random.default_rng(0)
    u, x0 = random.normal(size=(N, 2)), random.normal(size=3)
    forced, free, outputs, states = np.zeros(3), x0, [], []
    for time, (A, B, C, D) in enumerate(zip(*system.over(N, START), strict=True)):
        outputs.append(C @ forced + D @ u[time])
        forced, free = A @ forced + B @ u[time], A @ free
        states.append(free)
    assert np.allclose(T(system) @ u.ravel(), np.ravel(outputs))
    assert np.allclose(op.natural_operator(system, N, START) @ x0, np.ravel(states))


@SEEDS
def test_table_1(seed):
    a, b, back = random_system(seed, 2, 3), random_system(seed + 4, 2, 3), random_system(seed + 2, 3, 2, 0.2)
    square = random_system(seed) + op.TimeVarying(0, [[0, 0]], [[0], [0]], 5 * np.eye(2))
    assert np.allclose(T(a + b), T(a) + T(b))
    assert np.allclose(T(back @ a), T(back) @ T(a))
    assert np.allclose(T(square.inverse()) @ T(square), np.eye(2 * N))
    assert np.allclose(T(a.feedback(back)), np.linalg.solve(np.eye(3 * N) - T(a) @ T(back), T(a)))
    assert np.allclose(T(square.feedback(-0.3)), np.linalg.solve(np.eye(2 * N) + 0.3 * T(square), T(square)))


@SEEDS
@pytest.mark.parametrize("horizon", [1, 2, 7, 40])
def test_norms_equal_those_of_the_dense_operator(seed, horizon):
    system = random_system(seed, 3, 2)
    dense = op.transfer_operator(system, horizon, START)
    assert op.norm2(system, horizon, START) == pytest.approx(np.linalg.norm(dense, 2), rel=1e-7)
    assert op.norm_inf(system, horizon, START) == pytest.approx(np.linalg.norm(dense, np.inf))


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_long_horizons_approach_the_lifted_norms(seed):
    system = random_system(seed, scale=0.4)
    assert op.norm2(system, 5000) <= op.norm2(system) * (1 + 1e-9) < op.norm2(system, 5000) * 1.0001
    assert op.norm_inf(system) == pytest.approx(op.norm_inf(system, 5000))


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_the_gain_margin_is_the_first_unstable_gain(seed):
    system = random_system(seed, scale=0.4)
    margin = op.gain_margin(system)
    assert all(op.growth(system.feedback(-share * margin)) < 1 for share in np.linspace(0, 0.9999, 50))
    assert op.growth(system.feedback(-1.0001 * margin)) > 1


@SEEDS
def test_short_time_stability_is_tight(seed):
    system = random_system(seed)
    free, forced = (
        np.linalg.norm(matrix, np.inf) for matrix in (op.natural_operator(system, N), op.transfer_operator(system, N))
    )
    assert [op.short_time_stable(system, N, 2, share * free) for share in (2.01, 1.99)] == [True, False]
    assert [op.short_time_bounded(system, N, 2, share * forced) for share in (2.01, 1.99)] == [True, False]


def test_a_long_horizon_needs_little_memory():
    system = op.from_system(EXAMPLES / "four-modes.toml", dwell=3)
    tracemalloc.start()
    norms = op.norm2(system, 100_000), op.norm_inf(system, 100_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert norms == pytest.approx((223.388, op.norm_inf(system)), rel=1e-4)
    assert peak < 50e6


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: op.norm2(random_system(1)), "needs a periodic system"),
        (lambda: op.small_gain(random_system(1)), "needs a periodic system"),
        (lambda: op.TimeVarying(np.eye(2), 1, 1), "do not fit"),
        (lambda: op.TimeVarying(np.nan, 1, 1), "finite"),
        (lambda: op.TimeVarying(0.5, 1, 1).inverse(), "invertible"),
        (lambda: op.TimeVarying(0.5, 1, 1, 1).feedback(1), "ill-posed"),
        (lambda: op.transfer_operator(random_system(0), 100_000), "too large"),
    ],
)
def test_bad_input(action, words):
    with pytest.raises(lmigen.InputError, match=words):
        action()
