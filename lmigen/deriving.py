"""Derivations and their output formats. sympy is imported only when one of these functions runs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .problem import exact_settings
from .resolve import CriterionLike, template_path, whole_options
from .runtime.errors import InputError, unknown
from .runtime.files import write_text

if TYPE_CHECKING:
    from .symbolic import Criterion

FORMATS = {"text": ("symbolic.report", "report"), "python": ("codegen.python", "python_module")}


@contextmanager
def refusals_as_bad_input() -> Iterator[None]:
    from .symbolic import DerivationError

    try:
        yield
    except DerivationError as error:
        raise InputError(str(error)) from error


def derive(criterion: CriterionLike, /, **options: Any) -> Criterion:
    """Derive and check a built-in criterion, or the one in a template file, with options such as ``order=2``.

    Examples
    --------
    >>> derive("wirtinger").variable_count
    21*n**2/2 + 7*n/2
    """
    from .codegen.loading import run_template
    from .symbolic import Criterion

    if isinstance(criterion, Criterion):
        return criterion
    if not isinstance(criterion, str | Path):
        raise InputError(
            f"expected a criterion's name, a template file or a derivation, got {type(criterion).__name__}"
        )
    with refusals_as_bad_input():
        return run_template(template_path(criterion), whole_options(exact_settings(options)))


def export(criterion: CriterionLike, format: str = "text", *, path: str | Path | None = None, **options: Any) -> str:
    """A derivation as "text", or as a standalone "python" module. It is also written to `path` if one is given."""
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    module, function = FORMATS[format]
    with refusals_as_bad_input():
        text = str(getattr(import_module(f".{module}", __package__), function)(derive(criterion, **options)))
    if path is not None:
        if isinstance(criterion, str | Path) and template_path(criterion).resolve() == Path(path).resolve():
            raise InputError(f"{path} is the template itself; name another output file")
        write_text(path, text.rstrip("\n") + "\n")
    return text
