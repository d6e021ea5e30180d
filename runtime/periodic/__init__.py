"""Time-varying systems as operators: their algebra, norms and feedback margins (after Orłowski)."""
