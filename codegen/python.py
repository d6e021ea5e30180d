"""A criterion as a standalone Python module."""

import builtins
import keyword
import re
from collections.abc import Iterator
from typing import Any

import sympy as sp

from ..symbolic.algebra.scalars import Scalar
from ..symbolic.algebra.words import Symbol
from ..symbolic.dynamics.systems import next_step
from ..symbolic.engine.criterion import Criterion
from ..symbolic.language.inequality import Inequality
from ..symbolic.properties.monotone import covers_shorter_delays
from ..symbolic.properties.polytopes import obstacles, vertex_variables
from ..symbolic.properties.units import Exponents, unit_exponents
from . import program
from .environment import render
from .exponentials import named_exponentials
from .expressions import PYTHON

_RESERVED = "one|np|cp|math|blocks|gains|constant|variables|goals|parts|problem|requirements|structure|expressions"


def python_module(criterion: Criterion) -> str:
    """The source of a module that needs only numpy and cvxpy. The same criterion always gives the same text."""
    program.refuse_names(criterion, [_RESERVED, "violated|self|[A-Z][a-z]{3,}", *keyword.kwlist, *dir(builtins)])
    system, units = criterion.system, unit_exponents(criterion)
    periodic = [symbol for symbol in criterion.variables if symbol.periodic]
    own = periodic if system.kind == "periodic" else vertex_variables(criterion)
    declared = [symbol for symbol in criterion.variables if symbol not in map(next_step, periodic)]
    declarations = ["variables = [", *(f"    {_variable(item, units, item in own)}," for item in declared), "]"]
    body = [*_preamble(criterion), *(line for item in criterion.inequalities for line in _guarded(item))]
    goals = {"decay": system.decay if system.decays else None, "gain": system.l2_gain}
    goals |= zip(("least rate", "greatest rate"), system.rate_bounds, strict=True)
    return render(
        "module.py.jinja",
        header="\n".join(program.header(criterion)).replace("\\", "\\\\").replace('"', '\\"'),
        about=_about(criterion, invariant=units is not None),
        data=list(program.shapes(criterion)),
        goals={
            name: _typed(value.xreplace(criterion.definitions)) for name, value in goals.items() if value is not None
        },
        settings=[{"name": item.name, "type": "int" if item.is_integer else "float"} for item in criterion.settings],
        requirements=[(str(fact), PYTHON.fact(fact)) for fact in criterion.requirements],
        gains={name: PYTHON.gain(gain) for name, gain in criterion.gains.items()},
        variables=_with_dimensions(declarations, criterion),
        body=_with_dimensions(body, criterion),
    )


def _about(criterion: Criterion, *, invariant: bool) -> dict[str, Any]:
    system = criterion.system
    delayed = sum(lag != 0 for _, _, lag in system.parts)
    bounds = [f"|{item.name}(k)| <= {item.bound}" for item in system.coefficients if item.bound is not None]
    return {
        "summary": criterion.description.partition("\n")[0],
        "derived": criterion.derived,
        "designs": bool(criterion.gains),
        "system": system.kind,
        "time": system.time,
        "delay": system.delay_kind,
        "delays": [item.value.name for item in system.delays],
        "data": program.shapes(criterion),
        "settings": {setting.name: "integer" if setting.is_integer else "real" for setting in criterion.settings},
        "defaults": {setting.name: str(value) for setting, value in criterion.defaults.items()},
        "options": dict(criterion.options),
        "goals": system.decays or system.l2_gain is not None,
        "takes rate": system.continuous and system.varies and system.rate_bounds[1] is None,
        "unknowns": str(criterion.variable_count),
        "every delay": any(item.scope.every and item.spans for item in criterion.inequalities),
        "footprint": sum(
            len(term.left.rows) * len(item.sizes) for item in criterion.inequalities for term in item.terms
        ),
        "invariant": invariant,
        "obstacles": obstacles(criterion),
        "terms": {"terms": len(system.parts) - delayed, "delayed_terms": delayed},
        "shorter delays": covers_shorter_delays(criterion),
        "perturbation": f"{system.perturbation} added, where {' and '.join(bounds)}" if system.perturbation else "",
    }


def _typed(value: Scalar) -> str:
    """A scalar that has the type of `one` even if it is a whole number."""
    return f"one*{value}" if value.is_Integer else PYTHON.scalar(value)


def _preamble(criterion: Criterion) -> Iterator[str]:
    """The statements that compute the defined parameters and the bounds on the coefficients."""
    yield from (f"{name} = {_typed(value)}" for name, value in program.used_definitions(criterion).items())
    for function in dict.fromkeys(function for peak in criterion.peaks for function, _ in peak.factors):
        if function.increments:
            scale, source = function.increments
            yield f"{function.name} = {PYTHON.scalar(scale)} * _antidifference({source.name})"
    for peak in criterion.peaks:
        product = " * ".join(f"np.roll({c.name}, {-shift})" if shift else c.name for c, shift in peak.factors)
        yield f"{peak.symbol} = np.max(({product}) ** 2)"


def _with_dimensions(lines: list[str], criterion: Criterion) -> list[str]:
    """The lines, after statements that read the dimensions which they use from the data."""
    used = set(re.findall(r"\w+", re.sub(r"'.*?'|#.*", "", "\n".join(lines))))
    sources = program.dimensions(criterion).items()
    return [f"{size} = {name}.shape[{axis - 2}]" for size, (name, axis) in sources if size in used] + lines


def _variable(symbol: Symbol, units: dict[Symbol, Exponents] | None, per_vertex: bool) -> str:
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


def _guarded(inequality: Inequality) -> Iterator[str]:
    """The statements that yield an inequality, inside its guard and its loops over delays and exponentials."""
    named, exponents = named_exponentials(inequality)
    assembly = program.assembly(named, PYTHON)
    indent, name = "", repr(assembly.inequality.name)
    if assembly.guards:
        yield f"if {' and '.join(assembly.guards)}:"
        indent += "    "
    for symbol, low, high in inequality.spans:
        values = "_every" if assembly.inequality.scope.every else "_ends"
        yield f"{indent}for {symbol} in {values}({_typed(low)}, {_typed(high)}):"
        indent += "    "
        shown = f"int({symbol})" if symbol.is_integer else f"float({symbol}):g"
        name += f" + f'({symbol}={{{shown}}})'"
    for symbol, exponent in exponents.items():
        yield f"{indent}for {symbol} in _exp(one * ({PYTHON.scalar(exponent)})):"
        indent += "    "
    yield from (indent + line for line in _statements(assembly, name))


def _statements(assembly: program.Assembly, name: str) -> Iterator[str]:
    inequality, opening = assembly.inequality, f"yield Inequality({name}, {assembly.inequality.sense!r}, ["
    if assembly.is_bare:
        weight, _, variable, _ = assembly.terms[0]
        yield f"{opening}Term({weight}, _identity(one, {sp.Add(*inequality.sizes)}), {variable!r})])"
        return
    if inequality.labels:
        yield "# " + ", ".join(f"e{block + 1}: {label}" for block, label in enumerate(inequality.labels))
    same = ", ".join(f"({block}, {other}, {gap}, {share})" for block, other, gap, share in assembly.same)
    selectors = ", ".join(f"e{block + 1}" for block in range(len(inequality.sizes)))
    yield f"[{selectors}] = _selectors(one, [{', '.join(map(str, inequality.sizes))}]{f', [{same}]' if same else ''})"
    yield from (f"{factor} = {text}" for factor, text in assembly.factors.items())
    yield opening
    for weight, left, variable, right in assembly.terms:
        yield f"    Term({weight}, {left}, {variable!r}{f', {right}' if right else ''}),"
    yield "], holds_data=True)" if assembly.holds_data else "])"
