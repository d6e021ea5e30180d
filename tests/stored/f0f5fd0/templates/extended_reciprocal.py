"""`wirtinger` with the delay-dependent reciprocally convex bound."""

from lmigen.symbolic import ExtendedReciprocallyConvex, Wirtinger, derive
from lmigen.symbolic.templates.wirtinger import V, system

criterion = derive(V, along=system, using=[Wirtinger(), ExtendedReciprocallyConvex()])
