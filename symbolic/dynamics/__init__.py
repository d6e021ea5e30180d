"""The systems that a functional is differenced along: their equation, delays and goals."""
