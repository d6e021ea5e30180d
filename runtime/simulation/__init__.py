"""Trajectories in floating point. They illustrate, and prove nothing."""
