"""Neutral and distributed systems: what is certified, against roots that are computed here and nowhere else."""

import numpy as np
import pytest
from helpers import EXAMPLES
from scipy.linalg import eigvals

import lmigen

NODES = 24
TEMPLATES = {"An": EXAMPLES / "templates" / "neutral.py", "Ai": EXAMPLES / "templates" / "distributed.py"}


def abscissa(matrices, h):
    """The largest real part of a root in continuous time, by collocation at Chebyshev's points on [-h, 0]."""
    A, Ad, An, Ai = (matrices.get(name, np.zeros((2, 2))) for name in ("A", "Ad", "An", "Ai"))
    chebyshev, basis = np.polynomial.chebyshev, np.eye(NODES)
    nodes = np.cos(np.pi * np.arange(NODES) / (NODES - 1))  # from the lag 0 to the lag h
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, NODES - 1))
    slope = chebyshev.chebval(nodes, chebyshev.chebder(basis)).T @ to_series * 2 / h
    total = chebyshev.chebval(1, chebyshev.chebint(basis, lbnd=-1)) @ to_series * h / 2
    right, left = np.kron(slope, np.eye(2)), np.eye(2 * NODES)
    right[:2] = np.kron(basis[0], A) + np.kron(basis[-1], Ad) + np.kron(total, Ai)
    left[:2, -2:] = -An
    roots = eigvals(right, left)
    return roots[abs(roots) * h < NODES].real.max()  # faster roots are not resolved


def log_radius(matrices, h):
    """The logarithm of the largest root in discrete time, from the companion matrix."""
    A, Ad, An, Ai = (matrices.get(name, np.zeros((2, 2))) for name in ("A", "Ad", "An", "Ai"))
    at = np.eye(h + 1)
    step = np.eye(2 * h + 2, k=-2)
    step[:2] = np.kron(at[0], A) + np.kron(at[h], Ad) + np.kron(at[h - 1] - at[h], An) + np.kron(1 - at[0], Ai)
    return np.log(abs(np.linalg.eigvals(step)).max())


def random_matrices(seed, term, time):
    """A system that its delayed term stabilises for short delays, and makes unstable for long ones."""
    random = np.random.default_rng(seed)
    first, second, third = (0.15 * random.normal(size=(2, 2)) for _ in range(3))
    unit = 1 if time == "continuous" else 0.25
    matrices = {"A": unit * (first - 0.2 * np.eye(2)) + (0 if time == "continuous" else np.eye(2))}
    if term == "An":
        return matrices | {"Ad": unit * (second - np.eye(2)), "An": 1.5 * third}
    return matrices | {"Ai": unit**2 * (second - [[1.5, 0.7], [-0.7, 1.5]])}


def around_the_limit(matrices, time):
    """A delay well inside the first stable interval, and the nearest ones on both sides of its end."""
    if time == "discrete":
        unstable = next(h for h in range(1, 40) if log_radius(matrices, h) > 0)
        return unstable // 2, unstable - 1, unstable
    unstable = next(h for h in np.arange(0.2, 9, 0.2) if abscissa(matrices, h) > 0)
    stable = unstable - 0.2
    while unstable - stable > 1e-4:
        middle = (stable + unstable) / 2
        stable, unstable = (stable, middle) if abscissa(matrices, middle) > 0 else (middle, unstable)
    return round(stable / 2, 5), round(stable - 1e-4, 5), round(unstable + 1e-4, 5)


def criteria_for(term, time):
    built_in = [("jensen", {}), ("wirtinger", {}), ("bessel", {"order": 2}), ("auto", {})]
    if time == "discrete":
        return built_in
    options = [{"form": form} for form in range(3)] if term == "An" else [{"order": order} for order in (1, 3)]
    return built_in + [(TEMPLATES[term], option) for option in options]


def test_the_judge_finds_the_known_limits():
    for name, limit in (("neutral", 2.22548), ("distributed", 2.04128)):
        vertex = lmigen.load(EXAMPLES / f"{name}.toml").model().vertices[0]
        matrices = {key: matrix.astype(float) for key, matrix in vertex.items()}
        assert abscissa(matrices, limit - 1e-4) < 0 < abscissa(matrices, limit + 1e-4)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("term", ["An", "Ai"])
@pytest.mark.parametrize("time", ["continuous", "discrete"])
def test_no_certified_delay_passes_the_exact_limit(time, term, seed):
    matrices = {name: matrix.round(4) for name, matrix in random_matrices(seed, term, time).items()}
    system = lmigen.System(**matrices, time=time)
    inside, last_stable, unstable = around_the_limit(matrices, time)
    assert not lmigen.falsify(system, h=last_stable)
    assert lmigen.falsify(system, h=unstable)
    assert lmigen.check(system, "auto", h=inside)
    for criterion, options in criteria_for(term, time):
        assert not lmigen.check(system, criterion, h=unstable, **options), criterion


@pytest.mark.parametrize(("term", "options"), [("An", {}), ("Ai", {"order": 2})])
def test_no_certified_decay_passes_the_slowest_root(term, options):
    matrices = {name: matrix.round(4) for name, matrix in random_matrices(2, term, "continuous").items()}
    system, h = lmigen.System(**matrices, time="continuous"), around_the_limit(matrices, "continuous")[0]
    rates = [round(-share * abscissa(matrices, h), 6) for share in (0.3, 1.001)]
    assert [bool(lmigen.check(system, TEMPLATES[term], h=h, decay=rate, **options)) for rate in rates] == [True, False]


@pytest.mark.parametrize(("name", "reached", "limit"), [("neutral", 2.2059, 2.22548), ("distributed", 2.0395, 2.04128)])
def test_auto_reaches_the_published_values(cli, name, reached, limit):
    [row] = cli("search", EXAMPLES / f"{name}.toml", "auto", "--max", "h", "--json").json["rows"]
    assert reached <= round(row["value"], 4) < limit


def test_a_polytope_in_which_the_distributed_term_changes():
    """With Ai = a, dx = -x + a (the integral of x over a unit of time) is stable only for a < 1."""
    for largest, verdict in ((0.9, True), (1.01, False)):
        vertices = [{"A": -1, "Ai": largest}, {"A": -1.5, "Ai": -0.3}]
        assert bool(lmigen.check(lmigen.System(vertex=vertices, time="continuous"), "wirtinger", h=1)) == verdict
