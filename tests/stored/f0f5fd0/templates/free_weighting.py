"""`jensen` with free-weighting matrices in place of the reciprocally convex bound."""

from lmigen.symbolic import FreeWeighting, Jensen, derive
from lmigen.symbolic.templates.jensen import V, system

criterion = derive(V, along=system, using=[Jensen(), FreeWeighting()])
