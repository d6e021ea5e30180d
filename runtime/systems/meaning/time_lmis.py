"""What the symmetric variables of a script's LMIs tell of its time.

The difference of a functional in discrete time subtracts every one of them, as in A'*P*A - P. The derivative in
continuous time never subtracts the main one, P. That holds in whatever form the LMI is written: with a Schur
complement, with multipliers, or with selectors.
"""

import re
from collections.abc import Iterator

from ...matlab import tree
from ...matlab.names import reads, root_name, statements_in
from ...matlab.spelling import spelled
from .terms import Factor, Term, terms_of
from .workspace import Workspace

_COMPARISONS = ("<", "<=", ">", ">=")


def symmetric_variables(workspace: Workspace) -> set[str]:
    """Those that YALMIP, the LMI Toolbox or CVX is told are symmetric matrices."""
    found = set()
    for statement in statements_in(workspace.program) if workspace.program else ():
        match statement:
            case tree.Assignment(_, (target, *_), tree.Index(tree.Name("lmivar"), (tree.Number("1"), *_))):
                found.add(root_name(target))
            case tree.Assignment(_, (target,), tree.Index(tree.Name("sdpvar"), arguments)):
                sizes = {spelled(each) for each in arguments if not isinstance(each, tree.Text)}
                kinds = [each.value for each in arguments if isinstance(each, tree.Text)]
                if len(sizes) == 1 and sizes != {"1"} and not any(kind.startswith("f") for kind in kinds):
                    found.add(root_name(target))
            case tree.Command(_, "variable", (declared, "symmetric" | "semidefinite")):
                found.add(declared.partition("(")[0])
    return found


def subtracts_all(workspace: Workspace, state: set[str]) -> bool:
    """Whether the LMIs subtract each of their symmetric variables, as those of discrete time do.

    One variable is too few: it is the P of Razumikhin's method, or a Q beside a P that is not symmetric.
    """
    terms = list(_terms_of_lmis(workspace, state))
    used = symmetric_variables(workspace) & {name for term in terms for name in term.names}
    return len(used) > 1 and used <= _subtracted(workspace, terms)


def unsubtracted_on(workspace: Workspace, state: set[str]) -> int:
    """The line of a product such as e1'*P*[A Ad] with a P that is never subtracted, or else 0."""
    weights = symmetric_variables(workspace) - _subtracted(workspace, list(_terms_of_lmis(workspace, state)))
    for code in workspace.sums:
        is_part = len(code.terms) == 1 and (code.role == "block" or code.target is not None)  # of a Schur complement
        for term in () if is_part else code.terms:
            core = _without_numbers(workspace, term)
            if weights & set(term.names) and not _weighted(core) and _holds_state(workspace, term, state):
                return code.line
    return 0


def _subtracted(workspace: Workspace, terms: list[Term]) -> set[str]:
    return {_weighted(_without_numbers(workspace, term)) for term in terms if term.sign < 0}


def _without_numbers(workspace: Workspace, term: Term) -> list[Factor]:
    return [factor for factor in term.factors if workspace.shape(factor.text) != (1, 1)]


def _weighted(factors: list[Factor]) -> str:
    """The P of a term P or X'*P*X, and "" for any other term."""
    if len(factors) == 3 and spelled(factors[0].node) == spelled(factors[2].node):
        return factors[1].name
    return factors[0].name if len(factors) == 1 else ""


def _holds_state(workspace: Workspace, term: Term, state: set[str]) -> bool:
    names = frozenset[str]().union(*(reads(factor.node) for factor in term.factors)) - {"~"}
    return not state.isdisjoint(workspace.sources(names))


def _terms_of_lmis(workspace: Workspace, state: set[str]) -> Iterator[Term]:
    """The terms of all formulas and blocks, but not those of a bound such as -P < 0."""
    bounds = set()
    for statement in workspace.statements:
        yield from terms_of(statement.value) if isinstance(statement.value, tree.Name) else ()
        for node in tree.walk(statement.value):
            if isinstance(node, tree.Matrix) or (isinstance(node, tree.Index) and root_name(node) == "blkdiag"):
                blocks = [each for each in tree.children(node) if isinstance(each, tree.Name | tree.Index)]
                yield from (Term(1, (Factor(block, False),)) for block in blocks)
            elif isinstance(node, tree.Binary) and node.operator in _COMPARISONS:
                terms = terms_of(tree.Binary("-", node.left, node.right))
                if not any(_holds_state(workspace, term, state) for term in terms):
                    bounds |= {factor.node for term in terms for factor in term.factors}
    for code in workspace.sums:
        is_bound = len(code.terms) == 1 and code.target is not None and code.block_place is None  # as in L = -P
        yield from (term for term in code.terms if not is_bound and term.factors[-1].node not in bounds)
    yield from _toolbox_terms(workspace, state)


def _toolbox_terms(workspace: Workspace, state: set[str]) -> Iterator[Term]:
    """`lmiterm([k i j P], L, R)` adds L*P*R to LMI k, or with -k to its right side. Only LMIs with A in them count."""
    lmis: dict[str, list[Term]] = {}
    for statement in workspace.statements:
        match statement.value:
            case tree.Index(tree.Name("lmiterm"), (tree.Matrix(((lmi, _, _, variable),)), left, right, *_)):
                variable = terms_of(variable)[0].factors[0].node  # a minus there means the transpose
                term = terms_of(tree.Binary("*", tree.Binary("*", left, variable), right))[0]
                side = terms_of(lmi)[0].sign
                lmis.setdefault(re.sub("^-", "", spelled(lmi)), []).append(Term(side * term.sign, term.factors))
    for terms in lmis.values():
        if any(_holds_state(workspace, term, state) for term in terms):
            yield from terms
