"""Why nothing is certified, where the reason is plain: the system is unstable even at its least delay."""

from collections.abc import Iterator
from dataclasses import replace

from ..generated.description import Description
from ..runtime.base.errors import InputError
from ..runtime.base.numbers import spell_settings
from ..runtime.falsify import continuous, discrete
from ..runtime.falsify.witness import Falsification
from ..runtime.proof.checker import Settings
from ..runtime.proof.claim import Claim
from ..runtime.systems.model import Model
from ..runtime.systems.own_equation import with_own_equation


def instability(model: Model, claim: Claim, equation: Description | None) -> str:
    """Sentences on a rigorous witness at the least delays of the claim, and on likely slips. Empty without one."""
    least = {delay.name: delay.low.value for delay in claim.delays}
    if claim.only_at:
        model = model.at_eps(claim.only_at.value)
    if equation:
        try:
            model = with_own_equation(model, equation, dict(claim.in_equation))
        except InputError:  # it has a term whose motion is not covered
            return ""
    if not _tried(model, least):
        return ""
    delays = {name: least[name] for name in model.delays}
    where = f" at the constant delay {spell_settings(delays)}" if delays else ""
    sentences = [f"The {'closed loop' if model.gains else 'system'} is unstable{where}."]
    for how, other in _other_readings(model):
        found = _tried(other, least)
        if found is not None and found.growth < (0 if other.time == "continuous" else 1):
            sentences.append(f"By its eigenvalues in floating point, it would be stable there {how}.")
    return " ".join(sentences)


def _tried(model: Model, delays: Settings) -> Falsification | None:
    """The search for a witness at constant delays, or None where it does not apply."""
    if not delays.keys() >= set(model.delays):
        return None
    bounds = {name: (delays[name], delays[name]) for name in model.delays}
    try:
        if model.time == "continuous":
            return continuous.falsify(model, bounds, {})
        if all(delay.denominator == 1 for delay in delays.values()):
            return discrete.falsify(model, bounds, {})
    except InputError:  # too large to analyse exactly
        pass
    return None


def _other_readings(model: Model) -> Iterator[tuple[str, Model]]:
    """The systems that the user may have meant."""
    if model.own_equation:
        return
    if not model.steps:
        time = "discrete" if model.time == "continuous" else "continuous"
        yield f'in {time} time (--time {time}, or time = "{time}" in the file)', replace(model, time=time)
    if model.gains:
        turned = {name: -gain for name, gain in model.gains.items()}
        yield "with the sign of the gain turned; lmigen takes u = +K x", replace(model, gains=turned)
    elif model.assumed and not model.steps and "Ad" in model.vertices[0]:  # a script may have put its gain into Ad
        vertices = tuple({**vertex, "Ad": -vertex["Ad"]} for vertex in model.vertices)
        yield "with the sign of Ad turned, as for a delayed gain in u = -K x", replace(model, vertices=vertices)
