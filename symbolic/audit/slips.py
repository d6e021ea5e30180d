"""The one edit that explains a differing block, if there is one."""

from collections.abc import Collection, Mapping
from itertools import product

import sympy as sp

from ..algebra.matrix import Matrix
from ..algebra.scalars import canonical, tidy
from ..algebra.words import Atom, Word, spell, transpose


def name_slip(
    at: tuple[int, int],
    claimed: Matrix,
    derived: Matrix,
    others: Mapping[tuple[int, int], Matrix],
    strangers: Collection[str],
) -> str | None:
    """`others` holds claimed minus derived for every differing block, and `strangers` the names at another vertex."""
    gap = claimed - derived
    wrong, right = (
        Matrix(gap.rows, gap.cols, {key: side.entries[key] for key in gap.entries if key in side.entries})
        for side in (claimed, derived)
    )
    for (r, c), other in others.items():
        if (r, c) != at and (gap == -other or gap == -other.T) and not (wrong and right):
            return f"{gap} belongs in block ({r + 1},{c + 1})" if wrong else f"{-gap} stands in block ({r + 1},{c + 1})"
    if claimed == derived.T:
        return "the block is transposed"
    if not wrong or not right:
        return f"the term {right} is missing" if right else f"the term {wrong} is extra"
    if wrong.entries.keys() == right.entries.keys():
        return _coefficient_slip(wrong, right)
    changes = {
        _word_slip(word, next(iter(partners))[2], strangers)
        for (_, _, word), value in wrong.entries.items()
        if len(partners := _nearest(word, value, right)) == 1
    }
    return changes.pop() if len(changes) == 1 and len(wrong.entries) == len(right.entries) <= 2 else None


def _coefficient_slip(wrong: Matrix, right: Matrix) -> str | None:
    if wrong == -right:
        return f"a wrong sign on {right}"
    for old, new in product(sorted(right.free_symbols, key=str), sorted(wrong.free_symbols, key=str)):
        if right.subs({old: new}) == wrong:
            return f"{new} stands where {old} belongs"
    ratios = {canonical(right.entries[key] / value) for key, value in wrong.entries.items()}
    if len(ratios) > 1:
        return None
    ratio = tidy(ratios.pop())
    words = ", ".join(spell(word) for _, _, word in right.entries)
    if sp.denom(ratio) == 1:
        return f"the factor {ratio} is missing on {words}"
    return (
        f"an extra factor {tidy(1 / ratio)} on {words}" if sp.numer(ratio) == 1 else f"a wrong coefficient of {words}"
    )


def _nearest(word: Word, value: object, right: Matrix) -> list[tuple[int, int, Word]]:
    alike = [key for key, other in right.entries.items() if other == value and len(key[2]) == len(word)]
    distance = {key: sum(a != b for a, b in zip(word, key[2], strict=True)) for key in alike}
    return [key for key in alike if distance[key] == min(distance.values())]


def _word_slip(word: Word, wanted: Word, strangers: Collection[str]) -> str | None:
    pairs = [(atom, other) for atom, other in zip(word, wanted, strict=True) if atom != other]
    if len(pairs) == 1:
        [(atom, other)] = pairs
        if atom.transpose() == other:
            return f"a transpose is lost or added on {_bare(atom)}"
        if atom.symbol.name in strangers:
            return f"{atom.symbol.name} is taken at another vertex"
        return f"{_bare(atom)} stands where {_bare(other)} belongs"
    if word == transpose(wanted):
        return f"the term {spell(wanted)} is transposed"
    return (
        f"the factors of {spell(wanted)} are in the wrong order"
        if sorted(map(str, word)) == sorted(map(str, wanted))
        else None
    )


def _bare(atom: Atom) -> str:
    return str(atom).rstrip("'")
