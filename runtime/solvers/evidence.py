"""When a run that finds no margin is evidence that there is none.

A solver resolves the margin down to some size, and a stiff plant can have a solution whose margin is smaller. So a run
counts only if it looked deep enough for the scales in the inequalities, and saw no sign of a finer scale.
"""

from ..lmi.scales import WELL_SCALED
from . import Solution
from .interior_point import NEGLIGIBLE

NO_MARGIN = 1e-7
"""A general solver does not tell a normalised margin up to this size from zero."""

_UNCLEAR = (1e-10, 1e-4)
"""At a margin of zero, an eigenvalue that lingers in this range is a sign of a finer scale."""

_UNCLEAR_WHEN_CENTRED = (1e-6, 1e-2)
"""The same after re-centring, which has moved the clearly positive ones to 1."""


def is_promising(run: Solution) -> bool:
    """Whether the point is worth the exact check."""
    return not run.is_bound and run.margin is not None and run.margin > -NO_MARGIN


def is_negative(run: Solution, spread: float) -> bool:
    """Whether the margin is below zero by far more than the solver's accuracy and the rounding of its data.

    Then the dual point is strictly inside its cone, and so refutes all inequalities near these, thin margins included.
    """
    accuracy = max(NEGLIGIBLE if run.is_bound else NO_MARGIN, 1e-16 * spread)
    return run.converged and run.margin is not None and run.margin < -100 * accuracy


def is_deep_enough(run: Solution, spread: float, magnification: float = 1.0) -> bool:
    """Whether the run's bound lies below the margin of any likely solution.

    Dividing by the magnification only estimates the margin in the first coordinates, so this is evidence and no proof.
    """
    if not run.is_bound or run.margin is None:
        return False
    thinnest = NEGLIGIBLE if spread <= WELL_SCALED else NEGLIGIBLE / spread / spread
    # A bound below the solver's resolution is luck, and shows no more than one at the resolution.
    return max(run.margin, NEGLIGIBLE / 10) / magnification <= thinnest


def splits_clearly(run: Solution, *, centred: bool = False) -> bool:
    """Whether the inequalities end up as a part that vanishes and a part that is clearly definite.

    That is how a run ends when some part of the system cannot meet the inequalities. When a solution needs variables of
    very different sizes, as for a chain of subsystems near its limit, the eigenvalues fall off step by step instead.
    """
    if run.lingering is None:
        return False
    eigenvalues = run.lingering()
    low, high = _UNCLEAR_WHEN_CENTRED if centred else _UNCLEAR
    return not ((low < eigenvalues) & (eigenvalues < high)).any()
