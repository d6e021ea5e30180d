"""One name in its spellings: Z1 is Z_1, Pbar is \\bar{P}, and eps is \\varepsilon."""

import re

_LOWER = "alpha beta gamma delta zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega"
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"

GREEK = {name: name for name in f"{_LOWER} {_UPPER} varphi vartheta varrho ell".split(" ")}
GREEK |= {"varepsilon": "eps", "epsilon": "eps"}
"""LaTeX's commands for letters, and the names that they stand for."""

DECORATIONS = {name: name for name in ("bar", "tilde", "hat", "check", "breve", "underline", "dot")}
DECORATIONS |= {"overline": "bar", "widetilde": "tilde", "widehat": "hat"}
DECORATIONS |= {"mathcal": "cal", "mathscr": "scr", "mathfrak": "frak"}


def key(name: str) -> str:
    """What all spellings of a name have in common. Commas stay only between numbers of several digits."""
    name = name.replace("_", "")
    return name if re.search(r"\d\d,|,\d\d", name) else name.replace(",", "")
