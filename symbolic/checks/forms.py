"""What the trajectories of discrete and of continuous time share."""

from abc import ABC, abstractmethod

from ..dynamics.systems import Dynamics
from ..language.functional import Functional, Quadratic
from .exact import Exact
from .values import Values


class AllTrajectories(ABC):
    """All trajectories of a system at one point, as linear functions of free unknowns.

    A vector is a matrix with a column for each unknown, and a functional is a symmetric matrix in the unknowns.
    """

    def __init__(self, system: Dynamics, values: Values) -> None:
        self._system, self._values = system, values
        self._unknowns = 0
        self._forms: dict[Quadratic, Exact] = {}

    def form(self, functional: Functional, values: Values) -> Exact:
        """The matrix of a functional. What one step of a proof leaves the next takes up, so terms are kept."""
        known = self._forms if values is self._values else {}
        total = Exact()
        for term in functional:
            if term not in known:
                known[term] = self._term(term, values)
            total += known[term]
        return total

    @abstractmethod
    def _term(self, term: Quadratic, values: Values) -> Exact:
        """The matrix of one term, from its definition."""
