"""``lmigen falsify``."""

from pathlib import Path
from typing import Annotated

import typer

import lmigen

from .arguments import Assignments, Json, Let, SystemFile, Time, settings
from .output import finish, save_all


def command(
    system: SystemFile,
    assignments: Assignments = None,
    effort: Annotated[int, typer.Option(help="Try this many times the usual number of starts.")] = 1,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save it for simulate.")] = None,
    time: Time = None,
    let: Let = None,
    as_json: Json = False,
) -> None:
    """Look for a witness of instability, and list the stable constant delays."""
    plant = lmigen.load(system, time=time, let=let)
    result = lmigen.falsify(plant, effort=effort, **settings(assignments, lmigen.falsify))
    save_all(result, [output] if output and result else [])
    finish(result, as_json)
