"""No output of any verb says something that an independent computation contradicts.

The systems are seeded, lie near their stability limit, and come in extreme units and with long periods. The judge is
`Truth`, which uses nothing of lmigen: it works on the well-scaled original of each system, with eigenvalues and with
simulation. Statements are read back from the printed text as well as from the JSON.
"""

import math
import re
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest
from helpers import growth

import lmigen

SEEDS = range(6)
NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"


@dataclass
class Truth:
    A: np.ndarray
    Ad: np.ndarray
    continuous: bool = False
    second: float = 1.0
    """How long the original's unit of time lasts in the system that lmigen sees."""

    def rate(self, delay):
        """The exponential rate at a constant delay, which is negative exactly if the system is stable."""
        if not self.continuous:
            return math.log(growth(self.A, self.Ad, [int(delay)]))
        return rightmost_root(self.A, self.Ad, delay / self.second) / self.second

    def stable_on(self, low, high):
        delays = np.linspace(low, high, 7) if self.continuous else range(low, high + 1)
        return all(self.rate(delay) < 1e-9 / self.second for delay in delays)

    def survives_switching(self, low, high):
        """Whether no sawtooth and no random cycle of delays makes the state grow."""
        if self.continuous:
            return True
        random = np.random.default_rng(0)
        cycles = [[*[low] * hold, *range(low, high + 1)] for hold in range(3)]
        cycles += [random.integers(low, high + 1, 5).tolist() for _ in range(20)]
        return all(growth(self.A, self.Ad, cycle) < 1 for cycle in cycles)


def rightmost_root(A, Ad, delay, nodes=40):
    """From the differentiation matrix on Chebyshev points (Trefethen 2000)."""
    if delay == 0:
        return np.linalg.eigvals(A + Ad).real.max()
    points = np.cos(np.pi * np.arange(nodes + 1) / nodes)
    signs = np.r_[2, np.ones(nodes - 1), 2] * (-1.0) ** np.arange(nodes + 1)
    derivative = np.outer(signs, 1 / signs) / (points[:, None] - points + np.eye(nodes + 1))
    derivative -= np.diag(derivative.sum(axis=1))
    n = len(A)
    generator = np.kron(derivative * 2 / delay, np.eye(n))
    generator[:n] = np.hstack([A, np.zeros((n, n * (nodes - 1))), Ad])
    return np.linalg.eigvals(generator).real.max()


def exact(matrix):
    return np.vectorize(Fraction)(matrix)


def in_other_units(random, *matrices):
    """The same maps for states whose units differ by up to 1e16. Powers of two keep this exact."""
    scale = 2.0 ** random.integers(-27, 28, len(matrices[0]))
    return [matrix * scale[:, None] / scale for matrix in matrices], scale


def drawn(seed, continuous):
    """A system that a few units of delay make unstable, and its truth. Odd seeds alternate in sign or oscillate."""
    random = np.random.default_rng([seed, continuous])
    noise = 0.05 * random.normal(size=(2, 2, 2))
    if continuous:
        A, Ad = noise[0] + (seed % 2) * np.array([[0, 1], [-1, 0]]) - 0.2 * np.eye(2), noise[1] - np.eye(2)
    else:
        A, Ad = noise[0] + (-1) ** seed * 0.8 * np.eye(2), noise[1] - (-1) ** seed * 0.3 * np.eye(2)
    second = 2.0 ** (20 * (seed % 3 - 1)) if continuous else 1.0
    (scaled, delayed), _ = in_other_units(random, A / second, Ad / second)
    system = lmigen.System(scaled, delayed, time="continuous" if continuous else "discrete")
    return system, Truth(A, Ad, continuous, second)


def number(text):
    return int(text) if text.isdecimal() else float(text)


def judge_text(text, truth, least):
    """Hold each statement in a printed result against the truth, and count them. `least` is the least delay."""
    covered = [(number(a), number(b)) for a, b in re.findall(rf"({NUMBER}) <= h\(.\) <= ({NUMBER})", text)]
    covered += [(least, number(high)) for high in re.findall(rf"certified up to ({NUMBER})", text)]
    single = re.findall(rf"(?:stable for the constant delay h = |certified at )({NUMBER})", text)
    covered += [(number(delay), number(delay)) for delay in single]
    for low, high in covered:
        assert truth.stable_on(low, high), text
        assert truth.survives_switching(low, high), text
    lists = re.findall(r"Stable constant delays: ([^(]*)", text)
    spans = [span for listed in lists for span in re.findall(rf"({NUMBER})(?:\.\.({NUMBER}))?", listed)]
    for low, high in spans:
        assert truth.stable_on(number(low), number(high or low)), text
    unstable = re.findall(rf"unstable at (?:the constant delay h = )?({NUMBER})", text)
    for delay in unstable:
        assert truth.rate(number(delay)) > -1e-9 / truth.second, text
    return len(covered) + len(spans) + len(unstable)


def judge_witness(found, truth):
    if truth.continuous:
        assert 0 < found.growth <= truth.rate(found.delays[0]) * (1 + 1e-6) + 1e-9 / truth.second
    else:
        assert 1 < found.growth == pytest.approx(growth(truth.A, truth.Ad, found.delays), rel=1e-6)


@pytest.mark.parametrize("continuous", [False, True], ids=["discrete", "continuous"])
@pytest.mark.parametrize("seed", SEEDS)
def test_check_search_compare_and_falsify(seed, continuous):
    system, truth = drawn(seed, continuous)
    unit = Fraction(truth.second) / 4 if continuous else 1
    table = lmigen.check_table(system, "jensen", h=[0, 3 * unit, 12 * unit])
    ranged, constant = (
        lmigen.search(system, "jensen", maximize=name, bracket=True, tolerance=0.02, cap=16 * unit, **start)[0]
        for name, start in (("h2", {"h1": 0, "h2": unit}), ("h", {"h": unit if continuous else 0}))
    )
    found = lmigen.falsify(system, h1=0, h2=12 * unit)
    texts = [repr(table), repr(ranged), ranged.bracket, constant.bracket, repr(found), str(ranged.to_json())]
    assert sum(judge_text(text, truth, 0) for text in texts) >= 5
    if found:
        judge_witness(found, truth)
    if ranged.unstable_from is not None:
        assert ranged.unstable_from > (ranged.value or 0)
        judge_witness(lmigen.falsify(system, h1=0, h2=ranged.unstable_from), truth)
    if not continuous:
        compared = lmigen.compare(system, ["jensen", "auto"], h1=[0, 1], cap=12)
        for row in compared.rows:
            for low, high, unstable in zip((0, 1), row.bounds.values, compared.unstable_from, strict=True):
                assert high is None or (truth.stable_on(low, high) and truth.survives_switching(low, high))
                assert unstable is None or high is None or high < unstable


@pytest.mark.parametrize("seed", SEEDS)
def test_decay_rates_and_gains_of_closed_loops(seed):
    random = np.random.default_rng(seed)
    B, C, K, D = random.normal(size=(2, 1)), random.normal(size=(1, 2)), random.normal(size=(1, 2)), 2.0
    A, Ad = 0.3 * np.eye(2) + 0.1 * random.normal(size=(2, 2)), 0.1 * random.normal(size=(2, 2))
    system = lmigen.System(exact(A) - exact(B) @ exact(K), Ad, B, C=C, D=D, K=K, parameters={"gamma": 50})
    decay, gain = (
        lmigen.search(system, "jensen", minimize=goal, h=2, tolerance=0.01)[0] for goal in ("decay", "gamma")
    )
    assert float(re.search(rf"by the factor ({NUMBER})", decay.result.conclusion)[1]) >= growth(A, Ad, [2])
    output = C + D * K if "(C + D K) x" in gain.result.conclusion else C
    circle = np.exp(1j * np.linspace(0, np.pi, 200))
    peak = max(abs((output @ np.linalg.solve(z * np.eye(2) - A - Ad / z**2, B)).item() + D) for z in circle)
    assert peak <= float(re.search(rf"is below ({NUMBER})", gain.result.conclusion)[1]) < 2 * peak


@pytest.mark.parametrize("seed", SEEDS)
def test_design(seed):
    """The printed gains, with those of the file that they do not replace, stabilise the plant."""
    random = np.random.default_rng(seed)
    A, Ad = 1.1 * np.eye(2) + 0.2 * random.normal(size=(2, 2)), 0.03 * random.normal(size=(2, 2))
    B, Kd = np.eye(2) + 0.2 * random.normal(size=(2, 2)), (0.1, 1.5)[seed % 3 == 2] * np.eye(2)
    (scaled, delayed), scale = in_other_units(random, A, Ad)
    found = lmigen.design(lmigen.System(scaled, delayed, B * scale[:, None], Kd=Kd / scale), h1=1, h2=3)
    assert bool(found) == (seed % 3 != 2)
    if found:
        rows = re.search(r'^K = "\[(.*)\]"', repr(found), re.MULTILINE)[1].split(";")
        K = np.array([[float(Fraction(entry)) for entry in row.split()] for row in rows]) * scale
        assert judge_text(repr(found), Truth(A + B @ K, Ad + B @ Kd), 1) == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_long_periods(seed):
    """Modes that share a basis, so the growth is known, while each direction swings by hundreds of decades."""
    random = np.random.default_rng(seed)
    steps, net = int(random.integers(300, 900)), Fraction(101 if seed % 2 else 99, 100)
    first, second = np.array([Fraction(1, 2), 2]), np.array([2 * net, Fraction(2, 5)])
    shear = Fraction(int(random.integers(0, 3)))
    (basis, inverse), _ = in_other_units(random, *(np.array([[1, sign * shear], [0, 1]], float) for sign in (1, -1)))
    modes = [{"steps": steps, "A": exact(basis) @ np.diag(rates) @ exact(inverse)} for rates in (first, second)]
    system, rate = lmigen.System(mode=modes), math.sqrt(net)
    analysis, found = lmigen.periodic(system), lmigen.falsify(system)
    assert analysis.stable == (rate < 1) == (not found)
    assert re.search(r"stable +(\w+)", repr(analysis))[1] == ("yes" if rate < 1 else "no")
    assert analysis.growth == pytest.approx(rate, rel=1e-6) == found.growth


def test_the_judge_notices_a_false_statement():
    truth = Truth(np.array([[-0.8]]), np.array([[0.25]]))
    for text in ("certified up to 2", "Stable constant delays: 0..2 (", "unstable at 2", "with 0 <= h(k) <= 1."):
        with pytest.raises(AssertionError):
            judge_text(text, truth, 0)
