"""Decay rates, l2 gains, and several delays."""

import pytest
from helpers import CLASSIC, EXAMPLES, derived

import lmigen

DISTURBED, TWO = EXAMPLES / "disturbed.toml", EXAMPLES / "two-delays.toml"


@pytest.mark.parametrize("criterion", ["jensen", "wirtinger", "finsler", "bessel"])
def test_bounds_lie_above_the_exact_values(criterion):
    system = lmigen.System(A="[0.5 0.2; -0.1 0.6]", Ad="[-0.1 0; 0.05 -0.1]", B="[1; 1]", C="[1 -1]", D=0.2)
    exact = lmigen.periodic_table(system, h=[1, 2])
    [gain], [decay] = (
        lmigen.search(system, criterion, minimize=name, h1=1, h2=2, tolerance=1e-2) for name in ("gamma", "decay")
    )
    assert (
        1 <= gain.value / max(row.norm2 for row in exact) < (4 if criterion == "finsler" else 1.8)
    )  # it ignores the delay's size
    if criterion == "finsler":  # its optimum is 0.79765 by both solvers
        assert decay.value == 0.8
    else:
        assert 1 <= decay.value / max(row.growth for row in exact) < 1.3
    assert decay.result.decay_rate == decay.value
    assert lmigen.verify(gain.result.certificate).conclusion.endswith(f"is below {gain.value}.")


def test_with_no_delay_both_are_exact():
    assert lmigen.search(DISTURBED, "wirtinger", minimize="gamma", h=0).values == [pytest.approx(2.5, rel=2e-4)]
    assert lmigen.search(CLASSIC, "jensen", minimize="decay", h=0).values == [pytest.approx(0.8, rel=2e-4)]


def test_a_decay_rate_holds_for_the_worst_sequence():
    file = EXAMPLES / "sawtooth.toml"
    assert (
        lmigen.falsify(file, h1=1, h2=2).growth
        <= lmigen.search(file, "wirtinger", minimize="decay", h1=1, h2=2).values[0]
        < 1
    )


def test_a_users_template_takes_both_at_once():
    result = lmigen.check(
        DISTURBED, derived(EXAMPLES / "templates" / "free_weighting.py"), h1=1, h2=3, decay=0.97, gamma=20
    )
    assert "by the factor 0.97 a step" in result.conclusion
    assert "below 20" in result.conclusion


def test_a_certificate_cannot_be_given_a_better_gain(tmp_path):
    lmigen.check(DISTURBED, "jensen", h=0, gamma=3).certificate.save(file := tmp_path / "proof.json")
    assert lmigen.verify(file)
    file.write_text(file.read_text().replace('"gamma": 3', '"gamma": 2'))
    assert not lmigen.verify(file)


def test_two_delays():
    assert (
        "1 <= h(k) <= 18 and for every delay sequence with 1 <= g(k) <= 4"
        in lmigen.check(TWO, "several-delays", h1=1, h2=18, g1=1, g2=4).conclusion
    )
    assert lmigen.simulate(TWO, h=2, g1=0, g2=3, steps=5).runs[0].delays.shape == (6, 2)
    assert lmigen.periodic(TWO, h=2, g=7).stable


def test_a_second_delay_is_never_ignored():
    system = lmigen.System(A=0.5, Ad=0.001, Ad2=-0.55)
    assert lmigen.check(system, "several-delays", h=3, g1=1, g2=2)
    assert not lmigen.check(system, "several-delays", h=3, g1=1, g2=4)
    witness = lmigen.falsify(system, h=3, g1=1, g2=4)
    assert [g for _, g in witness.delays] == [1, 1, 2, 3, 4]
    assert abs(lmigen.simulate(system, witness=witness, steps=1500).runs[0].states[-5:]).max() > 100
    with pytest.raises(lmigen.InputError, match="use several-delays"):
        lmigen.check(system, "wirtinger", h=1)
    with pytest.raises(lmigen.InputError, match="unknown setting 'g'"):
        lmigen.check(system, "several-delays", h=1, g=1, delays=1)


@pytest.mark.parametrize(
    ("setting", "words"), [("decay=1.1", "decay"), ("decay=0", "0 < decay"), ("gamma=2", "needs the matrix B")]
)
def test_bad_goals(cli, setting, words):
    assert cli("check", CLASSIC, "jensen", "h=1", setting).refused(words)


def test_two_delays_in_continuous_time():
    """With equal delays this is dx/dt = -x(t-h), whose limit is pi/2."""
    system = lmigen.System(A=0, Ad=-0.5, Ad2=-0.5, time="continuous")
    assert lmigen.check(system, h=1.55, g=1.55).criterion == "several-delays-continuous"
    assert lmigen.check(system, h=1.55, g=1.55)
    assert not lmigen.check(system, "several-delays", h=1.571, g=1.571)
    [row] = lmigen.search(system, "several-delays", maximize="g", h=1.5, tolerance=0.01, bracket=True)
    assert 0.9 * row.unstable_from < row.value < row.unstable_from
