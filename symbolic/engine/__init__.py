"""The change of a functional along a system, its augmented vector, and the record of a derivation."""
