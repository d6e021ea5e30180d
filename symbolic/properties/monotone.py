"""Whether a solution for one constant delay also serves every shorter one."""

from ..algebra.matrix import Matrix
from ..algebra.scalars import canonical
from ..engine.criterion import Criterion
from ..language.domain import Fact
from ..language.inequality import positive


def covers_shorter_delays(criterion: Criterion) -> bool:
    """True if h enters only the weights of squares of positive variables, and each weight worsens as h grows."""
    system = criterion.system
    if system.continuous or system.varying or len(criterion.cases) > 1 or len(system.delays) != 1:
        return False
    delay = system.delays[0].value
    if any(fact.value.has(delay) for fact in criterion.domain.facts if fact != Fact(delay)):
        return False
    for inequality in criterion.inequalities:
        if any(gap.free_symbols != {delay} or gap.subs(delay, 0) != 0 for _, _, gap, _ in inequality.coincidences):
            return False
        for term in (term for term in inequality.terms if delay in term.free_symbols):
            if term.right is not None or delay in term.left.free_symbols:
                return False
            if term.variable and positive(Matrix.of(term.variable)) not in criterion.inequalities:
                return False
            change = canonical(term.weight.xreplace({delay: delay + 1}) - term.weight)
            if not criterion.domain.nonnegative(-inequality.sign * change):
                return False
    return True
