"""That a template's symbols are the ones it may use, each with one meaning."""

from collections.abc import Iterable, Mapping

from ..algebra.scalars import Scalar, checked_name
from ..algebra.variables import m, n, p
from ..dynamics.delays import delay
from ..dynamics.systems import System, next_step
from ..engine.criterion import Criterion
from ..errors import DerivationError
from ..language.coefficients import occurrences
from ..language.domain import Fact
from ..language.functional import Functional
from ..language.signals import dx, is_continuous, k, t, x


def settings_of(
    used: Iterable[Scalar],
    system: System,
    assumed: Iterable[Fact],
    defaults: Mapping[Scalar, object],
    definitions: Mapping[Scalar, Scalar],
) -> tuple[Scalar, ...]:
    """The scalars that a user sets: those of the system, then the template's own."""
    values = [*(fact.value for fact in assumed), *(item.bound for item in system.coefficients if item.bound)]
    values += [bound for bound in system.rate_bounds if bound is not None]
    free = set(used).union(system.successor.free_symbols, *(value.free_symbols for value in values)) - {
        system.now,
        *system.following.values(),
    }
    own = sorted(free - {*system.settings, *system.moving}, key=str)
    for symbol, value in definitions.items():
        if symbol not in own or value.free_symbols & definitions.keys():
            raise DerivationError(
                f"where= defines a parameter() of the template by the settings, not {symbol} by {value}"
            )
    for symbol in own:
        if not symbol.is_nonnegative or symbol in (n, m, p, delay):
            raise DerivationError(f"{symbol} is neither the index of a sum around it nor declared with parameter()")
        checked_name(symbol.name)
    for fact in assumed:
        if fact.value.has(k, t) or system.moves(fact.value):
            raise DerivationError(
                f"the assumption {fact} must be about the settings, not about the time or a varying delay"
            )
    for symbol in defaults.keys() - {*system.settings, *own}:
        raise DerivationError(f"{symbol} has a default, but is not a parameter of the functional")
    return (*system.settings, *(symbol for symbol in own if symbol not in definitions))


def require_one_time(functional: Functional, system: System) -> None:
    """Refuse sums and steps along a system in continuous time, and integrals along one in discrete time."""
    for term in functional:
        kinds = [limits.continuous for limits in term.ranges + term.vector.ranges]
        kinds += [is_continuous(sample.time) for sample in term.vector.parts]
        if set(kinds) != {system.continuous} or (system.continuous and k in term.free_symbols):
            other = "discrete" if system.continuous else "continuous"
            raise DerivationError(f'{term} is in {other} time, and the system is not; give the system time="{other}"')


def require_fixed_form(functional: Functional, system: System) -> None:
    """Refuse a term that is not affine in the variables, or that changes with time."""
    given = {matrix.symbols[0] for matrix in system.matrices}
    for term in functional:
        inside = [symbol for matrix in term.vector.parts.values() for symbol in matrix.symbols]
        for symbol in (*inside, *term.weight.symbols):
            if not symbol.decision and symbol not in given:
                raise DerivationError(f"{term}: {symbol.name} is not a matrix of the system")
        for symbol in (symbol for symbol in inside if symbol.decision):
            raise DerivationError(f"{term} is not affine in the decision variables: {symbol.name} is in its vector")
        if any(symbol.periodic for symbol in term.weight.symbols) and (term.ranges or system.kind != "periodic"):
            raise DerivationError(f"{term}: a periodic variable needs system.periodic(), and may not stand in a sum")
        if any(sample.signal not in (x, dx if system.continuous else x) for sample in term.vector.parts):
            raise DerivationError(f"{term}: the functional may depend on the state alone")
        if system.kind == "periodic" and not all(symbol.decision for symbol in (*inside, *term.weight.symbols)):
            raise DerivationError(f"{term} holds a matrix of a periodic system, which changes with k")
        if (
            system.now in term.weight.free_symbols
            or occurrences(term.coefficient)
            or (not term.ranges and term.coefficient.has(system.now))
        ):
            raise DerivationError(f"{term}: a weight may not change with {system.now}, or hold ratio()")


def require_distinct_names(criterion: Criterion) -> None:
    """Refuse two different things with one name."""
    for symbol in criterion.variables:
        if symbol.periodic and criterion.system.kind != "periodic":
            raise DerivationError(f"the periodic variable {symbol.name} needs system.periodic()")
        if symbol.name.endswith("_next") and symbol not in (
            next_step(item) for item in criterion.variables if item.periodic
        ):
            raise DerivationError(f"the ending of {symbol.name} is kept for the next value of a periodic variable")
    system = criterion.system
    matrices = dict.fromkeys([*criterion.data, *criterion.functional_variables, *criterion.variables])
    scalars = {
        *criterion.settings,
        *criterion.definitions,
        n,
        m,
        p,
        system.now,
        *system.moving,
        *system.following.values(),
    }
    scalars |= {system.delays[0].value if system.delays else delay}
    names = [symbol.name for symbol in (*matrices, *scalars)]
    for name in names:
        if names.count(name) > 1:
            raise DerivationError(f"two different symbols are both named {name}")
