"""Which variables of a MATLAB or numpy workspace describe the system."""

from collections.abc import Collection

from ...base.errors import InputError
from ..entries import plain_key
from ..model import GAINS, SHAPES

_KEYS = {plain_key(key): key for key in (*SHAPES, *GAINS)}

CHOICES = ("time", "uncertainty")
"""These count only if they hold text, so that a vector of times does no harm."""


def system_names(names: Collection[str]) -> dict[str, str]:
    """Each key with its variable. Beside a capital A, small letters such as a, d or k are something else."""
    found = {name: name for name in CHOICES if name in names}
    for name in names:
        if (key := _KEYS.get(plain_key(name))) and not (len(name) == 1 and name.islower() and "A" in names):
            if key in found:
                raise InputError(f"both {found[key]} and {name} could be the matrix {key}; rename one")
            found[key] = name
    if "A" not in found:
        raise InputError(f"there is no matrix A; the variables are {', '.join(names)[:200] or 'none'}")
    return found
