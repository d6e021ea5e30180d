"""A criterion as the `Description` that its generated module carries."""

from collections.abc import Iterator
from fractions import Fraction

from ..generated import description as data
from ..symbolic.algebra.scalars import Scalar
from ..symbolic.dynamics.systems import DATA, w
from ..symbolic.engine.criterion import Criterion
from ..symbolic.errors import DerivationError
from ..symbolic.language.signals import x
from ..symbolic.properties.monotone import covers_shorter_delays
from ..symbolic.properties.polytopes import obstacles
from . import program
from .expressions import PYTHON
from .summands import NotData, scalar, summands


def describe(criterion: Criterion, *, invariant: bool) -> data.Description:
    """The description. `invariant` says whether the criterion is free of the units of the states."""
    system, hindered = criterion.system, obstacles(criterion)
    bounds = [f"|{item.name}(k)| <= {item.bound}" for item in system.coefficients if item.bound is not None]
    inequalities = criterion.inequalities
    gain = system.l2_gain is not None
    z = DATA[3] * x(system.now) + DATA[4] * w(system.now)
    optional = {"D", *(str(item.matrix) for item in system.delays)}
    return data.Description(
        summary=criterion.description.partition("\n")[0],
        time="continuous" if system.continuous else "discrete",
        equation=f"{system.advanced} = {system.successor}" if criterion.derived else "",
        dimensions=tuple(program.dimensions(criterion)),
        matrices=tuple(
            data.DataMatrix(s.name, str(s.rows[0]), str(s.cols[0]), s.name in optional) for s in criterion.data
        ),
        stacking=data.Stacking(system.kind),
        delays=tuple(
            data.Delay(d.value.name, d.low.name, d.high.name, *(_rate(b, criterion) for b in system.rate_bounds))
            if system.varies
            else data.Delay(*[d.value.name] * 3)
            for d in system.delays
        ),
        terms=summands(system.successor.subs(criterion.definitions), criterion.domain) if criterion.derived else (),
        inputs=(("w", "m"),) if gain else (),
        outputs=(data.Output("z", "p", summands(z, criterion.domain), str(z)),) if gain else (),
        coefficients=tuple(data.Coefficient(item.name, _text(item.bound)) for item in system.coefficients),
        perturbation=f"{system.perturbation} added, where {' and '.join(bounds)}" if system.perturbation else "",
        gains=tuple(criterion.gains),
        claim=data.Claim(
            criterion.derived,
            str(system.decay) if system.decays else None,
            _text(system.l2_gain),
            None,
            system.transposed,
        ),
        settings=tuple(_setting(symbol, criterion) for symbol in criterion.settings),
        requirements=tuple(requirement for requirement, _ in requirements(criterion)),
        options=tuple(criterion.options.items()),
        takes_rate=system.continuous and system.varies and system.rate_bounds[1] is None,
        every_delay=any(item.scope.every and item.spans for item in inequalities),
        shorter_delays=covers_shorter_delays(criterion),
        constant_obstacle=hindered["constant"],
        varying_obstacle=hindered["time-varying"],
        invariant=invariant,
        unknowns=str(criterion.variable_count),
        footprint=sum(len(term.left.rows) * len(item.sizes) for item in inequalities for term in item.terms),
    )


def requirements(criterion: Criterion) -> Iterator[tuple[data.Requirement, str]]:
    """Each requirement on the settings, with the Python expression that tests it."""
    for symbol in criterion.settings:
        if symbol.is_integer:
            yield data.Requirement(f"a whole number for {symbol}"), f"{symbol} == int({symbol})"
    for fact in criterion.requirements:
        yield data.Requirement(str(fact), fact in criterion.hypotheses), PYTHON.fact(fact)


def _setting(symbol: Scalar, criterion: Criterion) -> data.Setting:
    default = criterion.defaults.get(symbol)
    if default is not None and not default.is_Rational:
        raise DerivationError(f"the default of {symbol} must be a number, not {default}")
    exact = None if default is None else Fraction(default.p, default.q)
    return data.Setting(symbol.name, bool(symbol.is_integer), exact)


def _rate(bound: Scalar, criterion: Criterion) -> data.Scalar | None:
    try:
        return None if bound is None else scalar(bound.xreplace(criterion.definitions))
    except NotData:
        raise DerivationError(f"the bound {bound} on a rate must be a rational function of the settings") from None


def _text(value: object) -> str | None:
    return None if value is None else str(value)
