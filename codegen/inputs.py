"""The files that a template reads while it runs. Its cached code is good only while they hold the same.

Python itself reports what is imported and opened, so packages, computed imports and data files all count.
This module does not need sympy.
"""

from __future__ import annotations

import ast
import hashlib
import json
import os
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

_OWN_PACKAGES = {"lmigen", "sympy", "mpmath", "flint", "numpy", "scipy", "jinja2", "markupsafe", "lark"}
"""What every derivation uses. Nothing of a template's own is in them."""

_watchers: list[set[str]] = []


@dataclass
class Inputs:
    """The SHA-256 of each file, by its path, and of all that decides which files the template finds."""

    files: dict[str, str] = field(default_factory=dict)
    reads_environment: bool = False
    surroundings: str = ""
    repeatable: bool = True
    """False if the template used a module of the user's that was in memory already, and may differ from its file."""

    @property
    def digest(self) -> str | None:
        """None for a template that stands alone."""
        if not self.surroundings:
            return None
        return _digest([sorted(self.files.values()), _environment() if self.reads_environment else None])

    def unchanged(self, template: Path) -> bool:
        """Whether running the template again would give the same."""
        if not self.surroundings:
            return True
        if not self.repeatable or self._in_memory():
            return False
        if self.surroundings != _surroundings(template, self.reads_environment):
            return False
        return all(_content_digest(path) == digest for path, digest in self.files.items())

    def _in_memory(self) -> bool:
        own = {os.path.realpath(path) for path in self.files if path.endswith(".py") and not is_installed(path)}
        return bool(own) and any(os.path.realpath(file_of(module)) in own for module in list(sys.modules.values()))


@contextmanager
def watching(template: Path) -> Iterator[Inputs]:
    """Record what is read inside the block. The record is complete when the block has ended."""
    _listen()
    inputs, opened, loaded = Inputs(), set[str](), dict(sys.modules)
    _watchers.append(opened)
    try:
        yield inputs
    finally:
        _watchers.pop()
    paths = {path for path in _foreign(map(_source_of, opened)) if Path(path).resolve() != template.resolve()}
    sources = [template, *(Path(path) for path in paths if path.endswith(".py") and not is_installed(path))]
    nodes = [node for source in sources for node in _nodes(source)]
    in_memory = set(_foreign(file_of(loaded[name]) for name in _imported(nodes) if name in loaded))
    inputs.repeatable = all(map(is_installed, in_memory))
    inputs.files = {path: _content_digest(path) for path in sorted(paths | in_memory)}
    inputs.reads_environment = any(_names_environment(node) for node in nodes)
    if inputs.files or inputs.reads_environment:
        inputs.surroundings = _surroundings(template, inputs.reads_environment)


def file_of(module: ModuleType) -> str:
    """The file of a module, or the folder of a package that has none. Empty for a built-in module."""
    attributes = getattr(module, "__dict__", {})
    return str(attributes.get("__file__") or next(iter(attributes.get("__path__") or [""]), ""))


def is_installed(path: str) -> bool:
    """Whether a file belongs to Python or to an installed package."""
    return Path(path).is_relative_to(sysconfig.get_path("stdlib")) or _in_site_packages(path)


def _in_site_packages(path: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(path).parts)


@cache
def _listen() -> None:
    """An audit hook cannot be removed, so there is one for all watchers."""

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if _watchers and event == "open" and isinstance(arguments[0], str | bytes | os.PathLike):
            path, _, flags = arguments
            if not flags & os.O_WRONLY:
                _watchers[-1].add(os.path.abspath(os.fsdecode(path)))

    sys.addaudithook(note)


def _source_of(path: str) -> str:
    """The source that a compiled file stands for."""
    file = Path(path)
    if file.parent.name != "__pycache__":
        return path
    return str(file.parent.with_name(file.name.partition(".")[0] + ".py"))


def _foreign(paths: Iterable[str]) -> Iterator[str]:
    """The paths that belong neither to the standard library nor to what every derivation uses.

    Links stay in them, since a link may later point to another file.
    """
    own = [vars(module) for name, module in list(sys.modules.items()) if name.partition(".")[0] in _OWN_PACKAGES]
    folders = {os.path.join(os.path.realpath(folder), "") for module in own for folder in module.get("__path__", ())}
    for path in filter(None, paths):
        target = os.path.realpath(path)
        standard = is_installed(target) and not _in_site_packages(target)
        if not standard and not os.path.join(target, "").startswith((*folders, "/dev/", "/proc/", "/sys/")):
            yield os.path.abspath(path)


def _nodes(source: Path) -> list[ast.AST]:
    with suppress(OSError, SyntaxError, ValueError):
        return list(ast.walk(ast.parse(source.read_bytes())))
    return []


def _imported(nodes: Iterable[ast.AST]) -> Iterator[str]:
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _names_environment(node: ast.AST) -> bool:
    name = node.attr if isinstance(node, ast.Attribute) else node.id if isinstance(node, ast.Name) else ""
    return name in ("environ", "getenv")


def _surroundings(template: Path, reads_environment: bool) -> str:
    places = [str(template.resolve().parent), os.getcwd(), sys.path]
    return _digest([places, _environment() if reads_environment else None])


def _environment() -> list[tuple[str, str]]:
    return sorted(os.environ.items())


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()


def _content_digest(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "missing"
