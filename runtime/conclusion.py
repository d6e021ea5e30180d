"""What a certificate proves, in words."""

from .checker import Checker, Settings
from .systems.model import Model


def conclusion(checker: Checker, model: Model, settings: Settings) -> str:
    text = f"The system is exponentially stable {_delays(checker, settings)}."
    if model.rounded:
        text += " Some entries had to be rounded, and the proof is for the rounded matrices."
    return text


def _delays(checker: Checker, settings: Settings) -> str:
    low, high = (settings["h"],) * 2 if checker.about["delay"] == "constant" else (settings["h1"], settings["h2"])
    if low == high:
        return f"for the constant delay h = {low}"
    return f"for every delay sequence with {low} <= h(k) <= {high}"
