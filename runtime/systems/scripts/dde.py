"""The matrices of a linear equation that a script hands to `dde23`, `ddesd` or `ddensd`.

The right side f(t, y, Z) is evaluated with t unknown, and with y and Z marked as uncertain. The evaluator refuses any
operation that is not affine in an uncertain value. So a result proves that f = c + A y + Ad Z(:, 1) + ... for all t,
y and Z, and the unit vectors give the columns of the matrices.

If f needs t, that is marked too, with a mark that it shares with the state. A product of the two is then refused, so
the time can enter only through an input c(t).
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from ...base.errors import InputError
from ...matlab import tree
from ...matlab.names import root_name
from ..delays import MATRICES
from ..evaluation.arithmetic import binary, concatenated
from ..evaluation.evaluator import Evaluator
from ..evaluation.values import Closure, Datum, Unknown, Value, filled, known, numeric

SOLVERS = frozenset({"dde23", "ddesd", "ddensd"})
MAX_STATES = 30
_STATE, _TIME = frozenset({"signal", "state"}), frozenset({"signal", "time"})
_WAVEFORMS = frozenset({"sin", "cos", "exp", "sqrt", "abs", "sign", "tanh"})
_ANY_SIZE = range(1, 13)
_ANY_COUNT = range(1, len(MATRICES) + 1)


@dataclass(frozen=True)
class DelayEquation:
    """dx/dt = matrices[0] x(t) + matrices[1] x(t - h) + ..., plus an input if it is `forced`.

    In a `neutral` equation, the last matrix multiplies the delayed derivative.
    """

    line: int
    matrices: tuple[Value, ...]
    forced: bool
    sources: frozenset[str] = frozenset()
    neutral: bool = False

    @property
    def keys(self) -> tuple[str, ...]:
        """The system's names for the matrices."""
        return ("A", "Ad", "An") if self.neutral else ("A", *MATRICES.values())[: len(self.matrices)]


def delay_equation(evaluator: Evaluator, call: tree.Index, line: int) -> DelayEquation | Unknown:
    """The equation in `dde23(f, lags, history, tspan, options, parameters...)`, or why it is not known."""
    neutral = root_name(call) == "ddensd"
    try:
        function, lags, history, *rest = evaluator.arguments(call.arguments)
        if neutral:  # ddensd(f, lags, lags of the derivative, history, tspan)
            neutral_lags, history, *rest = history, *rest
        parameters = rest[2:]
        closure = Closure(tree.Handle(function)) if isinstance(function, str) else known(function)
    except InputError as error:
        return evaluator.explained(error)
    except ValueError:
        return Unknown(f"line {line}: the solver has too few arguments")
    if not isinstance(closure, Closure):
        return Unknown(f"line {line}: the right side is not a function")
    if neutral and not _is_same_lag(evaluator, lags, neutral_lags):
        return Unknown(f"line {line}: the state and its derivative do not have one and the same delay")
    sizes = _possible_sizes(evaluator, history, parameters)
    counts = [lags.array.size] if isinstance(lags, Value) else _ANY_COUNT
    return _first_fit(evaluator, _RightSide(closure, parameters, neutral), sizes, [2] if neutral else counts, line)


def is_right_side(function: tree.Function) -> bool:
    """Whether a function looks like `dydt = f(t, y, Z)`, as in a file that another script hands to dde23."""
    inputs = [name.lower() for name in function.inputs]
    is_delayed = len(inputs) == 3 and re.fullmatch(r"z|\w*(lag|del|tau)\w*", inputs[2])
    return bool(is_delayed and inputs[0] in ("t", "~") and inputs[1] in ("x", "y") and len(function.outputs) == 1)


def equation_of(evaluator: Evaluator, function: tree.Function) -> DelayEquation | Unknown:
    """The equation whose right side is a function, for which no call gives the sizes."""
    right_side = _RightSide(Closure(tree.Handle(function.name)), (), neutral=False)
    return _first_fit(evaluator, right_side, _ANY_SIZE, _ANY_COUNT, function.line)


class _RightSide(NamedTuple):
    function: Closure
    parameters: Sequence[Datum]
    neutral: bool
    time: Datum | None = None


def waveform(name: str, arguments: Sequence[Datum]) -> Value | None:
    """For a call such as sin(2*t), a value that stands for any function of the time alone."""
    match arguments:
        case [Value() as argument] if name in _WAVEFORMS and argument.uncertain == _TIME:
            return argument
    return None


def _is_same_lag(evaluator: Evaluator, *lags: Datum) -> bool:
    """ddensd takes a constant delay as a number, or as a function that gives t minus that number."""
    found = set()
    try:
        for lag in lags:
            if isinstance(lag, Closure):
                for time in (0, 1):
                    earlier = evaluator.apply(lag, [Value.of(time), Unknown("it depends on the state")], 1)[0]
                    found.add(time - numeric(earlier).number)
            else:
                found.add(numeric(lag).number)
    except InputError:
        return False
    return len(found) == 1


def _first_fit(
    evaluator: Evaluator, right: _RightSide, sizes: Sequence[int], counts: Sequence[int], line: int
) -> DelayEquation | Unknown:
    """What the call does not tell, the least sizes with which the right side can be evaluated do."""

    def right_side(state: Value, delayed: Value) -> Value:
        time = right.time or Unknown(f"line {line}: the right side depends on the time", "time")
        past = [replace(delayed, array=delayed.array[:, [column]]) for column in (0, 1)] if right.neutral else [delayed]
        return numeric(evaluator.apply(right.function, [time, state, *past, *right.parameters], 1)[0])

    problems = []
    for states in sizes:
        for count in counts:
            try:
                return replace(_linear_parts(right_side, states, count, line), neutral=right.neutral)
            except InputError as error:
                problems.append(evaluator.explained(error))
    problem = next((problem for problem in problems if problem.origin != "other"), problems[-1])
    if problem.origin == "time":
        with_input = right._replace(time=replace(Value.of(0), uncertain=_TIME))
        equation = _first_fit(evaluator, with_input, sizes, counts, line)
        if isinstance(equation, DelayEquation):
            return replace(equation, forced=True)
    return problem


def _possible_sizes(evaluator: Evaluator, history: Datum, parameters: Sequence[Datum]) -> Sequence[int]:
    try:
        if isinstance(history, str):
            history = Closure(tree.Handle(history))
        if isinstance(history, Closure):
            history = evaluator.apply(history, [Value.of(0), *parameters], 1)[0]
        return [numeric(history).array.size]
    except InputError:
        return _ANY_SIZE


def _linear_parts(right_side: Callable[[Value, Value], Value], states: int, count: int, line: int) -> DelayEquation:
    if not 1 <= states <= MAX_STATES or not 1 <= count <= len(MATRICES):
        raise InputError(f"an equation is followed up to {MAX_STATES} states and {len(MATRICES)} delays")

    def at(place: tuple[int, int] | None) -> Value:
        point = filled((states, 1 + count))
        if place is not None:
            point[place] = Fraction(1)
        result = right_side(Value(point[:, :1], uncertain=_STATE), Value(point[:, 1:], uncertain=_STATE))
        if result.array.size != states:
            raise InputError("the right side does not have one entry for each state")
        return Value(result.array.reshape(-1, 1), result.rounded)

    constant = at(None)
    matrices = [
        concatenated([[binary("-", at((row, column)), constant) for row in range(states)]])
        for column in range(1 + count)
    ]
    return DelayEquation(line, tuple(matrices), bool(constant.array.any()))
