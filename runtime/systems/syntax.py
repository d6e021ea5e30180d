"""The grammar of MATLAB-style matrix expressions."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, pairwise
from typing import Any

import lark

from ..base.errors import InputError
from ..base.files import plain_text

MAX_NESTING = 50

_GRAMMAR = r"""
?start: sum
?sum: product ((PLUS | MINUS) product)*
?product: signed (TIMES signed)*
?signed: power | signs power -> negation
?power: operand (PRIME | CARET exponent)*
?exponent: operand | signs operand -> negation
signs: (PLUS | MINUS)+
?operand: NUMBER -> number
        | NAME -> name
        | NAME "(" sum (_COMMA sum)* ")" -> call
        | "(" sum ")"
        | "[" _BREAK* row (_BREAK+ row)* _BREAK* "]" -> matrix
row: sum (_COMMA sum)* _COMMA?

PLUS: "+"
MINUS: "-"
TIMES: /\.?[*\/]/
CARET.2: /\.?\^|\*\*/
PRIME: /\.?'/
_COMMA: ","
_BREAK: /[;\n]/
NUMBER: /([0-9]+(\.(?![*\/^'.])[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[A-Za-z][A-Za-z0-9_]*/
%ignore /[ \t]+|\.\.\.[^\n]*\n|%[^\n]*/
"""

_ENDS_OPERAND = {"NUMBER", "NAME", "RPAR", "RSQB", "PRIME"}
_STARTS_OPERAND = {"NUMBER", "NAME", "LPAR", "LSQB"}


class _Spaces(lark.lark.PostLex):
    """Inside square brackets a space separates entries, as in MATLAB: [1 -2] has two, and [1 - 2] has one."""

    def process(self, stream: Iterable[lark.Token]) -> Iterator[lark.Token]:
        brackets: list[str] = []
        before = lark.Token("START", "")
        for token, after in pairwise(chain(stream, [before])):
            in_matrix = brackets[-1:] == ["LSQB"]
            if in_matrix and before.type in _ENDS_OPERAND and before.end_pos != token.start_pos:
                sign = token.type in ("PLUS", "MINUS") and token.end_pos == after.start_pos
                if sign or token.type in _STARTS_OPERAND:
                    yield lark.Token.new_borrow_pos("_COMMA", ",", token)
            if token.type in ("LSQB", "LPAR"):
                brackets.append(token.type)
            elif token.type in ("RSQB", "RPAR"):
                brackets = brackets[:-1]
            if len(brackets) > MAX_NESTING:
                raise InputError(f"brackets are nested more than {MAX_NESTING} deep")
            if in_matrix or token != "\n":
                yield token
            before = token


@lru_cache(maxsize=1)
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer="basic", postlex=_Spaces())


@lru_cache(maxsize=256)
def parse(text: str) -> lark.Tree[Any]:
    try:
        return _parser().parse(plain_text(text))
    except lark.UnexpectedInput as error:
        if isinstance(error, lark.UnexpectedToken) and error.token.type == "$END":
            raise InputError(f"the expression {text[-40:]!r} ends too early") from None
        found = error.char if isinstance(error, lark.UnexpectedCharacters) else str(getattr(error, "token", ""))
        line = f"line {error.line}, " if "\n" in text else ""
        raise InputError(f"unexpected {found[:20]!r} at {line}column {error.column} of {text[:60]!r}") from None
