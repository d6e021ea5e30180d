"""``lmigen reproduce``."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import lmigen

from .arguments import Json
from .output import finish, progress_bar


def command(
    paper: Annotated[str | None, typer.Argument(help="seuret, leite, jbara or orlowski. Default: all.")] = None,
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Draw the papers' figures.")] = None,
    as_json: Json = False,
) -> None:
    """Recompute the papers' tables and examples, and explain each difference."""
    with progress_bar() as progress:
        result = lmigen.reproduce(paper, figures=figures, progress=progress)
    for path in result.figures:
        print(f"wrote {path}", file=sys.stderr)
    finish(result, as_json)
