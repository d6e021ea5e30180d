"""The template language, and the engine that derives a criterion from a functional."""

from .algebra.interop import from_sympy, to_sympy
from .algebra.matrix import He, Matrix, bmat, diag, eye, inv, zeros
from .algebra.scalars import parameter, ratio
from .algebra.variables import data, general, symmetric
from .audit.handwritten import hand_written
from .averaging import Averaging
from .coefficients import coefficient
from .criterion import Criterion
from .derivation import derive
from .errors import DerivationError, ExpansionError, ShapeError
from .functional import Functional, Sum, cross, quad
from .lemmas.discard import Discard
from .lemmas.finsler import Finsler
from .lemmas.jensen import Jensen
from .lemmas.reciprocal import ReciprocallyConvex
from .lemmas.s_procedure import SProcedure
from .lemmas.wirtinger import Wirtinger
from .signals import Vector, col, index
from .systems import ConstantDelay, NoDelay, VaryingDelay
from .transformations.congruence import Congruence
from .transformations.schur import Schur
from .transformations.substitution import ChangeOfVariables

__all__ = [
    "Averaging",
    "ChangeOfVariables",
    "Congruence",
    "ConstantDelay",
    "Criterion",
    "DerivationError",
    "Discard",
    "ExpansionError",
    "Finsler",
    "Functional",
    "He",
    "Jensen",
    "Matrix",
    "NoDelay",
    "ReciprocallyConvex",
    "SProcedure",
    "Schur",
    "ShapeError",
    "Sum",
    "VaryingDelay",
    "Vector",
    "Wirtinger",
    "bmat",
    "coefficient",
    "col",
    "cross",
    "data",
    "derive",
    "diag",
    "eye",
    "from_sympy",
    "general",
    "hand_written",
    "index",
    "inv",
    "parameter",
    "quad",
    "ratio",
    "symmetric",
    "to_sympy",
    "zeros",
]
