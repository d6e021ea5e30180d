"""The matrices of a system, as the description of a criterion declares them."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...generated.description import (
    Description,
    Factor,
    Input,
    Lag,
    Neutral,
    Opaque,
    Point,
    Polynomial,
    Product,
    Scalar,
    Stacking,
    Summand,
    Window,
)
from ..base.errors import InputError
from ..base.numbers import Exact, to_json
from .delays import MATRICES
from .model import SHAPES, Model

PORTS = ("B", "C", "D")
"""The matrices of a system file that have no part in its stability."""


def factors_of(term: Summand) -> tuple[Factor, ...]:
    if isinstance(term, Opaque):
        return ()
    return term.kernel if isinstance(term, Window) else (term.factor,)


def matrices_in(term: Summand) -> set[str]:
    return {name for factor in factors_of(term) for product in factor.products for name, _ in product.matrices}


def lags_of(term: Summand) -> tuple[Lag, ...]:
    if isinstance(term, Opaque):
        return ()
    return (term.near, term.far) if isinstance(term, Window) else (term.lag,)


def scalars_in(term: Summand) -> set[str]:
    """The settings, delays and coefficients on which a term depends."""
    names = {name for lag in lags_of(term) for name, _ in lag.shares}
    return names.union(*(product.scalar.names for factor in factors_of(term) for product in factor.products))


def scalar_text(scalar: Scalar) -> str:
    top, bottom = _polynomial_text(scalar.top), _polynomial_text(scalar.bottom)
    return top if scalar.bottom == Scalar().bottom else f"({top})/({bottom})"


def _polynomial_text(polynomial: Polynomial) -> str:
    monomials = []
    for number, names in polynomial:
        if names and abs(number) == 1:
            monomials.append(("-" if number < 0 else "") + " ".join(names))
        else:
            monomials.append(" ".join([str(to_json(Fraction(number))), *names]))
    return " + ".join(monomials) or "0"


def nominal_terms(description: Description) -> list[Summand]:
    """The right side with every unknown coefficient at zero, which is one of the systems that it stands for."""
    unknown = {coefficient.name for coefficient in description.coefficients}
    terms: list[Summand] = []
    for term in description.terms:
        if isinstance(term, Point):
            at_zero = (replace(product, scalar=_at_zero(product.scalar, unknown)) for product in term.factor.products)
            products = tuple(product for product in at_zero if product.scalar.top)
            if products:
                terms.append(replace(term, factor=replace(term.factor, products=products)))
        elif not (isinstance(term, Opaque) and term.perturbs):
            terms.append(term)
    return terms


def _at_zero(scalar: Scalar, names: set[str]) -> Scalar:
    """A scalar with some names at zero. A known part shares it with them, as in (1 + delta) Ad."""
    if not scalar.names & names:
        return scalar
    top, bottom = (
        tuple(monomial for monomial in polynomial if names.isdisjoint(monomial[1]))
        for polynomial in (scalar.top, scalar.bottom)
    )
    return Scalar() if top and set(top) == set(bottom) else Scalar(top, bottom)


def writes_own_equation(description: Description) -> bool:
    """Whether a criterion is about another equation than the one that the keys of a system file usually stand for."""
    claim = description.claim
    if not claim.derived or claim.transposed or description.gains or description.stacking is Stacking.DECOMPOSITION:
        return False  # these are made from the usual equation alone
    usual = _usual_terms(description.time)
    terms = nominal_terms(description)
    outputs = [set(output.terms) for output in description.outputs]
    usual_output = {Point(_factor("C")), Input(_factor("D"), "w")}
    foreign = {matrix.name for matrix in (*description.matrices, *description.idle_matrices)} - SHAPES.keys()
    return bool(foreign) or usual[0] not in terms or not set(terms) <= set(usual) or outputs not in ([], [usual_output])


def _factor(name: str) -> Factor:
    return Factor((Product(((name, False),)),), *SHAPES[name])


def _usual_terms(time: str) -> list[Summand]:
    h = Lag((("h", 1),))
    return [
        Point(_factor("A")),
        *(Point(_factor(name), Lag(((delay, 1),))) for delay, name in MATRICES.items()),
        Neutral(Factor((Product((("An", False),)),)), h),
        Window((Factor((Product((("Ai", False),)),)),), Lag(constant=1 if time == "discrete" else 0), h),
        Input(_factor("B"), "w"),
    ]


def stacks_for(description: Description, model: Model) -> dict[str, Exact]:
    """Each declared matrix as a stack over the vertices, with the loop closed. An optional one may be zero."""
    given = dict(model.closed)
    if model.gains and "C" in given and "C" in description.shapes:
        given["C"] = model.port("C")
    missing = [matrix for matrix in description.matrices if matrix.name not in given]
    required = [matrix.name for matrix in missing if not matrix.optional] or _only_delayed(description, given)
    if required:
        raise InputError(lacking(required[0], model))
    try:
        sizes = description.sizes(given)
    except ValueError as error:
        raise InputError(f"does not fit the system: {error}") from None
    for matrix in missing:
        if not {matrix.rows, matrix.cols} <= sizes.keys():
            raise InputError(f"needs the matrix {matrix.name}, since no other one gives its size")
        given[matrix.name] = np.full((len(model.vertices), sizes[matrix.rows], sizes[matrix.cols]), Fraction(0))
    return {matrix.name: given[matrix.name] for matrix in description.matrices}


def lacking(name: str, model: Model) -> str:
    """The end of a sentence about a missing matrix. In a script or a workspace it may have another name."""
    way_on = f'; name it in the variables of the file with --let "{name}=..."' if model.assumed else ""
    return f"needs the matrix {name}, which the system does not have{way_on}"


def _only_delayed(description: Description, given: dict[str, Exact]) -> list[str]:
    """The delayed matrices, if the system has none of them. Each may be left out, but all of them is a slip."""
    delayed = [term for term in description.terms if any(lag.shares for lag in lags_of(term))]
    names = [matrix.name for matrix in description.matrices if any(matrix.name in matrices_in(t) for t in delayed)]
    return [] if given.keys() & names else names


def left_out(description: Description, model: Model) -> list[str]:
    """The matrices that would change the system's motion, are not zero, and are unknown to the criterion."""
    known = {matrix.name for matrix in (*description.matrices, *description.idle_matrices)}
    harmless = () if model.form == "template" else PORTS
    return [name for name, stack in model.closed.items() if name not in {*known, *harmless} and stack.any()]


def settings_in_equation(description: Description) -> list[str]:
    """The settings that stand in the equation or in its outputs, other than the constant delays."""
    terms = [*description.terms, *(term for output in description.outputs for term in output.terms)]
    delays = {delay.name for delay in description.delays}
    names = [setting.name for setting in description.settings if setting.name not in delays]
    if any(isinstance(term, Opaque) for term in terms):  # there is no telling which ones it holds
        return names
    return [name for name in names if any(name in scalars_in(term) for term in terms)]
