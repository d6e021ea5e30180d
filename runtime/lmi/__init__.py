"""Inequalities as sums of L' X R terms, and the equivalent forms in which a solver sees them."""
