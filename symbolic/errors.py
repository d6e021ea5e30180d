"""The errors of the symbolic layer."""


class DerivationError(ValueError):
    """The template asks for something that cannot be proved. The message names the term."""


class ShapeError(DerivationError):
    """Two matrices or signals do not fit together."""


class ExpansionError(DerivationError):
    """The brute-force expansion contradicts a step of the derivation."""
