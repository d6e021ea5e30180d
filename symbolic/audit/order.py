"""The order in which a claim stacks the augmented vector."""

import re

from ..algebra.matrix import selector
from ..algebra.variables import n
from ..engine.augmented import resolve
from ..engine.criterion import Criterion
from ..language.signals import Signal, Vector, dx, x
from .claims.evaluation import Evaluator
from .findings import Audit

_NAMES = re.compile(r"(zeta|xi|eta|chi)\w*")


def declared_order(criterion: Criterion, evaluator: Evaluator, audit: Audit) -> list[int] | None:
    """For each entry of the claim's vector, the derived entry that it is. None if the claim declares no vector.

    Entries such as nu_1(k) that the claim does not define take the remaining places in order.
    """
    if len(criterion.cases) != 1 or not any(inequality.labels for inequality in criterion.inequalities):
        return None
    stacked = []
    for name, definition in evaluator.definitions.items():
        if _NAMES.fullmatch(name):
            body = definition.body
            used = set(body.scan_values(lambda token: token.type == "NAME")) if hasattr(body, "scan_values") else set()
            if "x" in used:
                undefined = (item.value for item in used if item[0].islower() and not evaluator.knows(item.value))
                evaluator.scope.known |= {item: Signal(item, n) for item in undefined}
                stacked.append((definition.name.line, evaluator.lookup(name)))
    vectors = [(line, vector) for line, vector in stacked if isinstance(vector, Vector) and len(vector.rows) > 1]
    if not vectors:
        return None
    line, vector = max(vectors, key=lambda item: len(item[1].rows))
    zeta = criterion.cases[0].zeta
    derived = [resolve(entry, zeta.order) for entry in zeta.vectors]
    places: list[int | None] = []
    for row in range(len(vector.rows)):
        entry = selector(vector.rows, row) * vector
        if any(sample.signal not in (x, dx, *criterion.system.inputs) for sample in entry.parts):
            places.append(None)
        elif (resolved := resolve(entry, zeta.order)) in derived and derived.index(resolved) not in places:
            places.append(derived.index(resolved))
        else:
            audit.problems.append(
                f"line {line}: {entry} is not a further entry of col({', '.join(map(str, zeta.entries))})"
            )
            return None
    if len(places) != len(derived):
        audit.notes.append(f"line {line}: the vector has {len(places)} entries, and the derived one {len(derived)}")
        return None
    rest = iter(place for place in range(len(derived)) if place not in places)
    return [next(rest) if place is None else place for place in places]
