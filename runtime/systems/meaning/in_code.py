"""The equations in the code of a script: the steps and right sides of simulations, and characteristic matrices."""

import re

from ...matlab import tree
from ...matlab.names import reads, root_name
from ...matlab.spelling import spelled
from . import usual
from .equations import NO_FACTOR, Equation, Kind, Part
from .steps import Step, steps_in
from .terms import Factor, Sum, Term, timing
from .workspace import Workspace

_SUMMING = frozenset({"sum", "trapz", "mean", "integral"})


def equations_in_code(workspace: Workspace) -> list[Equation]:
    if workspace.program is None:
        return []
    steps = {step.statement: found for step in steps_in(workspace.program) if (found := _of_step(workspace, step))}
    sums = [code for code in workspace.sums if code.statement not in steps]
    others = [found for code in sums if (found := _of_sum(workspace, code) or _characteristic(workspace, code))]
    return sorted([*steps.values(), *others], key=lambda equation: equation.line)


def _of_step(workspace: Workspace, step: Step) -> Equation | None:
    """The state may have any name here, since the loop shows which variable it is."""
    parts = [part for term in step.terms if (part := _part_of_step(workspace, step, term))]
    has_usual_name = re.fullmatch(r"[xyz]\w*|[XYZ]", step.state)
    if not _state_size(workspace, parts) or not (has_usual_name or any(part.kind == "delayed" for part in parts)):
        return None
    if any(part.factors.count(factor) > 1 for part in parts for factor in part.factors if usual.STEP.fullmatch(factor)):
        return None  # a Runge-Kutta method, whose first stage is the equation
    parts, time = _without_step(workspace, parts)
    return _equation(workspace, step.statement.line, parts, time)._replace(complete=True)


def _part_of_step(workspace: Workspace, step: Step, term: Term) -> Part | None:
    """None stands for a term that does not depend on the state, such as a disturbance."""
    signals = [factor for factor in term.factors if reads(factor.node) & step.carriers]
    if not signals:
        return _part(workspace, term)
    signal = signals[-1].node
    place = term.factors.index(signals[-1])
    before, after = term.factors[:place], term.factors[place + 1 :]
    if not all(_is_number(workspace, factor) for factor in after):  # the state is a row, as in x(k, :)*A'
        before, after = Term(1, after).transposed().factors, before
    coefficients = [factor for factor in after + before if not Term(1, (factor,)).is_identity]
    kind: Kind
    if len(signals) > 1 or root_name(signal) not in step.carriers:
        kind = "distributed" if root_name(signal) in _SUMMING else "nonlinear"
    elif root_name(signal) != step.state:
        return _part(workspace, Term(term.sign, (*coefficients, Factor(signal, False))))
    elif any(not factor.name and reads(factor.node) & (step.changing | {"rand", "randn"}) for factor in coefficients):
        kind = "time-varying"
    elif (role := step.role_of(signal)) == "initial":
        return None
    else:
        kind = role
    factors = tuple(_factor_text(workspace, factor) for factor in coefficients)
    if not factors and kind == "nonlinear":
        factors = (spelled(signal)[:40],)
    return Part(term.sign, factors or NO_FACTOR, kind, spelled(signal))


def _is_number(workspace: Workspace, factor: Factor) -> bool:
    return workspace.shape(spelled(factor.node)) == (1, 1) or bool(usual.STEP.fullmatch(factor.name))


def _of_sum(workspace: Workspace, code: Sum) -> Equation | None:
    """A sum such as `A*x + Ad*xlag + B*u`, in which known square matrices multiply signals of the usual names."""
    parts = [part for term in code.terms if (part := _part(workspace, term))]
    if len(parts) < min(2, len(code.terms)) or not _state_size(workspace, parts):
        return None
    time = "continuous" if code.role == "slope" else ""
    target = root_name(code.target) if code.target else ""
    first_state = next(part.signal for part in parts if part.kind in ("now", "delayed"))
    if re.fullmatch(r"d_?[xy]\w*|[xy]_?dot", target):
        time = "continuous"
    elif target == re.split(r"\W", first_state)[0]:
        parts, time = _without_step(workspace, parts)
    elif len(parts) < 2:
        return None
    if not time and not any(part.kind in ("delayed", "delayed input") for part in parts):
        return None
    return _equation(workspace, code.line, parts, time)


def _state_size(workspace: Workspace, parts: list[Part]) -> int:
    """The number of states, or 0 unless the matrices in front of the state are known and square."""
    states = [part for part in parts if part.kind in ("now", "delayed") and part.factors != NO_FACTOR]
    shapes = [workspace.shape(part.matrix) or (0, 1) for part in states]
    return max(rows for rows, _ in shapes) if shapes and all(rows == cols for rows, cols in shapes) else 0


def _equation(workspace: Workspace, line: int, parts: list[Part], time: str) -> Equation:
    """A number in front of a state stands for that multiple of the identity."""
    size = _state_size(workspace, parts)
    complete = []
    for part in parts:
        is_number = size > 1 and part.kind in ("now", "delayed") and workspace.shape(part.matrix) == (1, 1)
        complete.append(part._replace(factors=(*part.factors, f"eye({size})")) if is_number else part)
    return Equation(line, tuple(complete), time)


def _without_step(workspace: Workspace, parts: list[Part]) -> tuple[list[Part], str]:
    """The equation behind an update of x. It is continuous if that is Euler's x + dt*A*x + dt*Ad*xd."""
    others = [part for part in parts if not (part.kind == "now" and part.factors == NO_FACTOR)]
    shared = [factor for factor in others[0].factors if all(factor in part.factors for part in others)]
    steps = [factor for factor in shared if usual.STEP.fullmatch(factor) or workspace.shape(factor) == (1, 1)]
    # In x - 0.3*xd the number is the matrix, and no step.
    if len(others) == len(parts) or not steps or all(len(part.factors) == 1 for part in others):
        return parts, "discrete"
    slopes = []
    for part in others:
        place = part.factors.index(steps[0])
        slopes.append(part._replace(factors=part.factors[:place] + part.factors[place + 1 :] or NO_FACTOR))
    return slopes, "continuous"


def _part(workspace: Workspace, term: Term) -> Part | None:
    """A term whose last factor has the name of a state or an input."""
    *coefficients, (signal, transposed) = term.factors
    name, delayed = root_name(signal), timing(signal) == "delayed"
    is_entry = isinstance(signal, tree.Index) and all(isinstance(index, tree.Number) for index in signal.arguments)
    if transposed or is_entry or re.fullmatch(r"[xyz]_?(0|init\w*)", name):
        return None
    kind: Kind
    if re.fullmatch(r"tanh|sat|[fg]|phi|sigma|sign|sin", name) and any(n[0] in "xyzZ" for n in reads(signal)):
        kind = "nonlinear"
    elif re.fullmatch(r"(d_?[xy]|[xy]_?dot|[xy]p)(?!ast)\w*", name) and (delayed or re.search("(d|del|lag)$", name)):
        kind = "neutral"
    elif re.fullmatch(r"[uU]\w*", name):
        kind = "delayed input" if delayed else "input"
    elif re.fullmatch(r"[xyz]\w*|[XYZ]", name) and (name.islower() or name == "Z" or isinstance(signal, tree.Index)):
        kind = "delayed" if delayed else "now"
    else:
        return None
    factors = tuple(_factor_text(workspace, factor) for factor in coefficients)
    if not factors and kind not in ("now", "delayed"):
        return None
    return Part(term.sign, factors or NO_FACTOR, kind, spelled(signal))


def _factor_text(workspace: Workspace, factor: Factor) -> str:
    """One vertex, such as A{i}, stands for the whole list."""
    return factor._replace(node=tree.Name(factor.name)).text if factor.name in workspace.variables else factor.text


def _characteristic(workspace: Workspace, code: Sum) -> Equation | None:
    """The equation whose characteristic matrix is a sum such as `s*eye(n) - A - Ad*exp(-s*tau)`."""
    lead, *rest = code.terms
    if len(rest) < 2 or not any(root_name(factor.node) == "exp" for term in rest for factor in term.factors):
        return None
    known, unknown = _split(workspace, lead)
    size = (workspace.shape("*".join(known) or "1") or (0,))[0]
    if len(unknown) != 1 or not workspace.agree("*".join(known) or "1", f"eye({size})"):
        return None
    parts = []
    for term in rest:
        known, unknown = _split(workspace, term)
        if not known or len(unknown) > 1:
            return None
        parts.append(Part(-lead.sign * term.sign, known, "delayed" if unknown else "now", "".join(unknown)))
    is_whole = any(part.kind == "now" for part in parts) and _state_size(workspace, parts)
    return _equation(workspace, code.line, parts, "continuous") if is_whole else None


def _split(workspace: Workspace, term: Term) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The factors that are known matrices, and the others."""
    texts = [factor.text for factor in term.factors]
    known = tuple(text for text in texts if workspace.shape(text) is not None)
    return known, tuple(text for text in texts if text not in known)
