"""What a criterion is derived from. Deriving starts here, and so this module imports no numerical code."""

from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..codegen import cache
from ..generated import CATALOGUE
from ..runtime.base.errors import InputError, unknown

if TYPE_CHECKING:
    from ..symbolic import Criterion

CriterionLike: TypeAlias = "str | Path | Criterion"

CLAIM_ENDINGS = (".tex", ".m", ".txt")


def template_path(criterion: str | Path) -> Path:
    """The file of a built-in criterion, or the template that the user named."""
    if criterion in CATALOGUE:
        return Path(cache.__file__).parent.with_name("symbolic") / "templates" / f"{CATALOGUE[str(criterion)]}.py"
    path = Path(criterion)
    if path.suffix.lower() not in (".py", *CLAIM_ENDINGS):
        raise InputError(f"{unknown('criterion', str(criterion), CATALOGUE)}, or a .py, .tex or .m file")
    if not path.is_file():
        raise InputError(f"{path}: there is no such template file")
    return path
