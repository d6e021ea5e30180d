"""Whether a file that does not state its time is about a continuous or a discrete system."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...matlab import parse_expression, tree
from ...matlab.names import reads, statements_in
from ..evaluation.library import FUNCTIONS
from ..evaluation.values import Datum, Struct, Value, same
from ..scripts.effects import SOLVER_FUNCTIONS
from . import usual
from .equations import Equation
from .terms import Factor, Sum, Term, terms_of
from .workspace import Reading, Workspace

DISCRETISING = frozenset({"c2d", "expm"})

_CALLS_ON_A = {
    **dict.fromkeys(("lyap", "care", "icare", "lqr", "c2d", "expm"), "continuous"),
    **dict.fromkeys(("dlyap", "dare", "idare", "dlqr"), "discrete"),
}
_CONTINUOUS_SOLVERS = re.compile(r"dde(23|sd|nsd)|ode\d+\w*|tds_create\w*")
_DERIVATIVE = r"(?<![A-Za-z])(dot ?x|x ?dot|dx|x'|ẋ|dt ?x) ?(\(t\))? ?(/ ?dt)? ?(\(t\))? ?= ?[-(\[ ]*"
_IN_COMMENTS = [
    ("continuous", True, _DERIVATIVE + r"A[01]? ?(x|\+|-)"),
    ("continuous", False, _DERIVATIVE + r"[A-Za-z]"),
    ("continuous", False, r"(?i)\bcontinuous\b|连续"),
    ("discrete", True, r"x ?[(\[] ?[tkn] ?\+ ?1 ?[)\]] ?=|xk ?\+ ?1 ?=|x\^\+ ?="),
    ("discrete", False, r"(?i)discrete[- ]?(time|system|model)|discreti[sz]ed (with|at|by|using)|\bzoh\b|离散"),
]


class Sign(NamedTuple):
    """One piece of evidence. A `firm` one is about the matrix A itself, and is enough on its own."""

    time: str
    firm: bool
    what: str


class TimeBase(NamedTuple):
    """The likelier time and why. Unless it is `settled`, the user has to say."""

    time: str
    why: str
    settled: bool = True


def time_base(workspace: Workspace, reading: Reading, equations: list[Equation]) -> TimeBase:
    sources = workspace.sources([reading.matrices["A"]])
    if "dde23" in sources:
        return TimeBase("continuous", "the equation goes to dde23")
    if made_by := sources & DISCRETISING:  # any talk of continuous time is about the plant before sampling
        names = {reading.matrices["A"]}
        signs = [sign for code in workspace.sums for sign in _in_formula(code, names) if sign.time == "continuous"]
        against = next((f", but {sign.what}" for sign in signs if sign.firm), "")
        return TimeBase("discrete", f"A comes from {min(made_by)}{against}", settled=not against)
    signs = sorted(_signs(workspace, reading, equations), key=lambda sign: not sign.firm)
    continuous = next((sign for sign in signs if sign.time == "continuous"), None)
    discrete = next((sign for sign in signs if sign.time == "discrete"), None)
    sensible = _sensible_times(workspace, reading.closed())
    if continuous and discrete:
        if discrete.firm and not continuous.firm:
            return TimeBase("discrete", discrete.what)
        likelier = "discrete" if sensible == {"discrete"} else "continuous"
        return TimeBase(likelier, f"{continuous.what}, but {discrete.what}", settled=False)
    if continuous:
        borne_out = sensible == {"continuous"} and workspace.program is not None
        return TimeBase("continuous", continuous.what, settled=continuous.firm or borne_out)
    if discrete and (discrete.firm or sensible != {"continuous"}):
        return TimeBase("discrete", discrete.what)
    return _without_signs(workspace, reading, sensible)


def _without_signs(workspace: Workspace, reading: Reading, sensible: set[str]) -> TimeBase:
    """Discrete time is the default. A script that only sets matrices is a system file like any other, and keeps it."""
    studied = _is_studied(workspace, reading)
    if sensible == {"continuous"}:
        why = "the matrices make sense only in continuous time"
        if studied or workspace.program is None or _foreign_names(workspace, workspace.names_in_code):
            return TimeBase("continuous", why, settled=False)
        return TimeBase("discrete", f"the default, although {why}")
    # A plant with an input may well be unstable before its loop is closed, so there the roots prove nothing.
    has_input = any(name == "B" or usual.OTHER_INPUT.fullmatch(name) for name in workspace.variables)
    if studied and (sensible != {"discrete"} or (has_input and not reading.delayed)):
        roots = undelayed_roots(workspace, reading.closed())
        likelier = "discrete" if roots is not None and 0.5 < roots.real.mean() < 1.2 else "continuous"
        return TimeBase(likelier, "its code could be for either", settled=False)
    return TimeBase("discrete", "the default")


def _is_studied(workspace: Workspace, reading: Reading) -> bool:
    """Whether A goes into an LMI, or to a function that is not evaluated."""
    names = {re.sub(r"_line\d+$", "", name) for name in reads(parse_expression(reading.matrices["A"]))}
    names &= workspace.variables.keys()
    for statement in statements_in(workspace.program) if workspace.program else ():
        if isinstance(statement, tree.Assignment | tree.Evaluation) and names & reads(statement):
            behind = reads(statement).union(*(workspace.sources([name]) for name in reads(statement) - {"~"}))
            if behind & SOLVER_FUNCTIONS or _foreign_names(workspace, reads(statement)):
                return True
    return False


def _foreign_names(workspace: Workspace, names: frozenset[str]) -> frozenset[str]:
    """Those that are neither variables nor functions that are evaluated or only tidy up."""
    tidying = {"clear", "clearvars", "clc", "close", "format", "disp", "fprintf", "save", "~"}
    return names - workspace.variables.keys() - FUNCTIONS.keys() - tidying


def undelayed_roots(workspace: Workspace, matrices: dict[str, str]) -> NDArray[Any] | None:
    """The eigenvalues of A + Ad + ... at the first vertex, if those are square matrices of one size."""
    stacks = [workspace.floats(text) for text in (matrices["A"], *Reading(matrices).delayed)]
    firsts = [stack[0] for stack in stacks if stack is not None]
    if len(firsts) < len(stacks) or len({size for first in firsts for size in first.shape}) > 1:
        return None
    total = np.sum(firsts, axis=0)
    return np.linalg.eigvals(total) if np.abs(total).max() < 1e100 else None


def _sensible_times(workspace: Workspace, matrices: dict[str, str]) -> set[str]:
    """The times in which the system without its delays is not plainly unstable."""
    roots = undelayed_roots(workspace, matrices)
    if roots is None:
        return set()
    if np.abs(roots).max() <= 1 + 1e-9:
        return {"discrete", "continuous"} if roots.real.max() <= 1e-9 else {"discrete"}
    # Sampling never gives a root on the negative axis, so a root left of -1 tells of a continuous plant, stable or not.
    return {"continuous"} if roots.real.max() <= 1e-9 or roots.real.min() < -1 else set()


def _signs(workspace: Workspace, reading: Reading, equations: list[Equation]) -> Iterator[Sign]:
    text = reading.matrices["A"]
    names = {name for name in reads(parse_expression(text)) if workspace.shape(name) == workspace.shape(text)}
    names = {re.sub(r"_line\d+$", "", name) for name in names or {"A"}}
    for code in workspace.sums:
        yield from _in_formula(code, names)
    yield from _in_calls(workspace, names)
    for equation in equations:
        is_about_a = text in equation.matrices("now") or any(names & set(part.factors) for part in equation.parts)
        if equation.time and is_about_a:
            yield Sign(equation.time, True, f"line {equation.line} simulates it in {equation.time} time")
    for comment in workspace.comments:
        words = re.sub(r"\s+", " ", re.sub(r"[{}$_*]", "", comment.text[:300]).replace("\\", " "))
        for time, firm, pattern in _IN_COMMENTS:
            if re.search(pattern, words):
                yield Sign(time, firm, f"the comment on line {comment.line} speaks of {time} time")
    formula = workspace.variables[text].formula if text in workspace.variables else parse_expression(text)
    terms = terms_of(formula) if formula else ()
    if len(terms) > 1 and any(term.is_identity and term.sign > 0 for term in terms):
        yield Sign("discrete", False, "A is the identity plus a step")
    yield from _in_variables(workspace, reading)


def _in_variables(workspace: Workspace, reading: Reading) -> Iterator[Sign]:
    ingredients = workspace.sources(reading.closed().values())
    for name, variable in workspace.variables.items():
        value = variable.value
        if isinstance(value, Struct) and value.state_space:
            period = value.fields["Ts"]
            if same(value.fields["A"], workspace.value(reading.matrices["A"])) and isinstance(period, Value):
                time = "discrete" if period.array.any() else "continuous"
                yield Sign(time, True, f"{workspace.place(name)} is a {time} model")
        elif name == "Ts" and same(value, Value.of(0)):
            yield Sign("continuous", False, "Ts is 0")
        elif usual.DELAY.fullmatch(name) and name not in ingredients | {"D", "H"}:
            values = [value, *(version.value for version in workspace.history.get(name, ()))]
            if any(map(_is_fractional, values)):
                yield Sign("continuous", False, f"{workspace.place(name)} looks like a delay and is not whole")
    if named := sorted(name for name in workspace.names_in_code if re.search(r"(^|_)(DDE|dde)(_|$)", name)):
        yield Sign("continuous", False, f"{named[0]} tells of a differential equation")


def _is_fractional(datum: Datum) -> bool:
    """Whether a number, or a few, hold a positive one that is not whole."""
    if not isinstance(datum, Value) or datum.array.size > 4 or 1 not in datum.shape:
        return False
    return any(entry > 0 and entry.denominator != 1 for entry in datum.array.flat)


def _is_state_matrix(factor: Factor, names: set[str]) -> bool:
    """A, or a sum such as A + B*K. The A - I of discrete time does not count."""
    if not isinstance(factor.node, tree.Binary):
        return factor.name in names
    terms = terms_of(factor.node)
    return any(set(term.names) <= names for term in terms) and not any(term.is_identity for term in terms)


def lyapunov_pairs(code: Sum) -> Iterator[tuple[Term, Term]]:
    """Terms such as P*A and A'*P: two factors each, and the one the mirror image of the other."""
    short = [term for term in code.terms[:100] if len(term.factors) == 2]
    for first in short:
        for second in short:
            mirrored = first.names == second.names[::-1] and first.sign == second.sign
            if mirrored and first.factors[1].transposed != second.factors[0].transposed:
                yield first, second


def _in_formula(code: Sum, names: set[str]) -> Iterator[Sign]:
    for first, second in lyapunov_pairs(code):
        if _is_state_matrix(first.factors[1], names):
            # With a P that is not symmetric, this may also be a multiplier in an LMI for discrete time.
            symmetric = first.factors[0].transposed == second.factors[1].transposed
            yield Sign("continuous", symmetric, f"line {code.line} has A'*P + P*A")
    subtracted = {term.names[0] for term in code.terms if term.sign < 0 and len(term.factors) == 1} - {""}
    for term in code.terms:
        if len(term.factors) == 3 and term.names[1] in subtracted and term.sign > 0:
            left, _, right = term.factors
            if _is_state_matrix(left, names) and _is_state_matrix(right, names):
                yield Sign("discrete", True, f"line {code.line} has A'*P*A - P")
    has_a = any(term.sign > 0 and set(term.names) <= names and len(term.names) == 1 for term in code.terms)
    if has_a and any(term.sign < 0 and term.is_identity for term in code.terms):
        yield Sign("discrete", False, f"line {code.line} has A - I")


def calls_in(workspace: Workspace) -> Iterator[tuple[int, str, tuple[tree.Expression, ...]]]:
    """The line, the name and the arguments of each call."""
    for statement in statements_in(workspace.program) if workspace.program else ():
        if isinstance(statement, tree.Assignment | tree.Evaluation) and reads(statement):
            for node in tree.walk(statement.value):
                if isinstance(node, tree.Index) and isinstance(node.base, tree.Name) and node.arguments:
                    yield statement.line, node.base.name, node.arguments


def symmetrised(name: str, arguments: tuple[tree.Expression, ...]) -> list[Factor]:
    """The factors in `lmiterm([1 1 1 P], 1, A, 's')`, the LMI Toolbox's way to write P*A + A'*P."""
    match name, arguments:
        case "lmiterm", (tree.Matrix(((_, tree.Number(row), tree.Number(col), _),)), left, right, tree.Text("s")):
            if row == col:
                return [factor for side in (left, right) for factor in _product_factors(side)]
    return []


def _product_factors(expression: tree.Expression) -> tuple[Factor, ...]:
    terms = terms_of(expression)
    return terms[0].factors if len(terms) == 1 else (Factor(expression, False),)


def _in_calls(workspace: Workspace, names: set[str]) -> Iterator[Sign]:
    for line, name, arguments in calls_in(workspace):
        if _CONTINUOUS_SOLVERS.fullmatch(name):
            yield Sign("continuous", False, f"line {line} calls {name}")
        elif name in _CALLS_ON_A and any(_is_state_matrix(f, names) for f in _product_factors(arguments[0])):
            yield Sign(_CALLS_ON_A[name], True, f"line {line} gives A to {name}")
        elif any(_is_state_matrix(factor, names) for factor in symmetrised(name, arguments)):
            yield Sign("continuous", False, f"line {line} has A'*P + P*A")
