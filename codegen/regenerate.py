"""Write generated/ from the built-in templates: ``python -m lmigen.codegen.regenerate``."""

from pathlib import Path

from .environment import render
from .loading import BUILT_IN, run_template
from .python import python_module

TARGET = Path(__file__).parent.with_name("generated")


def expected_files() -> dict[str, str]:
    """What generated/ should hold, by file name."""
    templates = sorted(path for path in BUILT_IN.glob("*.py") if path.stem != "__init__")
    files = {path.name: python_module(run_template(path)) for path in templates}
    names = {path.stem.replace("_", "-"): path.stem for path in templates}
    return files | {"__init__.py": render("catalogue.py.jinja", names=names)}


def main() -> None:
    files = expected_files()
    for stale in (path for path in TARGET.glob("*.py") if path.name not in files):
        stale.unlink()
    for name, text in files.items():
        (TARGET / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
