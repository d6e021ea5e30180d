"""Jbara, Katz, Fridman: Theorems 1 and 2, and Example 2."""

import json
from fractions import Fraction

import numpy as np
import pytest
from helpers import EXAMPLES, derived

import lmigen
from lmigen.generated.support import antidifference
from lmigen.runtime.proof.averaging import averaging_data, is_hurwitz
from lmigen.symbolic import DerivationError, ExpansionError, coefficient, parameter
from lmigen.symbolic.language import coefficients
from lmigen.symbolic.lemmas import s_procedure
from lmigen.symbolic.notation import k, x
from lmigen.symbolic.templates.jensen import system

DELAYED, UNDELAYED = EXAMPLES / "fast-switching.toml", EXAMPLES / "fast-switching-undelayed.toml"
A1, A2 = "[0.1 0.3; 0.6 -0.2]", "[-0.13 -0.16; -0.33 0.03]"


def papers_decomposition(key, second=(-0.6, 0.4)):
    modes = [{"steps": 2, key: A1}, {"steps": 3, key: A2}]
    return lmigen.System(
        form="averaging", mode=modes, term=[{key: A1, "a": "[0.6 -0.4]"}, {key: A2, "a": list(map(str, second))}]
    )


@pytest.mark.parametrize("source", [DELAYED, papers_decomposition("Ad")], ids=["computed", "given"])
def test_example_2(source):
    table = lmigen.search(source, "averaging-delay", maximize="h", eps=0.05, theta=[0, 0.01])
    assert table.values == [28, 5]
    assert "every constant delay with 0 <= h <= 28, at eps = 0.05 (other values" in table[0].result.conclusion
    assert table[1].result.decay_rate == pytest.approx(0.9995**0.5, abs=2e-10)
    assert table[1].result.decay_rate ** 2 >= 0.9995


@pytest.mark.parametrize("source", [UNDELAYED, papers_decomposition("A")], ids=["computed", "given"])
def test_largest_eps(source):
    first, second = lmigen.search(source, "averaging", maximize="eps", theta=[0, 0.01]).values
    assert 0.086 <= first < 0.087
    assert 0.058 <= second < 0.059


def test_largest_theta():
    [theta] = lmigen.search(DELAYED, "averaging-delay", maximize="theta", eps=0.05, h=5, tolerance=1e-3).values
    assert 0.01 < theta < 0.0105


def test_true_limits():
    assert [row.stable for row in lmigen.periodic_table(DELAYED, eps=0.05, h=[360, 370])] == [True, False]
    assert [row.stable for row in lmigen.periodic_table(UNDELAYED, eps=[2.9, 3.1])] == [True, False]


def test_the_average_and_rho():
    data = averaging_data(papers_decomposition("Ad").model())
    assert (1000 * data["Ad"][0]).tolist() == [[-38, 24], [42, -62]]
    assert (10 * antidifference(data["a1"])).tolist() == [-6, 0, 6, 2, -2]
    assert len(lmigen.load(DELAYED).model().periodic_terms) == 1


def test_identity_12_is_derived():
    criterion = lmigen.derive("averaging", terms=2)
    [case], system = criterion.cases, criterion.system
    eps, A = system.settings[0], criterion["A"]
    z = x(k) - sum(rho(k) * (Aj * x(k)) for rho, Aj, _ in system.parts)
    increment = eps * (A * z) + sum(
        eps * (rho(k) * (A * Aj * x(k)) - rho(k + 1) * (Aj * A * x(k)))
        - sum(eps * rho(k + 1) * other.increments[1](k) * (Aj * Am * x(k)) for other, Am, _ in system.parts)
        for rho, Aj, _ in system.parts
    )
    assert [term.vector for term in case.steps[1].after] == [z + increment]


def test_a_bound_that_is_too_small_is_refuted(monkeypatch):
    def halved(monomial):
        bound, peaks = coefficients.squared_bound(monomial)
        return bound / 2, peaks

    monkeypatch.setattr(s_procedure, "squared_bound", halved)
    with pytest.raises(lmigen.InputError, match="refutes the step") as refusal:
        lmigen.derive("averaging", terms=1)
    assert isinstance(refusal.value.__cause__.__cause__, ExpansionError)


def test_a_certificate_covers_the_shorter_delays_that_it_claims(tmp_path):
    table = lmigen.check(DELAYED, "averaging-delay", eps=0.05, theta=0.01, h=5).certificate.to_json()
    for h in range(7):
        (tmp_path / "proof.json").write_text(json.dumps(table | {"settings": table["settings"] | {"h": h}}))
        assert lmigen.verify(tmp_path / "proof.json").valid == (h <= 5)


def test_a_certificate_cannot_leave_out_a_term(tmp_path):
    table = lmigen.check(papers_decomposition("Ad"), "averaging-delay", eps=0.05, h=5).certificate.to_json()
    table["settings"]["delayed_terms"] = 1
    (tmp_path / "proof.json").write_text(json.dumps(table))
    assert "delayed_terms = 2" in lmigen.verify(tmp_path / "proof.json").conclusion


@pytest.mark.parametrize(
    ("source", "settings", "words"),
    [
        (DELAYED, {"eps": 0.05, "theta": 20}, "theta eps < 1"),
        (DELAYED, {"eps": 1}, "delta_2 < alpha^d"),
        (DELAYED, {"eps": 0.05, "theta": 19}, "delta_2 < alpha^d"),
        (lmigen.System(form="averaging", mode=[{"Ad": 1}, {"Ad": -0.9}]), {"eps": 0.01}, "Hurwitz"),
    ],
)
def test_the_failing_side_condition_is_named(source, settings, words):
    result = lmigen.check(source, "averaging-delay", h=1, **settings)
    assert result.verdict == "undecided"
    assert words in result.conclusion


@pytest.mark.parametrize("seed", range(30))
def test_routh_agrees_with_the_eigenvalues(seed):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(size := 1 + seed % 6, size)) - random.uniform(0, 2.5) * np.eye(size)
    assert is_hurwitz(np.vectorize(Fraction)(matrix)) == (np.linalg.eigvals(matrix).real.max() < 0)


@pytest.mark.parametrize("seed", range(8))
def test_the_monodromy_matrix_never_contradicts_a_certificate(seed):
    random = np.random.default_rng(seed)
    n, keys = 1 + seed % 2, [["A"], ["Ad"], ["A", "Ad"], ["A"]][seed // 2]
    modes = [
        {"steps": int(random.integers(1, 5))}
        | {key: 0.4 * random.normal(size=(n, n)) - 0.8 * np.eye(n) for key in keys}
        for _ in range(2 + (seed >= 6))
    ]
    plant, delay = lmigen.System(form="averaging", mode=modes), {"h": 4} if "Ad" in keys else {}
    [row] = lmigen.search(
        plant, "averaging-delay" if delay else "averaging", maximize="eps", theta=0.1, tolerance=0.02, **delay
    )
    exact = lmigen.periodic_table(plant, eps=row.value, h=range(5))
    assert max(result.growth for result in exact) <= row.result.decay_rate < 1


def test_a_bounded_coefficient_in_a_users_template():
    criterion, plant = derived(EXAMPLES / "templates" / "perturbed.py"), lmigen.System(A=0.5, Ad=0.25)
    [row] = lmigen.search(plant, criterion, maximize="r", h=1)
    assert 0.999 < row.value < 1  # at r = 1, the coefficient 1 gives x(k+1) = 0.5 x(k) + 0.5 x(k-1)
    assert "delta(k) Ad x(k-h) added, where |delta(k)| <= r and r = 0.999" in row.result.conclusion
    with pytest.raises(DerivationError, match="must be a coefficient"):
        system.perturbed((1 + coefficient("c", bound=parameter("r"))(k)) * x(k))


@pytest.mark.parametrize(
    ("second", "words"),
    [((-0.5, 0.4), "does not have zero mean"), ((-0.3, 0.2), "do not add up"), ((1,), "one value of a")],
)
def test_a_wrong_decomposition(second, words):
    with pytest.raises(lmigen.InputError, match=words):
        papers_decomposition("Ad", second)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("fast-switching.toml averaging eps=0.05", "no delay"),
        ("fast-switching.toml averaging-delay h=1", "needs a value for eps"),
        ("fast-switching.toml averaging-delay h=1 eps=0", "0 < eps"),
        ("classic.toml averaging-delay h=1 eps=1", 'needs form = "averaging"'),
        ("classic.toml periodic-lyapunov", "no delay"),
    ],
)
def test_bad_input(cli, arguments, words):
    file, *rest = arguments.split()
    assert cli("check", EXAMPLES / file, *rest).refused(words)
