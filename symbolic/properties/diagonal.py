"""That an inequality is not infeasible for every system, for a reason that its diagonal shows."""

from ..algebra.matrix import selector, zeros
from ..engine.criterion import Criterion
from ..errors import DerivationError
from ..language.inequality import Inequality


def require_definite_diagonal(inequality: Inequality, criterion: Criterion) -> None:
    """Refuse a main inequality with a diagonal block that is zero, or a sum of positive blocks.

    It would be true and useless. The functional needs a term that makes this entry of the augmented vector negative.
    """
    positive = {item.matrix.whole_symbol for item in criterion.positivity}
    for row, label in enumerate(inequality.labels):
        column = selector(inequality.sizes, row).T
        block = sum((term.congruence(column).expand() for term in inequality.terms), zeros(column.cols))
        if all(
            len(word) == 1
            and word[0].symbol in positive
            and word[0].row == word[0].col
            and criterion.domain.nonnegative(value)
            for (_, _, word), value in block.entries.items()
        ):
            raise DerivationError(
                f"no system can satisfy {inequality.name} < 0: its diagonal block for {label} is {block}; "
                "the functional needs a sum that reaches this entry, with a lemma of high enough order"
            )
