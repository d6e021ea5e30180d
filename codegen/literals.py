"""Frozen records as the Python source that builds them."""

from dataclasses import fields, is_dataclass
from enum import Enum

WIDTH = 116


def literal(value: object, indent: str = "") -> str:
    """A record, a tuple or a plain value. Fields at their defaults are left out, and a long one is broken up."""
    inner = indent + "    "
    if isinstance(value, Enum):
        return f"{type(value).__name__}.{value.name}"
    if is_dataclass(value):
        given = (field.name for field in fields(value) if getattr(value, field.name) != field.default)
        opening, items = (
            f"{type(value).__name__}(",
            [f"{name}={literal(getattr(value, name), inner)}" for name in given],
        )
        line = ", ".join(items)
    elif isinstance(value, tuple):
        opening, items = "(", [literal(item, inner) for item in value]
        line = f"{items[0]}," if len(items) == 1 else ", ".join(items)
    else:
        return repr(value)
    if len(indent + opening + line) <= WIDTH and "\n" not in line:
        return f"{opening}{line})"
    return "\n".join([opening, *(f"{inner}{item}," for item in items), f"{indent})"])
