"""A claim as definitions, declarations and relations. Nothing is evaluated here."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import lark

from ...errors import ClaimError
from .grammar import Node, first_token, kind_of, parse
from .latex import latex_tokens
from .matlab import matlab_tokens


class Definition(NamedTuple):
    name: lark.Token
    parameters: tuple[lark.Token, ...]
    body: Node


class Declaration(NamedTuple):
    """`kind` is "S" for symmetric, "R" for real, "Z" or "N" for whole, with "+" if positive. No size is a scalar."""

    name: lark.Token
    kind: str
    sizes: list[Node]


class Relation(NamedTuple):
    left: Node
    sign: str
    right: Node

    @property
    def line(self) -> int:
        return first_token(self.left).line or 0


@dataclass
class Claim:
    definitions: dict[str, Definition] = field(default_factory=dict)
    declarations: list[Declaration] = field(default_factory=list)
    relations: list[Relation] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def read_claim(text: str, *, latex: bool) -> Claim:
    tokens = latex_tokens(text) if latex else matlab_tokens(text)
    claim = Claim(names={token.value for token in tokens if token.type == "NAME"})
    waiting: list[Node] = []
    for chain in parse(tokens):
        first, *rest = chain.children
        if not rest:
            waiting.append(first)
            continue
        for subject in (*waiting, first):  # "Q_1, Q_2 > 0" is about both
            if subject is not first and (rest[0] == "=" or kind_of(subject) not in ("NAME", "product")):
                raise ClaimError("this is neither a definition nor an inequality", subject)
            _record(claim, [subject, *rest])
        waiting = []
    if waiting:
        raise ClaimError("this is neither a definition nor an inequality", waiting[0])
    return claim


def items_of(node: Node) -> list[Node]:
    """The expressions between a pair of brackets."""
    chains = [child for child in node.children if kind_of(child) == "chain"]
    for chain in chains:
        if len(chain.children) > 1:
            raise ClaimError(f"did not expect {chain.children[1]} here", chain.children[1])
    return [chain.children[0] for chain in chains]


def _record(claim: Claim, chain: list[Node]) -> None:
    operands, signs = chain[::2], chain[1::2]
    for (left, right), sign in zip(pairwise(operands), signs, strict=True):
        if sign == "=" and kind_of(right) == "factor" and right.children == [left, "'"]:
            continue  # P = P'
        if sign == "in" and kind_of(right) == "set":
            _declare(claim, left, str(right.children[0]), items_of(right.children[1]))
        elif sign == "=" and (head := _head(left)):
            _define(claim, Definition(*head, right))
        else:
            claim.relations.append(Relation(left, str(sign), right))


def _declare(claim: Claim, subject: Node, kind: str, sizes: list[Node]) -> None:
    name = first_token(subject)
    if name.type != "NAME":
        raise ClaimError("only a name can be declared", subject)
    claim.declarations.append(Declaration(name, kind, sizes))
    if kind == "S+":
        claim.relations.append(Relation(name, ">", name.update("NUMBER", "0")))


def _define(claim: Claim, definition: Definition) -> None:
    name, body = definition.name, definition.body
    if kind_of(body) == "product" and body.children[0] == "sdpvar" and kind_of(body.children[-1]) == "group":
        arguments = items_of(body.children[-1])
        sizes = [item for item in arguments if item not in ("full", "symmetric")]
        square = len(sizes) == 1 or (len(sizes) == 2 and sizes[0] == sizes[1])
        _declare(claim, name, "S" if square and "full" not in arguments else "R", sizes)
    elif name in claim.definitions and claim.definitions[name][1:] != definition[1:]:
        raise ClaimError(f"{name.value} is already defined on line {claim.definitions[name].name.line}", name)
    else:
        claim.definitions[name.value] = definition


def _head(node: Node) -> tuple[lark.Token, tuple[lark.Token, ...]] | None:
    """The name and the parameters, if the node can be the left side of a definition."""
    if first_token(node).startswith("Vdot"):
        return None
    if kind_of(node) == "NAME":
        return node, ()
    if (
        kind_of(node) == "product"
        and list(map(kind_of, node.children)) == ["NAME", "group"]
        and node.children[0] != "Delta"
    ):
        name, arguments = node.children[0], items_of(node.children[1])
        if all(kind_of(item) == "NAME" for item in arguments):
            return name, tuple(arguments)
        if [first_token(item) for item in arguments] == ["x"]:  # V(x_k)
            return name, ()
    return None
