"""The template language, and the engine that derives a criterion from a functional."""

from .algebra.interop import from_sympy, to_sympy
from .algebra.matrix import He, Matrix, bmat, diag, eye, inv, zeros
from .algebra.scalars import exp, parameter, ratio
from .algebra.variables import data, general, symmetric
from .audit.handwritten import hand_written
from .averaging import Averaging
from .coefficients import coefficient
from .criterion import Criterion
from .derivation import derive
from .errors import DerivationError, ExpansionError, ShapeError
from .functional import Functional, Integral, Sum, cross, quad
from .inequality import positive
from .lemmas.bessel import Bessel
from .lemmas.discard import Discard
from .lemmas.extended_reciprocal import ExtendedReciprocallyConvex
from .lemmas.finsler import Finsler
from .lemmas.free_weighting import FreeWeighting
from .lemmas.jensen import Jensen
from .lemmas.partition import Partition
from .lemmas.reciprocal import ReciprocallyConvex
from .lemmas.s_procedure import SProcedure
from .lemmas.split import split_windows
from .lemmas.summation import windows
from .lemmas.triple import TripleSum
from .lemmas.wirtinger import Wirtinger
from .lemmas.zero_equality import ZeroEquality
from .moments import moments
from .signals import Vector, col, index
from .steps import Context, Step
from .systems import ConstantDelay, NoDelay, VaryingDelay
from .transformations.congruence import Congruence
from .transformations.schur import Schur
from .transformations.substitution import ChangeOfVariables

__all__ = [
    "Averaging",
    "Bessel",
    "ChangeOfVariables",
    "Congruence",
    "ConstantDelay",
    "Context",
    "Criterion",
    "DerivationError",
    "Discard",
    "ExpansionError",
    "ExtendedReciprocallyConvex",
    "Finsler",
    "FreeWeighting",
    "Functional",
    "He",
    "Integral",
    "Jensen",
    "Matrix",
    "NoDelay",
    "Partition",
    "ReciprocallyConvex",
    "SProcedure",
    "Schur",
    "ShapeError",
    "Step",
    "Sum",
    "TripleSum",
    "VaryingDelay",
    "Vector",
    "Wirtinger",
    "ZeroEquality",
    "bmat",
    "coefficient",
    "col",
    "cross",
    "data",
    "derive",
    "diag",
    "exp",
    "eye",
    "from_sympy",
    "general",
    "hand_written",
    "index",
    "inv",
    "moments",
    "parameter",
    "positive",
    "quad",
    "ratio",
    "split_windows",
    "symmetric",
    "to_sympy",
    "windows",
    "zeros",
]
