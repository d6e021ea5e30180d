"""What a certificate proves, in words."""

import math

from ..base.numbers import spell_settings, to_json
from ..systems.delays import setting_names
from ..systems.model import Model
from .checker import Checker, Settings


def conclusion(checker: Checker, model: Model, settings: Settings) -> str:
    if not checker.about["derived"]:
        at = f" at {spell_settings(settings)}" * bool(settings) + " for the rounded matrices" * model.rounded
        return f"The hand-written LMI is feasible{at}. No derivation backs a stability claim."
    subject = "The closed loop" if model.gains else "The system"
    scope = ", ".join(
        filter(
            None,
            [
                " and ".join(_delay(checker, settings, h) for h in checker.about["delays"]),
                _matrices(checker, model, settings),
            ],
        )
    )
    sentences = [f"{subject} is exponentially stable {scope}".rstrip()]
    if checker.about["perturbation"]:
        own = {name: value for name, value in settings.items() if name not in setting_names(checker.about["delays"])}
        sentences.append(
            f"It stays so with {checker.about['perturbation']}" + f" and {spell_settings(own)}" * bool(own)
        )
    goals = checker.module.goals(**settings)
    continuous, rate = checker.about["time"] == "continuous", decay_rate(checker, settings)
    if rate is not None:
        speed = f"like exp(-{rate} t)" if continuous else f"by the factor {rate} a step"
        sentences.append(f"The state decays at least {speed}")
    if "gain" in goals:
        norm, bound = "L2" if continuous else "l2", to_json(goals["gain"])
        sentences.append(f"The {norm} gain from w to C x + D w, with w entering as B w, is below {bound}")
    if model.rounded:
        sentences.append("Some entries had to be rounded, and the proof is for the rounded matrices")
    return ". ".join(sentences) + "."


def decay_rate(checker: Checker, settings: Settings) -> float | None:
    """The exponential rate of |x(t)|, or the factor per step of |x(k)| rounded up to ten digits, if one is proved."""
    alpha = checker.module.goals(**settings).get("decay")
    if checker.about["time"] == "continuous":
        return float(alpha) if alpha else None
    return None if alpha in (None, 1) else (math.isqrt(math.ceil(alpha * 10**20) - 1) + 1) / 10**10


def _delay(checker: Checker, settings: Settings, h: str) -> str:
    ends = (h, h) if checker.about["delay"] == "constant" else (f"{h}1", f"{h}2")
    low, high = (to_json(settings[end]) for end in ends)
    if checker.about["shorter delays"] and high:
        return f"for every constant delay with 0 <= {h} <= {high}"
    continuous, goals = bool(checker.about["time"] == "continuous"), checker.module.goals(**settings)
    if low == high:
        return f"for the constant delay {h} = {low}" + " (other delays are not covered)" * continuous
    if continuous:
        least = f"{to_json(goals['least rate'])} <= " if "least rate" in goals else ""
        rate = (
            f" and {least}d{h}/dt <= {to_json(goals['greatest rate'])}" if "greatest rate" in goals else ", at any rate"
        )
        return f"for every delay with {low} <= {h}(t) <= {high}{rate}"
    return f"for every delay sequence with {low} <= {h}(k) <= {high}"


def _matrices(checker: Checker, model: Model, settings: Settings) -> str:
    count = len(model.vertices)
    if checker.about["system"] == "averaging":
        return f"at eps = {to_json(settings['eps'])} (other values of eps are not covered)"
    if count == 1:
        return ""
    if model.steps:
        return (
            f"with its period of {len(model.schedule)} steps"
            if checker.about["system"] == "periodic"
            else "for any order of its modes"
        )
    if model.uncertainty == "constant":
        return f"at every fixed point of the polytope of {count} vertices (constant uncertainty)"
    return f"however the system moves in the polytope of {count} vertices (time-varying uncertainty)"
