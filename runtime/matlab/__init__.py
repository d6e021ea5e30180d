"""MATLAB and Octave text as a syntax tree with line numbers. Nothing here evaluates, or knows about systems.

`parse_program` reads a file and `parse_expression` one expression. The nodes are in `tree`, and `names` tells what a
statement reads and writes.

The grammar is written out here because tree-sitter-matlab 1.3 builds trees that change values: it reads -a^2 as
(-a)^2, a^b^c as a^(b^c) and 1./a as 1. / a, and after a syntax error it joins the statements that follow.
"""

from .expressions import parse_expression
from .statements import parse_program

__all__ = ["parse_expression", "parse_program"]
