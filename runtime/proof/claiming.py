"""The claim that a criterion makes about a system."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ..systems.delays import setting_names
from ..systems.model import Model
from ..systems.subject import output_of, subject_of
from .checker import Checker, Settings
from .claim import Claim, DelayRange, Gain, Quantity


def claim_of(checker: Checker, model: Model, given: Settings) -> Claim:
    """`given` holds the settings as the user named them, with `h` or with `h1` and `h2`."""
    about, settings = checker.about, checker.complete(given)
    continuous = model.time == "continuous"
    if not about["derived"]:
        varying = [name for name in about["delays"] if settings.get(f"{name}1") != settings.get(f"{name}2")]
        others = tuple(Quantity(*setting) for setting in settings.items())
        return Claim(subject_of(model, varying, ports="C" in about["data"]), continuous, derived=False, others=others)
    goals = checker.module.goals(**settings)
    delays = tuple(_delay_range(checker, name, given, settings, goals) for name in about["delays"])
    varying = [delay.name for delay in delays if delay.varies and delay.low.name != delay.high.name]
    gain = None
    if "gain" in goals:
        gain = Gain(_named(goals["gain"], "gamma"), f"from w to {output_of(model)}, with w entering as B w,")
    return Claim(
        subject_of(model, varying, ports=gain is not None),
        continuous,
        derived=True,
        closed_loop=bool(model.gains),
        delays=delays,
        uncertainty=_uncertainty(checker, model),
        perturbation=about["perturbation"],
        decay=_decay(goals.get("decay"), continuous=continuous),
        gain=gain,
        others=tuple(Quantity(*item) for item in settings.items() if item[0] not in setting_names(about["delays"])),
        only_at=Quantity("eps", settings["eps"]) if model.form == "averaging" else None,
    )


def _named(value: Any, name: str) -> Quantity:
    return Quantity(name, Fraction(value))


def _delay_range(
    checker: Checker, name: str, given: Settings, settings: Settings, goals: Mapping[str, Any]
) -> DelayRange:
    if checker.about["delay"] == "constant":
        value = Quantity(name, settings[name])
        low = Quantity("0", Fraction(0)) if checker.about["shorter delays"] else value
        return DelayRange(name, low, value, varies=False)
    if name in given:
        value = Quantity(name, given[name])
        return DelayRange(name, value, value, varies=False)
    low, high = (Quantity(end, settings[end]) for end in (f"{name}1", f"{name}2"))
    names = {"least rate": "its lower bound", "greatest rate": "rate" if "rate" in settings else "its bound"}
    least, greatest = (_named(goals[key], name) if key in goals else None for key, name in names.items())
    return DelayRange(name, low, high, True, least, greatest)


def _decay(alpha: Fraction | None, *, continuous: bool) -> Quantity | None:
    """The exponential rate of |x(t)|, or the factor per step of |x(k)|, if one is proved."""
    if alpha is None or alpha == (0 if continuous else 1):
        return None
    if continuous:
        return _named(alpha, "decay")
    # alpha is the factor on |x|^2. Its root is rounded up, to ten digits.
    return Quantity("decay", Fraction(math.isqrt(math.ceil(alpha * 10**20) - 1) + 1, 10**10))


def _uncertainty(checker: Checker, model: Model) -> str:
    count = len(model.vertices)
    if count == 1 or model.form == "averaging":
        return ""
    if model.steps and checker.about["system"] == "periodic":
        return f"with its period of {len(model.schedule)} steps"
    if model.steps:
        return "for any order of its modes"
    if model.uncertainty == "constant":
        return f"at every fixed point of the polytope of {count} vertices (constant uncertainty)"
    return f"however the system moves in the polytope of {count} vertices (time-varying uncertainty)"
