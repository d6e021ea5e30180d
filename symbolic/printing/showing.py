"""Importing this lets matrices, functionals and criteria show themselves."""

from ..algebra.matrix import Matrix
from ..engine.criterion import Criterion
from ..hooks import as_mathematics, as_text
from ..language.functional import Functional
from . import layout, tex
from .notebook import theorem
from .report import report

as_text.register(Criterion, report)
as_mathematics.register(Criterion, theorem)
as_mathematics.register(Matrix, lambda matrix: f"$${tex.matrix(matrix)}$$")
as_mathematics.register(Functional, lambda functional: f"$${' '.join(layout.terms(functional, None))}$$")
