"""What a list of values for each matrix of a system means, and what follows from that for a derivation."""

from dataclasses import dataclass, replace

from ..algebra.matrix import Matrix
from ..algebra.words import Symbol


@dataclass(frozen=True)
class Stacking:
    """One way to read such lists. `name` is that of its counterpart in a generated module's description."""

    name: str
    remark: str = ""
    """What the theorem must say about the matrices."""
    hull: bool = False
    """Whether the system lies anywhere between the listed ones, so that convexity in its matrices matters."""
    stepwise: bool = False
    """Whether the matrices are known at each step. Variables may then follow the steps, and V may hold no matrix."""
    takes_inputs: bool = True


VERTICES = Stacking("polytope", hull=True)
PERIOD = Stacking("periodic", "the matrices are those of step k of a period", stepwise=True)
DECOMPOSITION = Stacking("averaging", takes_inputs=False)


def next_step(symbol: Symbol) -> Symbol:
    """The value of a periodic variable at time k + 1."""
    return replace(symbol, name=f"{symbol.name}_next", periodic=False)


def one_step_on(matrix: Matrix) -> Matrix:
    """The matrix with each periodic variable taken at time k + 1."""
    return matrix.substituted({symbol: Matrix.of(next_step(symbol)) for symbol in matrix.symbols if symbol.periodic})
