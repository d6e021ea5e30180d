"""Any criterion, derived again for a decay rate or an l2 gain."""

from dataclasses import replace

from .algebra.scalars import parameter
from .criterion import Criterion
from .derivation import derive
from .discrete.difference import latest_time
from .errors import DerivationError
from .functional import Functional
from .signals import k


def with_performance(criterion: Criterion, *, decay: bool = False, gain: bool = False) -> Criterion:
    """The same functional and lemmas, with the setting `decay`, the setting `gamma`, or both.

    For a decay rate, a summand that lies s steps in the past is weighted with decay^(2 s).
    """
    if not criterion.derived or criterion.gains:
        raise DerivationError("a decay rate or a gain can be added only to a derived criterion for analysis")
    arguments, functional = dict(criterion.recipe), criterion.functional
    if decay:
        rate = parameter("decay", positive=True)
        weighted = (
            replace(term, coefficient=term.coefficient * rate ** (2 * (k - latest_time(term)))) if term.ranges else term
            for term in functional
        )
        functional = Functional.collect(weighted)
        arguments |= {"decay": rate**2, "assume": [*arguments["assume"], rate <= 1]}
    if gain:
        arguments["gain"] = parameter("gamma", positive=True)
    again = derive(functional, **arguments)
    return replace(again, name=criterion.name, description=criterion.description, options=criterion.options)
