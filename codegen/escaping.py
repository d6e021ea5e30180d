"""Words from a user, which must stay words in other formats. This module does not need sympy."""

_LATEX = {letter: f"\\{letter}" for letter in "#$%&_{}"} | {"\\": "\\textbackslash{}", "~": "\\textasciitilde{}"}
_LATEX |= {"^": "\\textasciicircum{}", "<": "\\textless{}", ">": "\\textgreater{}", "|": "\\textbar{}"}


def in_latex(words: str) -> str:
    """Letters that pdflatex may not know become question marks."""
    known = (
        letter if " " <= letter <= "~" or "\u00c0" <= letter <= "\u00ff" else "?" for letter in " ".join(words.split())
    )
    return "".join(_LATEX.get(letter, letter) for letter in known)


def in_csv(words: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{words}" if words.lstrip()[:1] in ("=", "+", "-", "@") else words
