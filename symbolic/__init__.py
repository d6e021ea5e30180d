"""The template language, and the engine that derives a criterion from a functional."""

from .algebra.interop import from_sympy, to_sympy
from .algebra.matrix import He, Matrix, bmat, diag, eye, zeros
from .algebra.scalars import parameter, ratio
from .algebra.variables import data, general, symmetric
from .criterion import Criterion
from .derivation import derive
from .errors import DerivationError, ExpansionError, ShapeError
from .functional import Functional, Sum, quad
from .lemmas.discard import Discard
from .lemmas.jensen import Jensen
from .lemmas.reciprocal import ReciprocallyConvex
from .lemmas.wirtinger import Wirtinger
from .signals import Vector, col, index
from .systems import ConstantDelay, VaryingDelay

__all__ = [
    "ConstantDelay",
    "Criterion",
    "DerivationError",
    "Discard",
    "ExpansionError",
    "Functional",
    "He",
    "Jensen",
    "Matrix",
    "ReciprocallyConvex",
    "ShapeError",
    "Sum",
    "VaryingDelay",
    "Vector",
    "Wirtinger",
    "bmat",
    "col",
    "data",
    "derive",
    "diag",
    "eye",
    "from_sympy",
    "general",
    "index",
    "parameter",
    "quad",
    "ratio",
    "symmetric",
    "to_sympy",
    "zeros",
]
