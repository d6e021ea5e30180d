"""A program written against a release keeps working: the interface may grow, but nothing leaves it."""

import json
from typing import NamedTuple

import pytest
import surface
from helpers import RELEASED

POSITIONAL = ("positional_only", "positional_or_keyword")
NAMED = ("positional_or_keyword", "keyword_only")
VARIADIC = ("var_positional", "var_keyword")


class Parameter(NamedTuple):
    name: str
    kind: str
    default: str | None = None


def broken_calls(released, today):
    """Why some call that fitted the released parameters would now fail, or mean something else."""
    old, new = ([Parameter(*text.split(" ", 2)) for text in texts] for texts in (released, today))
    by_position = [parameter for parameter in new if parameter.kind in POSITIONAL]
    by_name = {parameter.name: parameter for parameter in new if parameter.kind in NAMED}
    kept = []
    for position, parameter in enumerate(old):
        if parameter.kind in VARIADIC:
            successor = next((item for item in new if item.kind == parameter.kind), None)
        elif parameter.kind in POSITIONAL:
            successor = by_position[position] if position < len(by_position) else None
        else:
            successor = by_name.get(parameter.name)
        kept.append(successor)
        if successor is None or (parameter.kind in NAMED and successor != by_name.get(parameter.name)):
            yield f"{parameter.name} is gone or has moved"
        elif parameter.default is not None and successor.default != parameter.default:
            yield f"the default of {parameter.name} is no longer {parameter.default}"
    for parameter in new:
        if parameter not in kept and parameter.kind not in VARIADIC and parameter.default is None:
            yield f"{parameter.name} is new and required"


def breaks(released, today):
    found = []
    for name, parameters in released.items():
        if name not in today:
            found.append(f"{name} is gone")
        elif parameters is not None and today[name] is None:
            found.append(f"{name} can no longer be called")
        elif parameters is not None:
            found += [f"{name}: {reason}" for reason in broken_calls(parameters, today[name])]
    return found


def test_no_name_parameter_or_flag_is_lost():
    released = json.loads((RELEASED / "interface.json").read_text())
    today = surface.exported_names() | surface.generated_names() | surface.returned_names()
    found = breaks(released, today | dict.fromkeys(surface.flags()))
    assert not found, "\n".join(found)


def test_no_json_key_is_lost(tmp_path):
    released = json.loads((RELEASED / "json-keys.json").read_text())
    today = surface.json_keys(tmp_path)
    assert [(line, key) for line, keys in released.items() for key in keys if key not in today[line]] == []


@pytest.mark.parametrize(
    ("today", "compatible"),
    [
        (lambda a, /, b, c=1, *, d=2, **more: 0, True),
        (lambda renamed, b=0, c=1, d=2, *, e=3, **more: 0, True),
        (lambda a, /, c, b=1, *, d=2, **more: 0, False),
        (lambda a, b, /, c=1, *, d=2, **more: 0, False),
        (lambda a, /, b, *, c=1, d=2, **more: 0, False),
        (lambda a, /, b, c=5, *, d=2, **more: 0, False),
        (lambda a, /, b, c=1, *, d, **more: 0, False),
        (lambda a, /, b, c=1, **more: 0, False),
        (lambda a, /, b, c=1, *, d=2, e, **more: 0, False),
        (lambda a, /, b, c=1, *, d=2: 0, False),
    ],
)
def test_additions_pass_and_removals_fail(today, compatible):
    released = {"f": surface.parameters(lambda a, /, b, c=1, *, d=2, **more: 0)}
    assert (breaks(released, {"f": surface.parameters(today), "g": None}) == []) == compatible
    assert breaks(released, {}) == ["f is gone"]
