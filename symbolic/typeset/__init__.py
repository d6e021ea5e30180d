"""Derivations as mathematics: the LaTeX that documents and notebooks share."""
