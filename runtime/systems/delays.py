"""The delays by name: h with the matrix Ad, and then g, f and d with Ad2, Ad3 and Ad4."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TypeAlias

from ..base.errors import InputError

MATRICES = {"h": "Ad", "g": "Ad2", "f": "Ad3", "d": "Ad4"}

Bounds: TypeAlias = dict[str, tuple[Fraction, Fraction]]
"""The least and the greatest value of each delay."""


def bounds_of(letters: Iterable[str], settings: Mapping[str, Fraction], *, whole: bool = True) -> Bounds:
    bounds = {}
    for h in letters:
        names = settings.keys() & {h, f"{h}1", f"{h}2"}
        if names not in ({h}, {f"{h}1", f"{h}2"}):
            raise InputError(f"give either a constant delay, as in {h}=3, or its bounds, as in {h}1=1 {h}2=5")
        low, high = bounds[h] = (settings[h],) * 2 if h in names else (settings[f"{h}1"], settings[f"{h}2"])
        if not 0 <= low <= high or (whole and max(low.denominator, high.denominator) > 1):
            raise InputError(f"the delays must be {'whole numbers' if whole else 'numbers'} with 0 <= {h}1 <= {h}2")
    return bounds
