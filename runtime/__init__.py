"""Systems, solvers, certificates and searches. Nothing here imports sympy."""
