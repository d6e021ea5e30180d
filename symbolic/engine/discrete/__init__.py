"""The calculus of discrete time: sums, their differences, and the augmented vector."""
