"""The exact values of MATLAB expressions: one evaluator for system files, scripts and `--let`."""
