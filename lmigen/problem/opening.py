"""The first argument of every verb: a system, or the file that holds one."""

from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeAlias, TypeVar

from ..runtime.base.errors import InputError
from ..runtime.systems.readers import load
from ..runtime.systems.system import System, is_state_space

SystemLike: TypeAlias = System | str | Path

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


def as_system(system: SystemLike) -> System:
    if is_state_space(system):
        return System(system)
    if not isinstance(system, System | str | Path):
        raise InputError(f"expected a System or the name of a system file, got {type(system).__name__}")
    return system if isinstance(system, System) else load(system)


def reads_system(
    verb: Callable[Concatenate[SystemLike, Arguments], Outcome],
) -> Callable[Concatenate[SystemLike, Arguments], Outcome]:
    """Let a verb take the options `time` and `let` of `load` among its settings.

    They are told from settings by their values, since a system may have a parameter of either name.
    """

    @wraps(verb)
    def reading(system: SystemLike, /, *arguments: Arguments.args, **settings: Arguments.kwargs) -> Outcome:
        options = {name: settings.pop(name) for name in ("time", "let") if _is_option(settings.get(name, 0))}
        return verb(_opened(system, **options), *arguments, **settings)

    return reading


def _is_option(value: Any) -> bool:
    """Whether a value is nothing, a word or assignments. No setting can be any of these."""
    if isinstance(value, list | tuple):
        return all(map(_is_option, value))
    if isinstance(value, str):
        return value.strip().isalpha() or "=" in value
    return value is None or isinstance(value, Mapping)


def _opened(system: SystemLike, time: Any = None, let: Any = None) -> System:
    if isinstance(system, str | Path):
        return load(system, time=time, let=let)
    found = as_system(system)
    if let:
        raise InputError("let is for reading a file; give the matrices to System instead")
    if time not in (None, found.model().time):
        raise InputError(f"the system is in {found.model().time} time; give time={time!r} to System or to load")
    return found
