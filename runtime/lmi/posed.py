"""The inequalities of one check as a solver sees them, with the way back to the system as it was given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ..base.numbers import Floats
from .equilibration import Point, Scaling, equilibrated, homogeneous, inhomogeneous, rationals
from .scales import WELL_SCALED, spread, unit_free, with_even_factors
from .structure import Structure
from .units import in_original_units

_SUSPECT_SPREAD = 1e13
"""A larger spread may come from a factor that is zero, but for rounding."""


@dataclass(frozen=True)
class Balanced:
    """The inequalities for the system in the states z of x = diag(`scale`) z: in floats, and on demand exactly."""

    structure: Structure
    scale: Floats
    exact: Callable[[], Structure]
    time_constant: Callable[[], float]
    """How many steps the slowest mode of a discrete plant takes. It is 1 for other plants."""


@dataclass(frozen=True)
class Posed:
    """Balanced inequalities, made homogeneous and scaled. `structure` is what a solver gets."""

    source: Balanced
    scaling: Scaling
    structure: Structure

    @staticmethod
    def quickly(source: Balanced) -> Posed:
        """With the cheap scaling that serves ordinary systems."""
        structure = homogeneous(source.structure)
        scaling = equilibrated(structure)
        return Posed(source, scaling, scaling.apply(structure))

    @staticmethod
    def free_of_units(source: Balanced) -> Posed:
        """With a scaling that removes the unit of time and all other units."""
        structure = homogeneous(source.exact()).in_floats()  # where no rounded zero passes for a coefficient
        scaling = unit_free(structure)
        return Posed(source, scaling, with_even_factors(scaling.apply(structure)))

    @cached_property
    def spread(self) -> float:
        """How far apart the scales are that remain in `structure`, or those of the plant if they are further apart."""
        found = spread(self.structure)
        if found >= _SUSPECT_SPREAD and self.has_exact_twin:
            found = spread(self.scaling.apply(homogeneous(self.source.exact()).in_floats()))
        return max(found, self.source.time_constant())

    @property
    def is_well_scaled(self) -> bool:
        return self.spread <= WELL_SCALED

    @property
    def has_exact_twin(self) -> bool:
        """Not so where exact arithmetic has more inequalities than floats, as at both ends of an enclosed exp."""
        exact = homogeneous(self.source.exact())
        return [item.size for item in exact.inequalities] == [item.size for item in self.structure.inequalities]

    def exact(self) -> Structure:
        """`structure` in rational numbers, if it `has_exact_twin`."""
        return self.scaling.in_rationals().apply(homogeneous(self.source.exact()))

    def original(self, point: Point) -> Point:
        """A point of `structure` or of `exact`, as the variables for the system as it was given."""
        scaling, scale = self.scaling, self.source.scale
        if any(value.dtype == object for value in point.values()):
            scaling, scale = scaling.in_rationals(), rationals(scale)
        variables = self.source.structure.variables
        balanced = inhomogeneous(scaling.restore(point))
        return {item.name: in_original_units(item, balanced[item.name], scale) for item in variables}
