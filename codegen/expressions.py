"""Scalars and block rows as Python expressions that are exact on rational inputs."""

from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from ..symbolic.algebra.matrix import Matrix
from ..symbolic.algebra.scalars import Scalar, tidy
from ..symbolic.algebra.words import Sizes, Word, spell
from ..symbolic.domain import Fact
from ..symbolic.errors import DerivationError


class _Printer(StrPrinter):  # type: ignore[misc]
    """Never divides one Python int by another: constants take their type from `one`."""

    def _print_Rational(self, number: Any) -> str:
        return f"(one*{number.p}/{number.q})"

    def _print_Pow(self, power: Any, rational: bool = False) -> str:
        if power.exp.is_Integer and power.exp > 0:
            return str(super()._print_Pow(power))
        base = self._print(power.base)
        return f"(one*{base if power.base.is_Atom else f'({base})'})**int({self._print(power.exp)})"

    def _print_floor(self, floor: Any) -> str:
        return f"(one*math.floor({self._print(sp.together(floor.args[0]))}))"

    def _print_ceiling(self, ceiling: Any) -> str:
        return f"(one*math.ceil({self._print(sp.together(ceiling.args[0]))}))"

    def _print_Max(self, maximum: Any) -> str:
        return f"(one*{type(maximum).__name__.lower()}({', '.join(map(self._print, maximum.args))}))"

    _print_Min = _print_Max


def scalar(value: Scalar) -> str:
    return str(_Printer().doprint(tidy(value)))


def typed_scalar(value: Scalar) -> str:
    """A scalar that has the type of `one` even if it is a whole number."""
    return f"one*{value}" if value.is_Integer else scalar(value)


def fact(condition: Fact) -> str:
    smaller, sign, larger = condition.sides()
    if larger.is_number:
        return f"{scalar(smaller)} {sign} {scalar(larger)}"
    return f"{scalar(larger)} {sign.replace('<', '>')} {scalar(smaller)}"


def size(sizes: Sizes) -> str:
    return str(sp.Add(*sizes))


def stacked(matrix: Matrix) -> str:
    """A block matrix in terms of the selectors e1, e2, ... of its block columns."""
    lines = [_row(matrix, row) for row in range(len(matrix.rows))]
    return lines[0] if len(lines) == 1 else f"np.vstack([{', '.join(lines)}])"


def gain(matrix: Matrix) -> str:
    """A gain, from the dictionary `values` of a solution."""
    if len(matrix.rows) * len(matrix.cols) > 1 or any(len(s.rows) * len(s.cols) > 1 for s in matrix.symbols):
        raise DerivationError(f"the gain {matrix} must be made of variables of one block each")
    parts = []
    for (_, _, word), value in matrix.entries.items():
        if not value.is_number or not all(atom.symbol.decision for atom in word):
            raise DerivationError(f"the gain {matrix} must be made of decision variables and numbers")
        factors = (f"values[{atom.symbol.name!r}]{'.T' * atom.transposed}" for atom in word)
        inverted = (
            f"np.linalg.inv({text})" if atom.inverted else text for text, atom in zip(factors, word, strict=True)
        )
        parts.append(f"{value} * " * (value != 1) + " @ ".join(inverted))
    return " + ".join(parts)


def _product(word: Word, col: int) -> str:
    return " @ ".join([*(atom.symbol.name + ".T" * atom.transposed for atom in word), f"e{col + 1}"])


def _row(matrix: Matrix, row: int) -> str:
    text = ""
    for (_, col, word), value in sorted(
        (item for item in matrix.entries.items() if item[0][0] == row),
        key=lambda item: (item[0][1], -len(item[0][2]), spell(item[0][2])),
    ):
        negative = not tidy(value).is_Add and tidy(value).could_extract_minus_sign()
        factor = tidy(-value if negative else value)
        prefix = "" if factor == 1 else f"({scalar(factor)}) * " if factor.is_Add else f"{scalar(factor)} * "
        text += f" {'-' if negative else '+'} {prefix}{_product(word, col)}"
    if not text:
        return f"np.zeros(({matrix.rows[row]}, e1.shape[1]), e1.dtype)"
    return text[3:] if text.startswith(" + ") else "-" + text[3:]
