"""Which variables of a script or a workspace are the system, and in which time. Nothing is guessed in silence."""
