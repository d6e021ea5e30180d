"""A criterion as a standalone Python module."""

import builtins
import keyword
import re
from collections.abc import Iterator
from typing import Any

from ..symbolic.algebra.matrix import Matrix, eye
from ..symbolic.algebra.words import Symbol
from ..symbolic.checks.monotone import covers_shorter_delays
from ..symbolic.checks.polytopes import obstacles, vertex_variables
from ..symbolic.criterion import Criterion
from ..symbolic.errors import DerivationError
from ..symbolic.inequality import Inequality
from ..symbolic.report import statement
from ..symbolic.systems import delay, next_step
from ..symbolic.units import unit_exponents
from . import python_syntax as syntax
from .environment import render

_RESERVED = re.compile(
    r"[eL]\d+|one|np|cp|math|ratio|H_\w+|(a|rho)\d+|goals|parts|problem|requirements|margin|blocks|gains|constant|variables|structure|constraints|expressions|violated|self|[A-Z][a-z]{3,}"
)


def python_module(criterion: Criterion) -> str:
    """The source of a module that needs only numpy and cvxpy. The same criterion always gives the same text."""
    for setting in (*criterion.settings, *criterion.definitions):
        name = setting.name
        if keyword.iskeyword(name) or _RESERVED.fullmatch(name) or hasattr(builtins, name):
            raise DerivationError(f"the parameter name {name} is taken in the generated code; try {name}_")
    units = unit_exponents(criterion)
    system = criterion.system
    own = (
        [item for item in criterion.variables if item.periodic]
        if system.kind == "periodic"
        else vertex_variables(criterion)
    )
    shifted = {next_step(item) for item in criterion.variables if item.periodic}
    declarations = [
        f"    {_variable(item, units, item in own)}," for item in criterion.variables if item not in shifted
    ]
    goals = {"decay": None if system.decay == 1 else system.decay, "gain": system.l2_gain}
    header = "\n".join(line.rstrip() for line in statement(criterion))
    return render(
        "module.py.jinja",
        header="".join(c if c.isprintable() or c == "\n" else " " for c in header)
        .replace("\\", "\\\\")
        .replace('"', '\\"'),
        about=_about(criterion, invariant=units is not None),
        data=list(_shapes(criterion)),
        goals={
            name: syntax.typed_scalar(value.xreplace(criterion.definitions))
            for name, value in goals.items()
            if value is not None
        },
        settings=[{"name": item.name, "type": "int" if item.is_integer else "float"} for item in criterion.settings],
        requirements=[(str(fact), syntax.fact(fact)) for fact in criterion.requirements],
        gains={name: syntax.gain(gain) for name, gain in criterion.gains.items()},
        variables=_with_dimensions(["variables = [", *declarations, "]"], criterion),
        body=_with_dimensions(
            [*_preamble(criterion), *(line for item in criterion.inequalities for line in _inequality(item))], criterion
        ),
    )


def _about(criterion: Criterion, *, invariant: bool) -> dict[str, Any]:
    parts = criterion.system.parts
    return {
        "summary": criterion.description.partition("\n")[0],
        "delay": criterion.system.delay_kind,
        "system": criterion.system.kind,
        "data": _shapes(criterion),
        "settings": {setting.name: "integer" if setting.is_integer else "real" for setting in criterion.settings},
        "defaults": {setting.name: str(value) for setting, value in criterion.defaults.items()},
        "unknowns": str(criterion.variable_count),
        "invariant": invariant,
        "options": dict(criterion.options),
        "obstacles": obstacles(criterion),
        "terms": {
            name: sum((lag != 0) == late for _, _, lag in parts)
            for name, late in (("terms", False), ("delayed_terms", True))
        },
        "shorter delays": covers_shorter_delays(criterion),
        "perturbation": str(criterion.system.perturbation or ""),
        "designs": bool(criterion.gains),
    }


def _shapes(criterion: Criterion) -> dict[str, tuple[str, str]]:
    """The matrices, and one period of each scalar sequence."""
    matrices = {symbol.name: (syntax.size(symbol.rows), syntax.size(symbol.cols)) for symbol in criterion.data}
    return matrices | {item.name: ("1", "T") for item in criterion.system.coefficients if item.bound is None}


def _preamble(criterion: Criterion) -> Iterator[str]:
    """The statements that compute the defined parameters and the bounds on the coefficients."""
    used = set().union(*(inequality.free_symbols for inequality in criterion.inequalities))
    for name, value in criterion.definitions.items():
        if name in used:
            yield f"{name} = {syntax.typed_scalar(value)}"
    for function in dict.fromkeys(function for peak in criterion.peaks for function, _ in peak.factors):
        if function.increments:
            scale, source = function.increments
            yield f"{function.name} = {syntax.scalar(scale)} * _antidifference({source.name})"
    for peak in criterion.peaks:
        product = " * ".join(f"np.roll({c.name}, {-shift})" if shift else c.name for c, shift in peak.factors)
        yield f"{peak.symbol} = np.max(({product}) ** 2)"


def _with_dimensions(lines: list[str], criterion: Criterion) -> list[str]:
    """The lines, after statements that read the dimensions which they use from the data."""
    sources: dict[str, str] = {}
    for symbol in criterion.data:
        for axis, (size,) in enumerate((symbol.rows, symbol.cols)):
            sources.setdefault(str(size), f"{symbol.name}.shape[{axis - 2}]")
    for symbol in criterion.variables:
        for size in (size for size in symbol.rows + symbol.cols if size.is_Symbol and str(size) not in sources):
            raise DerivationError(f"the size {size} of {symbol.name} is not a dimension of the system")
    used = set(re.findall(r"\w+", re.sub(r"'.*?'|#.*", "", "\n".join(lines))))
    return [f"{name} = {source}" for name, source in sources.items() if name in used] + lines


def _variable(symbol: Symbol, units: dict[Symbol, Any] | None, per_vertex: bool) -> str:
    arguments = [repr(symbol.name), *(f"[{', '.join(map(str, side))}]" for side in (symbol.rows, symbol.cols))]
    arguments.append(f"symmetric={symbol.symmetric}")
    if units:
        arguments.append(f"units={units[symbol]}")
    if symbol.structure in ("diagonal", "scalar"):
        arguments.append(f"mask=np.eye({symbol.rows[0]}, dtype=bool)" + ", tied=True" * (symbol.structure == "scalar"))
    if symbol.structure == "block-diagonal":
        sides = ", ".join(f"({str(side[0])!r}, {side[0]})" for side in (symbol.rows, symbol.cols))
        arguments.append(f"mask=_block_mask(blocks, {sides})")
    if per_vertex:
        arguments.append("per_vertex=True")
    return f"Variable({', '.join(arguments)})"


def _inequality(inequality: Inequality) -> Iterator[str]:
    """The statements that yield an inequality, inside its guard and its loop over the delay."""
    scope, indent, name = inequality.scope, "", repr(inequality.name)
    if scope.guards:
        yield f"if {' and '.join(map(syntax.fact, scope.guards))}:"
        indent += "    "
    if scope.delays and delay in inequality.free_symbols:
        yield f"{indent}for h in _distinct({', '.join(map(syntax.typed_scalar, scope.delays))}):"
        indent += "    "
        name = f"{inequality.name!r} + f'(h={{int(h)}})'"
    yield from (indent + line for line in _statements(inequality, name))


def _statements(inequality: Inequality, name: str) -> Iterator[str]:
    sizes, first = inequality.sizes, inequality.terms[0] if len(inequality.terms) == 1 else None
    if first and first.variable and first.factors == (eye(sizes),) and not inequality.coincidences:
        term = f"Term({syntax.scalar(first.weight)}, _identity(one, {syntax.size(sizes)}), {first.variable.name!r})"
        yield f"yield Inequality({name}, {inequality.sense!r}, [{term}])"
        return
    if inequality.labels:
        yield "# " + ", ".join(f"e{block + 1}: {label}" for block, label in enumerate(inequality.labels))
    same = ", ".join(
        f"({block + 1}, {other + 1}, {syntax.scalar(gap)})" for block, other, gap in inequality.coincidences
    )
    selectors = ", ".join(f"e{block + 1}" for block in range(len(sizes)))
    yield f"[{selectors}] = _selectors(one, [{', '.join(map(str, sizes))}]{f', [{same}]' if same else ''})"
    names: dict[Matrix, str] = {}
    for factor in dict.fromkeys(factor for term in inequality.terms for factor in term.factors):
        names[factor] = text = syntax.stacked(factor)
        if not text.isidentifier():
            names[factor] = f"L{sum(name.startswith('L') for name in names.values()) + 1}"
            yield f"{names[factor]} = {text}"
    yield f"yield Inequality({name}, {inequality.sense!r}, ["
    for part in inequality.terms:
        right = "" if part.right is None else f", {names[part.right]}"
        variable = part.variable and part.variable.name
        yield f"    Term({syntax.scalar(part.weight)}, {names[part.left]}, {variable!r}{right}),"
    yield "], holds_data=True)" if any(not symbol.decision for symbol in inequality.symbols) else "])"
