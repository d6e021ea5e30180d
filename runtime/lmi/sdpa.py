"""The margin problem in SDPA sparse format, which CSDP, SDPA, DSDP and others read."""

from collections.abc import Iterator

import numpy as np

from ..base.numbers import Floats
from .equilibration import equilibrated, homogeneous
from .structure import Inequality, Structure, Variable


def sdpa_text(structure: Structure) -> str:
    """Minimise -t such that M_i - t I >= 0, and the traces of the M_i add up to at most their sizes."""
    structure = homogeneous(structure)
    structure = equilibrated(structure).apply(structure)
    sizes = [inequality.size for inequality in structure.inequalities]
    unknowns = [[np.eye(size) * -1 for size in sizes] + [np.zeros((1, 1))]]
    for variable in structure.variables:
        for direction in _directions(variable):
            blocks = [_part(inequality, variable.name, direction) for inequality in structure.inequalities]
            unknowns.append([*blocks, -np.array([[sum(map(np.trace, blocks))]])])
    unknowns = [blocks for blocks in unknowns if any(block.any() for block in blocks)]
    lines = [
        '"lmigen: minimise -t, where t is unknown 1. The inequalities are strictly feasible if the optimum is negative.'
    ]
    lines += [str(len(unknowns)), str(len(sizes) + 1), " ".join(map(str, [*sizes, 1]))]
    lines += [" ".join(["-1"] + ["0"] * (len(unknowns) - 1)), f"0 {len(sizes) + 1} 1 1 {-sum(sizes)}"]
    for number, blocks in enumerate(unknowns, start=1):
        for place, block in enumerate(blocks, start=1):
            lines += [
                f"{number} {place} {r + 1} {c + 1} {float(block[r, c])!r}" for r, c in np.argwhere(np.triu(block))
            ]
    return "\n".join(lines) + "\n"


def _directions(variable: Variable) -> Iterator[Floats]:
    """The matrix that each unknown of a variable multiplies."""
    if variable.tied:
        yield variable.free.astype(float)
        return
    for r, c in np.argwhere(variable.free):
        direction = np.zeros(variable.shape)
        direction[r, c] = 1
        yield np.maximum(direction, direction.T) if variable.symmetric else direction


def _part(inequality: Inequality, name: str, value: Floats) -> Floats:
    terms = [term for term in inequality.terms if term.variable == name]
    return inequality._replace(terms=terms).value({name: value}) if terms else np.zeros((0, 0))
