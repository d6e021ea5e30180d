"""That a test at the end points of the delay's range covers every delay between them."""

from ..algebra.matrix import zeros
from ..algebra.scalars import Ratio
from ..algebra.words import spell
from ..errors import DerivationError
from ..inequality import Inequality
from ..systems import delay


def require_affine_in_delay(inequality: Inequality) -> None:
    """Refuse an inequality whose blocks are not affine in h(k), and name the block."""
    if inequality.scope.delays is None:
        return
    moving = sum((term.expand() for term in inequality.terms if delay in term.free_symbols), zeros(inequality.sizes))
    for (r, c, word), value in sorted(moving.entries.items(), key=lambda item: item[0][:2]):
        polynomial = value.as_poly(delay) if value.is_polynomial(delay) else None
        if polynomial is None or polynomial.degree() > 1:
            hint = "; add ReciprocallyConvex() after the summation inequality" if value.has(Ratio) else ""
            raise DerivationError(
                f"{inequality.name} is not affine in h(k), so its end points prove nothing: "
                f"block ({r + 1},{c + 1}) holds ({value.factor()}) {spell(word)}{hint}"
            )
