"""The exact value of a MATLAB-style expression in a string. The text is parsed, never run."""

import re
from collections.abc import Mapping
from fractions import Fraction
from itertools import islice

from ..base.errors import InputError
from ..base.numbers import decimal, exact
from ..matlab import parse_expression
from .evaluation.evaluator import Budget, Evaluator
from .evaluation.values import MAX_SIZE, Datum, Value, numeric, require_size

_MAX_WORK = 50_000_000


def datum_from(text: str, names: Mapping[str, Datum]) -> Datum:
    """Any value, such as a cell array of vertices."""
    if next(islice(re.finditer(r"[\w.]+|[-+']{2}", text), 3 * MAX_SIZE**2, None), None):
        raise InputError(f"this expression is longer than any matrix of up to {MAX_SIZE} rows and columns")
    try:
        return Evaluator(names, Budget(_MAX_WORK)).value(parse_expression(text))
    except RecursionError:
        raise InputError(f"the expression {text[:40]!r} is nested too deeply") from None


def evaluate(text: str, names: Mapping[str, Value]) -> Value:
    """A matrix, from an expression in the `names`.

    Examples
    --------
    >>> evaluate("[2 0; 0 4] \\\\ [1; 1]", {}).array.tolist()
    [[Fraction(1, 2)], [Fraction(1, 4)]]
    """
    value = numeric(datum_from(text, names))
    require_size(value.shape)
    return value


def number_from(value: object) -> Fraction:
    """A setting: a number, or text such as "1/3". A float stands for the decimal that it prints as."""
    if isinstance(value, str):
        result = evaluate(value, {})
        if result.rounded:
            raise InputError(f"{value[:40]} would have to be rounded; give a decimal, or put it into the system file")
        return result.number
    return decimal(value) if isinstance(value, float) else exact(value)
