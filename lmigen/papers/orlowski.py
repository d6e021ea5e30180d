"""Table 2 and the values in the text of Section 6. The paper's epsilon is `dwell`."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..api.periodic import periodic, periodic_table
from .values import Recomputed, compared, example

CITATION = "Orlowski"

_TABLE_2 = {
    3: ("153.8", "0.0065", "-43.7"),
    4: ("15.67", "0.0638", "-23.9"),
    6: ("13.35", "0.0749", "-22.5"),
    20: ("13.05", "0.0766", "-22.3"),
}
_UNSETTLED = (
    "The largest singular value of the 200 x 200 operator is 157.9. It is still growing with the horizon, to 223.4, "
    "and no start or horizon within one step gives the printed value."
)
_FOLLOWS = "This follows from the norm above."
_OVERFLOW = "The state grows by 1.26675 a step, which is about 3e20 over 200 steps, far below the largest float."
_POCKET = "Stability is not monotone in dwell: the growth per step is 1.0374 at 2.7, 0.99876 at 2.75, 1.0195 at 2.8."
_LIFTED = "The monodromy matrix of the loop has an eigenvalue on the unit circle at 0.27494, before the printed gain."


def values() -> Iterator[Recomputed]:
    system = example("four-modes")
    yield compared("norm, dwell 2", "> 2^1022", periodic(system, dwell=2, horizon=200).norm2, ("7.44e20", _OVERFLOW))
    for dwell, printed in _TABLE_2.items():
        norm = periodic(system, dwell=dwell, horizon=200).norm2 or np.nan
        computed = {"norm": norm, "reciprocal": 1 / norm, "norm margin in dB": float(-20 * np.log10(norm))}
        known = [("157.90", _UNSETTLED), ("0.00633", _FOLLOWS), ("-43.97", _FOLLOWS)] if dwell == 3 else [None] * 3
        for (name, value), text, reason in zip(computed.items(), printed, known, strict=True):
            yield compared(f"{name}, dwell {dwell}", text, value, reason)
    yield compared("destabilising gain, dwell 3", "0.153", periodic(system, dwell=3).gain_margin)
    yield compared(
        "destabilising gain, dwell 20", "0.284", periodic(system, dwell=20).gain_margin, ("0.27494", _LIFTED)
    )
    below = [row.stable for row in periodic_table(system, dwell=[2, 2.5, 2.7, 2.75], horizon=10)]
    yield compared("unstable at each dwell below 2.8", "yes", not any(below), ("no", _POCKET))


FIGURES = {
    "figure-3": lambda: periodic_table(
        example("four-modes"), dwell=[Fraction(step, 2) for step in range(6, 41)], horizon=200
    ).figure(),
    "figure-4": lambda: periodic_table(example("four-modes"), dwell=list(_TABLE_2), horizon=200).figure(
        [step / 200 for step in range(61)]
    ),
}
