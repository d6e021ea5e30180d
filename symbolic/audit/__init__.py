"""Comparing hand-derived mathematics with a derivation."""
