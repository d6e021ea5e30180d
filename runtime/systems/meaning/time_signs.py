"""What in a file tells of continuous or of discrete time."""

import re
from collections.abc import Iterator
from itertools import permutations

from ...matlab import parse_expression, tree
from ...matlab.names import reads, statements_in
from ...matlab.spelling import spelled
from ..evaluation.values import Datum, Struct, Unknown, Value, same
from ..scripts.effects import SOLVER_FUNCTIONS
from . import usual
from .equations import Equation
from .terms import Factor, Sum, Term, terms_of
from .time_lmis import symmetric_variables
from .time_words import Excuse, Sign, signs_in_words
from .workspace import Reading, Workspace

ZERO = Value.of(0)
_CALLS_ON_A = {
    **dict.fromkeys(("lyap", "care", "icare", "lqr", "c2d", "expm"), "continuous"),
    **dict.fromkeys(("dlyap", "dare", "idare", "dlqr"), "discrete"),
}
_CONTINUOUS_SOLVERS = re.compile(r"dde(23|sd|nsd)|ode\d+\w*|tds_create\w*|lambertw")


def names_of_state(workspace: Workspace, reading: Reading) -> set[str]:
    """The names under which the code knows A, or the matrices that make it up."""
    text = reading.matrices["A"]
    names = {name for name in reads(parse_expression(text)) if workspace.shape(name) == workspace.shape(text)}
    return {re.sub(r"_line\d+$", "", name) for name in names or {"A"}}


def signs_of_time(workspace: Workspace, reading: Reading, equations: list[Equation]) -> Iterator[Sign]:
    text, names = reading.matrices["A"], names_of_state(workspace, reading)
    for code in workspace.sums:
        yield from in_formula(code, names)
        yield from _in_classical_test(code, names)
        yield from _lone_product(workspace, code, names)
        yield from _through_variables(workspace, code, names)
    yield from _in_calls(workspace, names)
    for equation in equations:
        is_about_a = text in equation.matrices("now") or any(names & set(part.factors) for part in equation.parts)
        if equation.time and is_about_a:
            yield Sign(equation.time, True, f"the equation on line {equation.line} is in {equation.time} time")
    yield from signs_in_words(workspace)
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
        elif name in ("Ts", "dt") and same(value, ZERO):
            yield Sign("continuous", False, f"{name} is 0")
        elif usual.RATE.fullmatch(name):
            yield Sign("continuous", False, f"{workspace.place(name)} looks like the derivative of a delay")
        elif usual.DELAY.fullmatch(name) and name not in ingredients | {"D", "H"}:
            values = [value, *(version.value for version in workspace.history.get(name, ()))]
            if any(map(_is_fractional, values)):
                what = f"{workspace.place(name)} looks like a delay and is not whole"
                yield Sign("continuous", False, what, "sampling" if _is_whole_in_samples(workspace, name) else "")
    for loop in statements_in(workspace.program) if workspace.program else ():
        if not isinstance(loop, tree.For) or not usual.DELAY.fullmatch(loop.variable):
            continue
        if any(isinstance(node, tree.Number) and "." in node.text.rstrip("0.") for node in tree.walk(loop.values)):
            yield Sign("continuous", False, f"{loop.variable} (line {loop.line}) runs through fractions")
    if named := sorted(name for name in workspace.names_in_code if re.search(r"(^|_)(DDE|dde)(_|$)", name)):
        yield Sign("continuous", False, f"{named[0]} tells of a differential equation")


def _is_whole_in_samples(workspace: Workspace, name: str) -> bool:
    """Whether a number is a sampling period, or a delay in seconds that is a multiple of one."""
    periods = [other for other in workspace.variables if other in ("Ts", "T_s", "ts")]
    periods += [other for other in ("h", "T") if other in workspace.variables and _is_said_period(workspace, other)]
    ratios = [workspace.floats(f"{name}/{period}") for period in periods if workspace.shape(period) == (1, 1)]
    return any(ratio is not None and abs(ratio - ratio.round()).max() < 1e-9 for ratio in ratios)


def _is_said_period(workspace: Workspace, name: str) -> bool:
    return bool(re.search(r"sampl(e|ing) (period|time)", workspace.comment_beside(name), re.IGNORECASE))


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


def stein_forms(code: Sum) -> list[Term]:
    """Terms such as A'*P*A in a sum that also subtracts P."""
    subtracted = {term.names[0] for term in code.terms if term.sign < 0 and len(term.factors) == 1} - {""}
    return [term for term in code.terms if len(term.factors) == 3 and term.names[1] in subtracted and term.sign > 0]


def _in_classical_test(code: Sum, names: set[str]) -> Iterator[Sign]:
    """The tests without LMIs: a sweep of j*w*I - A, the measure from A + A', and the Kronecker sum of A."""
    alone = [term.factors[0] for term in code.terms if len(term.names) == 1 and term.names[0] in names]
    factors = [spelled(factor.node) for term in code.terms for factor in term.factors]
    is_imaginary = any(re.fullmatch(r"[\d.]*[ij]", text) for text in factors)
    has_identity = any(re.match(r"eye\(|I$", text) for text in factors)
    products = [text for text in factors if text.startswith("kron(") and names & set(re.findall(r"\w+", text))]
    if alone and is_imaginary and has_identity:
        yield Sign("continuous", False, f"line {code.line} has j*w*I - A")
    elif len({factor.transposed for factor in alone}) == 2:
        yield Sign("continuous", False, f"line {code.line} has A + A'")
    elif len(products) == len(code.terms) == 2 and all(re.search(r"[(,](I\w?\b|eye)", text) for text in products):
        yield Sign("continuous", False, f"line {code.line} has the Kronecker sum of A")


def in_formula(code: Sum, names: set[str]) -> Iterator[Sign]:
    for first, second in lyapunov_pairs(code):
        if _is_state_matrix(first.factors[1], names):
            # With a P that is not symmetric, this may also be a multiplier in an LMI for discrete time.
            symmetric = first.factors[0].transposed == second.factors[1].transposed
            yield Sign("continuous", symmetric, f"line {code.line} has A'*P + P*A", "" if symmetric else "multiplier")
    for term in stein_forms(code):
        if _is_state_matrix(term.factors[0], names) and _is_state_matrix(term.factors[2], names):
            yield Sign("discrete", True, f"line {code.line} has A'*P*A - P")
    has_a = any(term.sign > 0 and set(term.names) <= names and len(term.names) == 1 for term in code.terms)
    if has_a and any(term.sign < 0 and term.is_identity for term in code.terms):
        yield Sign("discrete", False, f"line {code.line} has A - I")


def _lone_product(workspace: Workspace, code: Sum, names: set[str]) -> Iterator[Sign]:
    """P*A may be half of A'*P + P*A, as in He(P*A). As a block of its own, it is that of a Schur complement."""
    if code.is_off_diagonal:
        return
    for term in code.terms:
        factors = [factor for factor in term.factors if not isinstance(factor.node, tree.Number)]
        for state, other in permutations(factors) if len(factors) == 2 else ():
            value = workspace.names.get(other.name)
            if _is_state_matrix(state, names) and isinstance(value, Unknown) and value.origin == "solver":
                yield Sign("continuous", False, f"line {code.line} has P*A", _excuse_of(workspace, other.name))


def _excuse_of(workspace: Workspace, variable: str) -> Excuse:
    return "" if variable in symmetric_variables(workspace) else "multiplier"


def _comes_from(workspace: Workspace, node: tree.Expression, names: set[str]) -> bool:
    return not names.isdisjoint(workspace.sources(reads(node) - {"~"}))


def _through_variables(workspace: Workspace, code: Sum, names: set[str]) -> Iterator[Sign]:
    """Formulas in which A is hidden in another variable, such as es = A*e1 + Ad*e2."""
    quadratic = [term for term in code.terms[:100] if len(term.names) == 3 and term.names[0] == term.names[2]]
    subtracted = {term.names[1] for term in quadratic if term.sign < 0} - {""}
    for term in quadratic:
        if term.sign > 0 and term.names[1] in subtracted and _comes_from(workspace, term.factors[0].node, names):
            yield Sign("discrete", False, f"line {code.line} has a form of A'*P*A - P")
    slopes = code.terms if code.role == "slope" else ()
    if code.is_euler_step:  # the slope may be a call, as in x + dt*f(x, A)
        slopes = tuple(term for term in code.terms if usual.STEP.fullmatch(term.names[0]) and len(term.names) == 2)
    if any(_comes_from(workspace, term.factors[-1].node, names) for term in slopes):
        yield Sign("continuous", False, f"line {code.line} integrates it step by step")


def symmetrised_on(workspace: Workspace, reading: Reading) -> int:
    """The first line with X + X' for an X that is made of A and a solver's variable, or else 0.

    LMIs in discrete time have such sums too, so this counts only where nothing else tells the time.
    """
    names = set(reads(parse_expression(reading.matrices["A"])) & workspace.variables.keys())
    for code in workspace.sums:
        texts = {(term.sign, *(factor.text for factor in term.factors)) for term in code.terms}
        for term in code.terms[:100]:
            own, mirror = ([factor.text for factor in each.factors] for each in (term, term.transposed()))
            if len(own) % 2 and len(own) > 1:  # the matrix in the middle is as a rule symmetric
                mirror[len(own) // 2] = own[len(own) // 2]
            behind = workspace.sources(frozenset[str]().union(*(reads(factor.node) for factor in term.factors)) - {"~"})
            if mirror != own and (term.sign, *mirror) in texts and names & behind and behind & SOLVER_FUNCTIONS:
                return code.line
    return 0


def calls_in(workspace: Workspace) -> Iterator[tuple[int, str, tuple[tree.Expression, ...]]]:
    """The line, the name and the arguments of each call."""
    expressions = [(statement.line, statement.value) for statement in workspace.statements if reads(statement)]
    for choice in statements_in(workspace.program) if workspace.program else ():
        if isinstance(choice, tree.Choice):
            expressions += [(choice.line, branch.test) for branch in choice.branches if branch.test is not None]
    for line, expression in expressions:
        for node in tree.walk(expression):
            if isinstance(node, tree.Index) and isinstance(node.base, tree.Name) and node.arguments:
                yield line, node.base.name, node.arguments


def symmetrised(name: str, arguments: tuple[tree.Expression, ...]) -> list[Factor]:
    """The factors in `lmiterm([1 1 1 P], 1, A, 's')`, the LMI Toolbox's way to write P*A + A'*P."""
    match name, arguments:
        case "lmiterm", (tree.Matrix(((_, tree.Number(row), tree.Number(col), _),)), left, right, *_):
            sides = [side for side in (left, right) if not isinstance(side, tree.Number)]
            if row == col and (len(sides) == 1 or len(arguments) == 4):
                return [factor for side in sides for factor in _product_factors(side)]
    return []


def _product_factors(expression: tree.Expression) -> tuple[Factor, ...]:
    terms = terms_of(expression)
    return terms[0].factors if len(terms) == 1 else (Factor(expression, False),)


def _in_calls(workspace: Workspace, names: set[str]) -> Iterator[Sign]:
    calls = {(line, name) for line, name, _ in calls_in(workspace)}
    for line, name, arguments in calls_in(workspace):
        if _CONTINUOUS_SOLVERS.fullmatch(name):
            yield Sign("continuous", False, f"line {line} calls {name}")
        elif name in _CALLS_ON_A and any(_is_state_matrix(f, names) for f in _product_factors(arguments[0])):
            yield Sign(_CALLS_ON_A[name], True, f"line {line} gives A to {name}")
        elif name in ("ss", "delayss") and _comes_from(workspace, arguments[0], names):
            is_sampled = len(arguments) > (5 if name == "delayss" else 4) and not isinstance(arguments[4], tree.Text)
            time = "discrete" if is_sampled and not same(workspace.value(spelled(arguments[4])), ZERO) else "continuous"
            yield Sign(time, False, f"line {line} makes a {time} model of it")
        elif name in ("real", "abs") and all(_comes_from(workspace, arguments[0], each) for each in ({"eig"}, names)):
            is_plotted = name == "real" and (line, "imag") in calls
            if not is_plotted and not _comes_from(workspace, arguments[0], set(SOLVER_FUNCTIONS)):  # as of an LMI
                yield Sign("continuous" if name == "real" else "discrete", False, f"line {line} has {name}(eig(A))")
        elif any(_is_state_matrix(factor, names) for factor in symmetrised(name, arguments)):
            variable = re.findall(r"\w+", spelled(arguments[0]))[-1]
            yield Sign("continuous", False, f"line {line} has A'*P + P*A", _excuse_of(workspace, variable))
