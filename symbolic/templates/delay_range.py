"""Stability that depends only on the width h2 - h1 of the delay's range, with no slack variables.

Leite, Miranda (2008), Theorem 3.1(a): the functional of `finsler`, with the dynamics substituted.
"""

from lmigen.symbolic import derive
from lmigen.symbolic.templates.finsler import V, system

criterion = derive(V, along=system)
