"""The exact growth of a system whose delays are known: monodromy matrices and characteristic roots."""
