"""The other side of a search: the first value beyond the certified one with a witness of instability."""

from collections.abc import Callable
from fractions import Fraction

from ..search.extreme import halfway

Probe = Callable[[Fraction], bool | None]
"""Whether a value has a witness. None if it cannot be tried."""


def first_unstable(probe: Probe, start: Fraction, direction: int, *, integer: bool, nested: bool) -> Fraction | None:
    """Look up to twice as far as `start`, and at least 20 further for an integer.

    If the systems are `nested`, as ranges of a delay are, a witness for one value serves all beyond it, and the
    search doubles and bisects. Otherwise it tries every integer.
    """
    reach = max(abs(start), Fraction(20)) if integer else abs(start) or Fraction(1)
    if integer and not nested:
        steps = [Fraction(step) for step in range(1, int(reach) + 1)]
    else:
        smallest = Fraction(1) if integer else reach / 256
        steps = [smallest * 2**power for power in range(40) if smallest * 2**power < reach] + [reach]
    clear = start
    for value in (start + direction * step for step in steps):
        if (found := probe(value)) is None:
            return None
        if found:
            while (middle := halfway(clear, value, integer, Fraction(1, 10_000))) is not None:
                clear, value = (clear, middle) if probe(middle) else (middle, value)
            return value
        clear = value
    return None
