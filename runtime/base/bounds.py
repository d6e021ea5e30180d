"""Printing a bound with few digits, so that what is printed is still true."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal


def rounded_down(value: float, digits: int) -> float:
    """The largest number of so many significant digits that does not exceed the value."""
    return float(Context(digits, ROUND_FLOOR).create_decimal(Decimal(repr(float(value)))))


def rounded_up(value: float, digits: int) -> float:
    """The smallest number of so many significant digits that is not below the value."""
    return float(Context(digits, ROUND_CEILING).create_decimal(Decimal(repr(float(value)))))


def growth_text(growth: float, digits: int, neutral: float = 1.0) -> str:
    """A growth rounded towards the `neutral` value, so that neither growth nor decay is overstated.

    It gets more digits where it would otherwise read as neutral.

    >>> growth_text(1.0063429, 6), growth_text(0.99999991234, 6), growth_text(-0.123456, 4, neutral=0)
    ('1.00634', '0.99999992', '-0.1234')
    """
    if not math.isfinite(growth):
        return "unknown"
    growth = float(f"{growth:.14g}") or 0.0  # the last bits are noise: 1.1999999999999997 stands for 1.2
    towards_neutral = rounded_down if growth > neutral else rounded_up
    while digits < 14 and towards_neutral(growth, digits) == neutral:
        digits += 1
    return f"{towards_neutral(growth, digits):.{digits}g}"


def interval_text(low: float, high: float, digits: int = 6) -> str:
    """An interval as `low..high`, rounded inwards.

    >>> interval_text(0, math.pi / 2), interval_text(3, 3)
    ('0..1.57079', '3')
    """
    while digits < 17 and rounded_up(low, digits) > rounded_down(high, digits):
        digits += 1
    first, last = (f"{end:.{digits}g}" for end in (rounded_up(low, digits), rounded_down(high, digits)))
    return first if first == last else f"{first}..{last}"
