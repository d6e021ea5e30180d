"""Following a MATLAB script to the values of its variables. Nothing is run, and nothing here knows about systems."""
