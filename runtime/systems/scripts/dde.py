"""The matrices of a linear equation that a script hands to `dde23` or `ddesd`.

The right side f(t, y, Z) is evaluated with t unknown, and with y and Z marked as uncertain. The evaluator refuses any
operation that is not affine in an uncertain value. So a result proves that f = c + A y + Ad Z(:, 1) + ... for all t,
y and Z, and the unit vectors give the columns of the matrices.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...base.errors import InputError
from ...matlab import tree
from ..delays import MATRICES
from ..evaluation.arithmetic import binary, concatenated
from ..evaluation.evaluator import Evaluator
from ..evaluation.values import Closure, Datum, Unknown, Value, filled, known, numeric

SOLVERS = frozenset({"dde23", "ddesd"})
MAX_STATES = 30


@dataclass(frozen=True)
class DelayEquation:
    """dx/dt = matrices[0] x(t) + matrices[1] x(t - h) + ..., plus a constant if it is `forced`."""

    line: int
    matrices: tuple[Value, ...]
    forced: bool
    sources: frozenset[str] = frozenset()


def delay_equation(evaluator: Evaluator, call: tree.Index, line: int) -> DelayEquation | Unknown:
    """The equation in `dde23(f, lags, history, tspan, options, parameters...)`, or why it is not known."""
    problems = []
    try:
        function, lags, history, *rest = evaluator.arguments(call.arguments)
        parameters = rest[2:]
        closure = Closure(tree.Handle(function)) if isinstance(function, str) else known(function)
    except InputError as error:
        return evaluator.explained(error)
    except ValueError:
        return Unknown(f"line {line}: the solver has too few arguments")
    if not isinstance(closure, Closure):
        return Unknown(f"line {line}: the right side is not a function")

    def right_side(state: Value, delayed: Value) -> Value:
        time = Unknown(f"line {line}: the right side depends on the time")
        return numeric(evaluator.apply(closure, [time, state, delayed, *parameters], 1)[0])

    # What the arguments do not tell, the least sizes with which the right side can be evaluated do.
    counts = [lags.array.size] if isinstance(lags, Value) else range(1, len(MATRICES) + 1)
    for states in _possible_sizes(evaluator, history, parameters):
        for count in counts:
            try:
                return _linear_parts(right_side, states, count, line)
            except InputError as error:
                problems.append(evaluator.explained(error))
    return next((problem for problem in problems if problem.origin != "other"), problems[-1])


def _possible_sizes(evaluator: Evaluator, history: Datum, parameters: Sequence[Datum]) -> Sequence[int]:
    try:
        if isinstance(history, str):
            history = Closure(tree.Handle(history))
        if isinstance(history, Closure):
            history = evaluator.apply(history, [Value.of(0), *parameters], 1)[0]
        return [numeric(history).array.size]
    except InputError:
        return range(1, 13)


def _linear_parts(right_side: Callable[[Value, Value], Value], states: int, count: int, line: int) -> DelayEquation:
    if not 1 <= states <= MAX_STATES or not 1 <= count <= len(MATRICES):
        raise InputError(f"an equation is followed up to {MAX_STATES} states and {len(MATRICES)} delays")

    def at(place: tuple[int, int] | None) -> Value:
        point = filled((states, 1 + count))
        if place is not None:
            point[place] = Fraction(1)
        marked = frozenset(["state"])
        result = right_side(Value(point[:, :1], uncertain=marked), Value(point[:, 1:], uncertain=marked))
        if result.array.size != states:
            raise InputError("the right side does not have one entry for each state")
        return Value(result.array.reshape(-1, 1), result.rounded)

    constant = at(None)
    matrices = [
        concatenated([[binary("-", at((row, column)), constant) for row in range(states)]])
        for column in range(1 + count)
    ]
    return DelayEquation(line, tuple(matrices), bool(constant.array.any()))
