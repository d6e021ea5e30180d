"""Results as Markdown with mathematics, which Jupyter renders."""

import re
from collections.abc import Mapping, Sequence

from ..base.numbers import Floats

_NUMBER = r"-?[\d.]+(?:e[-+]?\d+)?"
_FORMULA = re.compile(rf"((?:{_NUMBER} <= )?\b(?:d[hgfd]/dt|[hgfd](?:\([kt]\))?) <?= {_NUMBER}(?<=\d)(?![\d/]))")
_MOST_ENTRIES = 100


def in_markdown(words: str) -> str:
    return "".join(f"\\{letter}" if letter in "\\`*_[]<>|$" else letter for letter in " ".join(words.split()))


def sentence(text: str) -> str:
    """A conclusion, with its statements about delays as formulas."""
    parts = _FORMULA.split(text)
    parts[1::2] = ["$" + formula.replace("<=", "\\le") + "$" for formula in parts[1::2]]
    parts[::2] = [" ".join(map(in_markdown, part.split(" "))) for part in parts[::2]]
    return "".join(parts)


def with_notes(markdown: str, notes: Sequence[str]) -> str:
    """Markdown, and below it each note as a paragraph."""
    return "\n\n".join([markdown, *map(sentence, notes)])


def markdown_table(lines: Sequence[Sequence[str]]) -> str:
    """The first line is the head."""
    head, *body = ("| " + " | ".join(map(sentence, line)) + " |" for line in lines)
    return "\n".join([head, "|---" * len(lines[0]) + "|", *body])


def equations(matrices: Mapping[str, Floats], digits: int = 4) -> str:
    """One displayed equation for each matrix. A large one shows its size only."""
    shown = []
    for name, matrix in matrices.items():
        symbol = re.sub(r"^([A-Za-z])(\d+|d)", r"\1_{\2}", re.sub(r"[^A-Za-z\d\[\]]", "", name))
        if matrix.size > _MOST_ENTRIES:
            shown.append(f"$${symbol} \\in \\mathbb{{R}}^{{{matrix.shape[0]} \\times {matrix.shape[1]}}}$$")
            continue
        rows = " \\\\ ".join(" & ".join(f"{entry:.{digits}g}" for entry in row) for row in matrix)
        rows = re.sub(r"e\+?(-?)0?(\d+)", r" \\cdot 10^{\1\2}", rows)
        shown.append(f"$${symbol} = \\begin{{bmatrix}} {rows} \\end{{bmatrix}}$$")
    return "\n\n".join(shown)
