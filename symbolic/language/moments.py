"""The Legendre moments of a signal, for the vector of a functional."""

from ..algebra.scalars import Scalar, as_scalar
from ..errors import DerivationError
from . import discrete_legendre as discrete
from . import legendre as continuous
from .functional import Integral, Sum
from .signals import Signal, Vector, index, is_continuous

MAX_ORDER = 8


def require_order(order: int) -> None:
    if order not in range(MAX_ORDER + 1):
        raise DerivationError(f"the order must be a whole number from 0 to {MAX_ORDER}, not {order}")


def moments(signal: Signal, first: Scalar, last: Scalar, count: int) -> list[Vector]:
    """The sums or integrals of a signal from `first` to `last`, against the Legendre polynomials below degree `count`.

    These are the terms that ``Bessel(count)`` can use in the vector of a functional.
    """
    require_order(count)
    real = is_continuous(as_scalar(last))
    time, total, legendre = (
        index("l", real=real),
        Integral if real else Sum,
        (continuous if real else discrete).legendre,
    )
    weights = (legendre(degree, time - first, last - first + int(not real)) for degree in range(count))
    return [total(signal(time) * weight, (time, first, last)) for weight in weights]
