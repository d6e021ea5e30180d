"""Looking for a proof that a system is unstable."""
