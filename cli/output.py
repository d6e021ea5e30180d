"""Results to standard output, progress to standard error."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import typer


def finish(result: Any, as_json: bool, more: Mapping[str, Any] | None = None, text: str | None = None) -> NoReturn:
    """Print a result and exit with 0 if it says yes."""
    print(json.dumps({**(more or {}), **result.to_json()}, indent=2, allow_nan=False) if as_json else text or result)
    raise typer.Exit(0 if result else 1)


def save_all(result: Any, paths: Sequence[Path] | None) -> None:
    for path in paths or ():
        result.save(path)
        print(f"wrote {path}", file=sys.stderr)


def save_certificates(path: Path | None, rows: Sequence[tuple[dict[str, Any], Any]]) -> None:
    """Save the certificate of each (settings, result) that has one."""
    if path is None:
        return
    varying = [name for name in rows[0][0] if len({settings[name] for settings, _ in rows}) > 1]
    for settings, result in rows:
        target = path.with_name(path.stem + "".join(f"-{name}={settings[name]}" for name in varying) + path.suffix)
        if result:
            result.certificate.save(target)
        print(f"wrote {target}" if result else f"no certificate for {target}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    """Show how many rows are finished, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(
        *Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("checking", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
