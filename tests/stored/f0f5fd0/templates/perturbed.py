"""`jensen` for a delayed gain that varies by up to the fraction r, through the S-procedure."""

from lmigen.symbolic import Jensen, ReciprocallyConvex, SProcedure, coefficient, derive, parameter
from lmigen.symbolic.notation import k, x
from lmigen.symbolic.templates.jensen import V, system

delta = coefficient("delta", bound=parameter("r"))
uncertain = system.perturbed(delta(k) * (system.Ad * x(k - system.h(k))))

criterion = derive(V, along=uncertain, using=[Jensen(), ReciprocallyConvex(), SProcedure(structure="full")])
