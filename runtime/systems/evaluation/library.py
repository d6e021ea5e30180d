"""The table of functions that the evaluator knows. The modules `arrays`, `algebra` and `control` fill it."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ...base.errors import InputError
from .values import Datum, Value, known, numeric, require_certain

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class _Builtin:
    function: Callable[..., Any]
    signature: inspect.Signature
    affine: bool
    any_data: bool


FUNCTIONS: dict[str, _Builtin] = {}


def builtin(*names: str, affine: bool = False, any_data: bool = False) -> Callable[[_Function], _Function]:
    """Enter a function under its MATLAB names.

    It gets real matrices, unless it takes `any_data`. It gets uncertain ones only if it is `affine` in them. It returns
    a datum, or a tuple of them for several outputs. With a keyword `outputs`, it is told how many are wanted.
    """

    def enter(function: _Function) -> _Function:
        FUNCTIONS.update(dict.fromkeys(names, _Builtin(function, inspect.signature(function), affine, any_data)))
        return function

    return enter


def call(name: str, arguments: Sequence[Datum], outputs: int) -> list[Datum]:
    entry = FUNCTIONS[name]
    if name != "struct":  # whose fields stay apart
        arguments = [known(argument) if entry.any_data else numeric(argument) for argument in arguments]
    for argument in arguments:
        if isinstance(argument, Value) and not entry.affine:
            require_certain(argument.uncertain, f"inside {name}")
    keywords = {"outputs": outputs} if "outputs" in entry.signature.parameters else {}
    try:
        entry.signature.bind(*arguments, **keywords)
    except TypeError:
        raise InputError(f"{name} is not evaluated with {len(arguments)} arguments") from None
    try:
        with np.errstate(all="ignore"):
            result = entry.function(*arguments, **keywords)
    except InputError:
        raise
    except (ValueError, IndexError, ArithmeticError) as error:  # numpy's word on sizes that do not fit
        raise InputError(f"{name} fails on these arguments: {str(error)[:80]}") from None
    results = list(result) if isinstance(result, tuple) else [result]
    if len(results) < outputs:
        raise InputError(f"{name} is not evaluated with {outputs} outputs")
    return results
