"""The grammar that both spellings share, and the cutting of a claim into statements."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import lark

from ...errors import ClaimError

Node: TypeAlias = Any
"""A lark tree or token."""

_GRAMMAR = """
chain: sum (REL sum)*
?sum: product | signs? product (signs product)+ | signs product
signs: (PLUS | MINUS)+
?product: factor (factor | (TIMES | SLASH | OTIMES) (factor | negated))*
negated: MINUS factor
?factor: atom (PRIME | CARET (atom | minus))*
minus: MINUS atom -> negated
?atom: NUMBER | NAME | group | grid
     | FRAC group group -> fraction
     | SUM group group -> summation
     | SET group -> set
group: LPAR (chain (_COMMA chain)*)? RPAR
grid: BEGIN (chain | STAR)? ((AMP | ROW) (chain | STAR)?)* END
%declare REL PLUS MINUS TIMES SLASH OTIMES PRIME CARET NUMBER NAME FRAC SUM SET LPAR RPAR _COMMA BEGIN END STAR AMP ROW
"""

_OPERATORS = {"PLUS", "MINUS", "TIMES", "SLASH", "OTIMES", "REL"}


class _Given(lark.lexer.Lexer):
    """The tokens are made before the parser runs."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[lark.Token]:  # type: ignore[override]
        return (token.update("_COMMA") if token.type == "COMMA" else token for token in tokens)


@lru_cache(maxsize=1)
def _parser() -> Any:
    return lark.Lark(_GRAMMAR, start="chain", parser="lalr", lexer=_Given)


def first_token(node: Node) -> lark.Token:
    while isinstance(node, lark.Tree):
        node = node.children[0]
    token: lark.Token = node
    return token


def kind_of(node: Node) -> str:
    return str(node.data if isinstance(node, lark.Tree) else node.type)


def parse(tokens: Sequence[lark.Token]) -> Iterator[Node]:
    """One chain of relations for each statement, or for each item of a list with commas."""
    for statement in _statements(_without_index_ranges(_with_columns(tokens))):
        try:
            yield _parser().parse(statement)
        except lark.UnexpectedToken as error:
            if error.token.type == "$END":
                raise ClaimError("the statement ends too early", statement[-1]) from None
            raise ClaimError(f"did not expect {error.token.value} here", error.token) from None


def _with_columns(tokens: Sequence[lark.Token]) -> list[lark.Token]:
    """A wide space between two operands in square brackets separates columns."""
    result: list[lark.Token] = []
    for token, after in zip(tokens, [*tokens[1:], None], strict=False):
        if token.type != "GAP":
            result.append(token)
        elif result[-1].type not in {*_OPERATORS, "BEGIN", "AMP", "ROW"} and after is not None:
            if after.type in ("PLUS", "MINUS"):
                raise ClaimError(
                    "a sign after a space may or may not start a column; put a comma between columns", after
                )
            if after.type not in {*_OPERATORS, "GAP", "END", "AMP", "ROW"}:
                result.append(token.update("AMP"))
    return result


def _without_index_ranges(tokens: list[lark.Token]) -> list[lark.Token]:
    """Leave out "i = 1, ..., N", which only says that the claim is for every vertex or selector."""
    for dots in reversed([place for place, token in enumerate(tokens) if token.type == "DOTS"]):
        starts = (
            at
            for at in range(dots - 2, max(dots - 9, -1), -1)
            if tokens[at] in ("i", "j") and tokens[at + 1].type == "REL"
        )
        if (start := next(starts, None)) is not None:
            ends = (at for at in range(dots + 2, len(tokens)) if tokens[at].type in ("COMMA", "SOFT", "HARD"))
            tokens = tokens[:start] + tokens[next(ends, len(tokens)) :]
    return tokens


def _statements(tokens: Sequence[lark.Token]) -> Iterator[list[lark.Token]]:
    statement: list[lark.Token] = []
    for separator, part in _parts(tokens):
        if statement and not (separator == "SOFT" and _continues(statement, part)):
            yield statement
            statement = []
        statement += part
    if statement:
        yield statement


def _parts(tokens: Sequence[lark.Token]) -> Iterator[tuple[str, list[lark.Token]]]:
    """The stretches between separators outside all brackets, each with the strongest separator before it."""
    separator, depth = "HARD", 0
    part: list[lark.Token] = []
    for token in [*tokens, lark.Token("HARD", "")]:
        depth += (token.type in ("LPAR", "BEGIN")) - (token.type in ("RPAR", "END"))
        if (depth > 0 and token != "") or token.type not in ("SOFT", "HARD", "COMMA"):
            part.append(token)
            continue
        if part:
            yield separator, part
            separator, part = "SOFT", []
        separator = separator if token.type == "SOFT" else "HARD"


def _continues(statement: list[lark.Token], part: list[lark.Token]) -> bool:
    if statement[-1].type in _OPERATORS or part[0].type in _OPERATORS - {"PLUS", "MINUS"}:
        return True
    relations = [[token for token in tokens if token.type == "REL"] for tokens in (statement, part)]
    if part[0].type not in ("PLUS", "MINUS") or (relations[0] and relations[0][-1] != "=" and statement[-1] == "0"):
        return False
    if relations[0] and relations[1] and relations[0][-1] == "=":
        raise ClaimError(
            "this may continue the line before or start a new statement; end that line with a comma or a sign", part[0]
        )
    return True
