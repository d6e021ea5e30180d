"""Seuret, Gouaisbaut, Fridman (2015), Theorem 6, and Leite, Miranda (2008), Theorems 3.1 and 3.2."""

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from helpers import EXAMPLES, derived, growth

import lmigen
from lmigen.symbolic import He, VaryingDelay, bmat, derive, quad, symmetric
from lmigen.symbolic.notation import k, x
from lmigen.symbolic.templates.finsler import V

NETWORKED, PAIR = EXAMPLES / "networked.toml", EXAMPLES / "scaled-pair.toml"
PLANT, INPUT, GAIN = np.array([[0, 1], [0, -0.1]]), np.array([[0], [0.1]]), np.array([[-3.75, -11.5]])


@pytest.mark.parametrize(
    ("h1", "periods", "row"),
    [
        (1, [0.11, 0.15, 0.2, 0.295, 0.3, 0.5, 0.64], [9, 6, 4, 3, 2, 1, 1]),  # the paper prints 3 for 0.3
        (5, [0.11, 0.15, 0.2, 0.202], [9, 6, 5, 5]),
    ],
)
def test_tables_2_and_3(h1, periods, row):
    table = lmigen.search(NETWORKED, "wirtinger", maximize="h2", h1=h1, T2=periods)
    assert table.values == row
    assert "time-varying uncertainty" in table[0].result.conclusion
    assert "rounded" in table[0].result.conclusion


def sampled(period, A=PLANT, B=INPUT, K=GAIN):
    n = len(A)
    flow = scipy.linalg.expm(np.block([[A, B @ K], [np.zeros((n, 2 * n))]]) * period)
    return flow[:n, :n], flow[:n, n:]


@pytest.mark.parametrize(("h", "limit"), [(1, 0.763), (5, 0.211)])
def test_exact_limits_of_a_constant_period(h, limit):
    assert growth(*sampled(limit - 0.001), [h]) < 1 < growth(*sampled(limit + 0.001), [h])


def test_theorems_3_1_and_3_2_are_derived():
    finsler, direct = derived("finsler"), derived("delay-range")
    A, Ad, P, Q, F, G, H = (finsler[name] for name in ("A", "Ad", "P", "Q", "F", "G", "H"))
    beta = VaryingDelay().h2 - VaryingDelay().h1 + 1
    M12, M13, M23 = G.T - F * A, H.T - F * Ad, -A.T * H.T - G * Ad
    assert finsler["Phi"] == bmat(
        [[P + He(F), M12, M13], [M12.T, beta * Q - P - He(G * A), M23], [M13.T, M23.T, -Q - He(H * Ad)]]
    )
    assert direct["Phi"] == bmat([[A.T * P * A + beta * Q - P, A.T * P * Ad], [Ad.T * P * A, Ad.T * P * Ad - Q]])


@pytest.mark.parametrize("criterion", ["finsler", "finsler-dual", "delay-range"])
def test_example_4_1(criterion):
    """The paper prints 13 for s = 1. There h2 = 10 lies exactly on the boundary."""
    assert lmigen.search(PAIR, criterion, maximize="h2", h1=2, s=[1, 1.1]).values == [9, 5]
    assert not lmigen.check(PAIR, criterion, h1=2, h2=10, s=1)


def test_example_4_1_with_wirtinger():
    assert lmigen.search(PAIR, "wirtinger", maximize="h2", h1=2, s=1).values == [23]


def test_the_largest_uncertainty(cli):
    """At z = 1 the second state needs 2 * 0.1 s < 1 - 0.7 s."""
    [row] = cli("search", PAIR, "finsler", "--max", "s", "h1=2", "h2=5", "--json").json["rows"]
    assert 1 / 0.9 - 2e-4 < row["value"] < 1 / 0.9
    assert "constant uncertainty" in row["conclusion"]


@pytest.mark.parametrize(("n", "inputs", "N"), [(2, 1, 1), (2, 1, 8), (3, 2, 2)])
def test_variable_counts(n, inputs, N):
    vertices = [{"A": 0.1 * number * np.eye(n)} for number in range(N)]
    system = lmigen.System(Ad=np.zeros((n, n)), B=np.ones((n, inputs)), vertex=vertices, uncertainty="constant")
    assert lmigen.check(system, "finsler", h=1).unknowns == n * (3 * n + N * (n + 1))
    assert lmigen.design(system, memory=True, h=1).unknowns == n * (2 * inputs + n + N * (n + 1))


@pytest.mark.parametrize("criterion", ["finsler", "jensen", "wirtinger", "delay-range"])
def test_a_moving_point_is_not_taken_for_a_constant_one(criterion):
    """Every fixed point is stable, but alternating between the vertices grows by 1.2 a step."""
    keys = {"Ad": np.zeros((2, 2)), "vertex": [{"A": "[0 1.2; 0 0]"}, {"A": "[0 0; 1.2 0]"}]}
    assert not lmigen.check(lmigen.System(**keys), criterion, h=1)
    constant = lmigen.check(lmigen.System(**keys, uncertainty="constant"), criterion, h=1)
    assert bool(constant) == (criterion == "finsler")


def test_a_certificate_for_a_constant_point_does_not_cover_a_moving_one(cli, tmp_path):
    cli("check", PAIR, "finsler", "h1=2", "h2=5", "--certificate", file := tmp_path / "proof.json")
    assert cli("verify", file).status == 0
    file.write_text(file.read_text().replace('"constant"', '"time-varying"'))
    assert cli("verify", file).status == 1


def test_stable_vertices_with_an_unstable_middle():
    system = lmigen.System(
        Ad=np.zeros((2, 2)), vertex=[{"A": "[0 3; 0 0]"}, {"A": "[0 0; 3 0]"}], uncertainty="constant"
    )
    assert not any(lmigen.check(system, criterion, h=1) for criterion in ("finsler", "finsler-dual", "wirtinger"))


def test_vertices_are_refused_where_they_prove_nothing():
    system = VaryingDelay()
    criterion = derive(V + quad(symmetric("R"), system.A * x(k)), along=system)
    assert lmigen.check(lmigen.System(A=0.5, Ad=0.1), criterion, h=1)
    with pytest.raises(lmigen.InputError, match=r"the term .* R .* is not convex"):
        lmigen.check(PAIR, criterion, h=1)
    with pytest.raises(lmigen.InputError, match="transposed"):
        lmigen.check(NETWORKED, "finsler-dual", h=1)


def test_intervals_give_the_corners():
    model = lmigen.System(A="a * b + c", Ad=0, parameters={"c": 1}, uncertain={"a": ["-c", "c"], "b": [2, 3]}).model(
        c=2
    )
    assert [vertex["A"].item() for vertex in model.vertices] == [-2, -4, 6, 8]


@pytest.mark.parametrize(
    "text", ["a * a", "a^2", "1 / a", "exp(a)", "abs(a)", "2^a", "(1 + a) * (b - a)", "[a 1] * [a; 1]"]
)
def test_intervals_must_enter_multi_affinely(text):
    with pytest.raises(lmigen.InputError, match="a must enter multi-affinely"):
        lmigen.System(A=text, uncertain={"a": [1, 2], "b": [1, 2]})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"vertex": [{"A": 1, "Ad": 1}, {"A": 1}]}, "vertex 2: Ad is given at some vertices only"),
        ({"vertex": [{"A": 1}, {"A": "eye(2)"}]}, "vertex 2: A is 2x2"),
        ({"A": 1, "vertex": [{"A": 1}]}, "also given at the top"),
        ({"A": 1, "vertex": {"Ad": 1}}, "list of tables"),
        ({"A": "a", "uncertain": {"a": [2, 1]}}, "low end"),
        ({"A": "a", "uncertain": {"a": 1}}, "expected an interval"),
        ({"A": 1, "K": 1}, "needs an input matrix"),
        ({"A": 1, "B": 1, "K": "a", "uncertain": {"a": [1, 2]}}, "K: unknown name"),
        ({"A": 1, "uncertainty": "konstant"}, "did you mean constant"),
    ],
)
def test_bad_polytopes(keys, words):
    with pytest.raises(lmigen.InputError, match=words):
        lmigen.System(**keys)


@pytest.mark.parametrize("seed", range(5))
def test_a_sampled_loop_lies_in_its_polytope(seed):
    random = np.random.default_rng(seed)
    n = 1 + seed % 4
    A, B, K = random.normal(size=(n, n)), random.normal(size=(n, 2)), random.normal(size=(2, n))
    model = lmigen.sampled_data(A, B, K, (0.1, 0.9), tolerance=1e-2).system.model()
    corners = np.concatenate([model.floats("A"), model.floats("Ad")], axis=2).reshape(len(model.vertices), -1)
    for period, inside in [*((T, True) for T in np.linspace(0.1, 0.9, 9)), (1.2, False)]:
        target = np.append(np.hstack(sampled(period, A, B, K)), 1)
        distance = scipy.optimize.nnls(np.vstack([corners.T, np.ones(len(corners))]), target, maxiter=10_000)[1]
        assert (distance < 1e-10) == inside


def test_the_helper_reproduces_the_networked_loop(tmp_path):
    lmigen.sampled_data(PLANT, INPUT, GAIN, (0.1, 0.2)).system.save(tmp_path / "loop.json")
    assert lmigen.search(tmp_path / "loop.json", "wirtinger", maximize="h2", h1=1).values == [4]


def test_a_single_period_and_a_zero_plant():
    model = lmigen.sampled_data(0, 1, -1, (0.5, 0.5)).system.model()
    assert np.allclose([model.floats("A"), -2 * model.floats("Ad")], 1)
