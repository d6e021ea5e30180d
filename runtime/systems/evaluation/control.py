"""State-space models, their discretisation, and gains that follow from a formula."""

from fractions import Fraction

import numpy as np

from ...base.errors import InputError
from .algebra import exponential, square_size
from .arithmetic import as_complex, binary, concatenated, solved
from .library import builtin
from .values import Complex, Datum, Struct, Value, combined, filled, from_floats, identity, numeric, rearranged


@builtin("ss", any_data=True)
def _ss(A: Datum, B: Datum, C: Datum, D: Datum, *more: Datum) -> Struct:
    period: Datum = Value.of(0)
    if more and not isinstance(more[0], str):
        period, more = more[0], more[1:]
    if not all(isinstance(option, str) and option.lower().endswith("name") for option in more[::2]):
        raise InputError("a model with a delay or other options is not evaluated")
    if not numeric(D).array.any():  # 0 stands for a zero matrix of any size
        D = Value(filled((numeric(C).shape[0], numeric(B).shape[1])))
    return Struct({"A": numeric(A), "B": numeric(B), "C": numeric(C), "D": D, "Ts": period}, state_space=True)


@builtin("ssdata", any_data=True)
def _ssdata(model: Datum) -> tuple[Value, ...]:
    if not isinstance(model, Struct) or not model.state_space:
        raise InputError("expected a model from ss")
    return tuple(numeric(model.fields[name]) for name in ("A", "B", "C", "D", "Ts"))


@builtin("c2d", any_data=True)
def _c2d(first: Datum, second: Datum, third: Datum = "zoh") -> Datum | tuple[Value, Value]:
    """`c2d(model, T)`, or the older `[Ad, Bd] = c2d(A, B, T)`."""
    if isinstance(first, Value):
        return _held(first, numeric(second), numeric(third))
    if not isinstance(third, str) or third.lower() not in ("zoh", "z"):
        raise InputError("c2d is evaluated only for a zero-order hold")
    A, B, C, D, period = _ssdata(first)
    if period.number != 0:
        raise InputError("c2d takes a continuous model")
    return _ss(*_held(A, B, numeric(second)), C, D, second)


def _held(A: Value, B: Value, period: Value) -> tuple[Value, Value]:
    """A zero-order hold: exp([A B; 0 0] T) is [Ad Bd; 0 I] (Van Loan, 1978)."""
    n, m = square_size(A), B.shape[1]
    if period.number <= 0:
        raise InputError("the sampling period must be positive")
    flow = exponential(binary("*", concatenated([[A, B], [Value(filled((m, n + m)))]]), period))
    return rearranged(flow.array[:n, :n], [flow]), rearranged(flow.array[:n, n:], [flow])


@builtin("tf2ss")
def _tf2ss(numerator: Value, denominator: Value) -> tuple[Value, ...]:
    """MATLAB's controller form: the first row of A holds the denominator."""
    den, num = (np.array(np.trim_zeros(list(value.array.flat), "f")) for value in (denominator, numerator))
    n = len(den) - 1
    if n < 1 or len(num) > len(den) or len(numerator.array) != 1:
        raise InputError("tf2ss is evaluated for one proper transfer function")
    num = np.concatenate([[Fraction(0)] * (len(den) - len(num)), num]) / den[0]
    den = den / den[0]
    A = np.vstack([-den[1:], identity(n - 1, n).array])
    matrices = (A, identity(n, 1).array, (num[1:] - num[0] * den[1:])[None, :], num[None, :1])
    return tuple(combined(matrix, [numerator, denominator]) for matrix in matrices)


@builtin("ctrb")
def _ctrb(A: Value, B: Value) -> Value:
    if square_size(A) > 30:
        raise InputError("this is evaluated for at most 30 states")
    blocks = [B]
    while len(blocks) < square_size(A):
        blocks.append(binary("*", A, blocks[-1]))
    return concatenated([blocks])


@builtin("acker", "place", any_data=True)
def _acker(state: Datum, inputs: Datum, poles: Datum) -> Value:
    """Ackermann's formula for the K that gives A - B K these poles. With one input there is no other such K."""
    A, B = numeric(state), numeric(inputs)
    n, reachable = square_size(A), _ctrb(A, B)
    if B.shape[1] != 1 or as_complex(poles).size != n:
        raise InputError("poles are placed only for one input, with one pole for each state")
    polynomial = identity(n)
    for coefficient in _coefficients(poles):
        polynomial = binary("+", binary("*", polynomial, A), binary("*", coefficient, identity(n)))
    gains = solved(reachable, polynomial)
    return rearranged(gains.array[-1:], [gains])


def _coefficients(roots: Datum) -> list[Value]:
    """Those of the monic polynomial with these roots, after the leading 1."""
    if isinstance(roots, Complex):
        polynomial = np.poly(roots.array.ravel())
        if np.iscomplexobj(polynomial):
            raise InputError("complex poles must come in conjugate pairs")
        return [from_floats(coefficient) for coefficient in polynomial[1:]]
    exact = np.array([Fraction(1)])
    for root in numeric(roots).array.flat:
        exact = np.convolve(exact, np.array([Fraction(1), -root]))
    return [Value.of(coefficient, rounded=numeric(roots).rounded) for coefficient in exact[1:]]


@builtin("lqr")
def _lqr(A: Value, B: Value, Q: Value, R: Value) -> tuple[Value, Value]:
    from scipy.linalg import solve_continuous_are

    P = solve_continuous_are(A.floats, B.floats, Q.floats, R.floats)
    return from_floats(np.linalg.solve(R.floats, B.floats.T @ P)), from_floats(P)


@builtin("dlqr")
def _dlqr(A: Value, B: Value, Q: Value, R: Value) -> tuple[Value, Value]:
    from scipy.linalg import solve_discrete_are

    a, b = A.floats, B.floats
    P = solve_discrete_are(a, b, Q.floats, R.floats)
    return from_floats(np.linalg.solve(R.floats + b.T @ P @ b, b.T @ P @ a)), from_floats(P)
