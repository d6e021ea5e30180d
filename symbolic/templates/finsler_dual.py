"""The test of `finsler` on the transposed system, for constant uncertainty.

Leite, Miranda (2008), the remark after Theorem 3.2.
"""

from lmigen.symbolic import derive
from lmigen.symbolic.templates.finsler import V, slacks, system

criterion = derive(V, along=system.dual(), using=[slacks])
