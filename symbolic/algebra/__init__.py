"""Dimension-free block matrix algebra with decidable equality."""
