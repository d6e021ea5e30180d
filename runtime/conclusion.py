"""What a certificate proves, in words."""

from .checker import Checker, Settings
from .systems.model import Model


def conclusion(checker: Checker, model: Model, settings: Settings) -> str:
    subject = "The closed loop" if model.gains else "The system"
    text = f"{subject} is exponentially stable {_delays(checker, settings)}{_uncertainty(model)}."
    if model.rounded:
        text += " Some entries had to be rounded, and the proof is for the rounded matrices."
    return text


def _delays(checker: Checker, settings: Settings) -> str:
    low, high = (settings["h"],) * 2 if checker.about["delay"] == "constant" else (settings["h1"], settings["h2"])
    if low == high:
        return f"for the constant delay h = {low}"
    return f"for every delay sequence with {low} <= h(k) <= {high}"


def _uncertainty(model: Model) -> str:
    if len(model.vertices) == 1:
        return ""
    if model.uncertainty == "constant":
        return f", at every fixed point of the polytope of {len(model.vertices)} vertices (constant uncertainty)"
    return f", however the system moves in the polytope of {len(model.vertices)} vertices (time-varying uncertainty)"
