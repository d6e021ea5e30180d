"""Rewritings of finished inequalities that keep their meaning, one a file."""
