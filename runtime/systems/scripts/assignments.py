"""The new value of a variable after an assignment to it, or to a part of it such as `p.A{2}(1, :)`."""

from collections.abc import Sequence

from ...base.errors import InputError
from ...matlab import tree
from ...matlab.names import root_name
from ..evaluation import indexing
from ..evaluation.evaluator import Evaluator
from ..evaluation.values import EMPTY, Datum, Struct, Value, known


def after_assignment(evaluator: Evaluator, target: tree.Expression, new: Datum, *, deleting: bool) -> Datum:
    """`deleting` says that the right side is a literal `[]`. A field or a cell can hold an unknown value."""
    old = evaluator.variables.get(root_name(target), EMPTY)
    steps: list[tree.Index | tree.Field] = []
    while isinstance(target, tree.Index | tree.Field):
        steps.insert(0, target)
        target = target.base
    try:
        return _replaced(evaluator, old, steps, new, deleting)
    except InputError as error:
        return evaluator.explained(error)


def _replaced(
    evaluator: Evaluator, old: Datum, steps: Sequence[tree.Index | tree.Field], new: Datum, deleting: bool
) -> Datum:
    if not steps:
        return new
    step, rest = steps[0], steps[1:]
    if isinstance(step, tree.Field):
        name = evaluator.field_name(step)
        inner: Datum = EMPTY
        if rest and isinstance(old, Struct) and (old.state_space or name in old.fields):
            inner = indexing.field_of(old, name)
        try:
            new = _replaced(evaluator, inner, rest, new, deleting)
        except InputError as error:
            new = evaluator.explained(error)
        return indexing.with_field(old, name, new)
    subscripts = evaluator.subscripts(known(old), step.arguments)
    evaluator.budget.spend(10 + indexing.extent(old, 0, 1) // 300)
    if step.braces:
        inner = _content(old, subscripts) if rest else EMPTY
        return indexing.with_content(old, subscripts, _replaced(evaluator, inner, rest, new, deleting))
    if rest:
        raise InputError("an array of structs is not evaluated")
    if deleting:
        return indexing.without_part(old, subscripts)
    return indexing.with_part(old, subscripts, known(new))


def _content(cell: Datum, subscripts: Sequence[Value | None]) -> Datum:
    """What a cell holds, which beyond the end of the array is nothing yet."""
    try:
        found = indexing.contents(cell, subscripts)
    except InputError:
        return EMPTY
    if len(found) != 1:
        raise InputError("the braces must pick one entry here")
    return found[0]
