"""The second route: every derivation is evaluated again from its definitions, in exact arithmetic.

`exact` has the matrices, and `values` evaluates symbols at one point, which `points` and `sampling` draw. `trajectory`
(discrete time) and `polynomials` (continuous time) turn a functional into a quadratic form. The other modules compare
those forms with what was derived. None of them may use the engine's telescoping, nor a lemma.
"""
