"""From a criterion's name, file or derivation to its generated code."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from .codegen import cache
from .generated import CATALOGUE
from .runtime.checker import Checker
from .runtime.errors import InputError, unknown
from .runtime.table import Table

if TYPE_CHECKING:
    from .symbolic import Criterion

CriterionLike: TypeAlias = "str | Path | Criterion"


def template_path(criterion: str | Path) -> Path:
    """The file of a built-in criterion, or the template that the user named."""
    if criterion in CATALOGUE:
        return Path(cache.__file__).parent.with_name("symbolic") / "templates" / f"{CATALOGUE[str(criterion)]}.py"
    path = Path(criterion)
    if path.suffix != ".py":
        raise InputError(f"{unknown('criterion', str(criterion), CATALOGUE)}, or a template file that ends in .py")
    if not path.is_file():
        raise InputError(f"{path}: there is no such template file")
    return path


def checker_for(criterion: CriterionLike) -> Checker:
    """A built-in criterion comes from generated/, and a template from the cache if it has been derived before."""
    if isinstance(criterion, str) and criterion in CATALOGUE:
        return Checker(criterion, import_module(f".generated.{CATALOGUE[criterion]}", __package__))
    from .deriving import export

    if not isinstance(criterion, str | Path):
        code = export(criterion, "python")
        digest = cache.text_digest(code)
        cache.write(digest, code)
        return Checker("a derived criterion", cache.as_module(code), digest)
    path = template_path(criterion)
    digest = cache.template_digest(path)
    if (checker := cached_checker(path.name, digest)) is None:
        code = export(path, "python")
        cache.write(digest, code)
        checker = Checker(path.name, cache.as_module(code), digest)
    return checker


def cached_checker(name: str, digest: str) -> Checker | None:
    code = cache.read(digest)
    return None if code is None else Checker(name, cache.as_module(code), digest)


@dataclass(frozen=True)
class Listing:
    """A built-in criterion: its name, the settings that it takes, and what it proves."""

    name: str
    takes: tuple[str, ...]
    unknowns: str
    proves: str

    @property
    def settings(self) -> dict[str, int | float]:
        return {}

    def cells(self) -> dict[str, str]:
        return {"criterion": self.name, "settings": " ".join(self.takes), "proves": self.proves}

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "settings": self.takes, "unknowns": self.unknowns, "proves": self.proves}


def criteria() -> Table[Listing]:
    """The built-in criteria."""
    abouts = {name: checker_for(name).about for name in CATALOGUE}
    return Table(tuple(Listing(name, tuple(a["settings"]), a["unknowns"], a["summary"]) for name, a in abouts.items()))
