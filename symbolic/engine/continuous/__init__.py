"""The calculus of continuous time: integrals, their derivatives, and Legendre moments."""
