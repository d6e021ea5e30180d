"""``lmigen design``."""

from typing import Annotated, Any

import typer

import lmigen

from .arguments import (
    Assignments,
    Cap,
    CertificateFile,
    Json,
    Let,
    Maximize,
    Solver,
    SystemFile,
    Time,
    numbers,
    settings,
)
from .output import finish, progress_bar, save_certificates


def command(
    system: SystemFile,
    assignments: Assignments = None,
    memory: Annotated[bool, typer.Option("--memory", help="Also feed back x(k-h(k)).")] = False,
    blocks: Annotated[str | None, typer.Option(metavar="2,2", help="The states of each subsystem.")] = None,
    input_blocks: Annotated[str | None, typer.Option(metavar="1,2", help="The inputs of each subsystem.")] = None,
    maximize: Maximize = None,
    cap: Cap = None,
    criterion: Annotated[str | None, typer.Option(help="Other design inequalities: a name or a template.")] = None,
    certify_with: Annotated[str | None, typer.Option(metavar="CRITERION", help="For the closed loop.")] = None,
    certificate: CertificateFile = None,
    solver: Solver = None,
    time: Time = None,
    let: Let = None,
    as_json: Json = False,
) -> None:
    """Find feedback gains, and certify the closed loop with the gains as printed."""
    with progress_bar() as progress:
        found: Any = lmigen.design(
            system,
            memory=memory,
            blocks=numbers("--blocks", blocks, int),
            input_blocks=numbers("--input-blocks", input_blocks, int),
            maximize=maximize,
            cap=cap,
            criterion=criterion,
            certify_with=certify_with,
            solver=solver,
            progress=progress,
            **settings(assignments, lmigen.design, time=time, let=let),
        )
    rows = found.rows if isinstance(found, lmigen.Table) else [found]
    save_certificates(certificate, [(row.settings, row.result if maximize else row) for row in rows])
    best = rows[0].result.to_json() if maximize and len(rows) == 1 and rows[0] else {}
    finish(found, as_json, best)
