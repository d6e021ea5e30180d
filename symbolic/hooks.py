"""What a class of an early room offers as a method, though only a later room can compute it.

The later room registers its function here, so that no import runs backwards.
"""

from functools import singledispatch
from typing import Any


@singledispatch
def as_text(item: object) -> str:
    """What a prompt shows. It comes from `printing.showing`."""
    raise NotImplementedError(f"no text for {type(item).__name__}")


@singledispatch
def as_mathematics(item: object) -> str:
    """What a notebook shows, as Markdown with formulas. It comes from `printing.showing`."""
    raise NotImplementedError(f"no formula for {type(item).__name__}")


@singledispatch
def change_along(system: object, functional: Any) -> Any:
    """The change of a functional along a system. It comes from `engine.change`."""
    raise NotImplementedError(f"no calculus for {type(system).__name__}")
