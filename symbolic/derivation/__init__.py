"""The pipeline that runs the rooms before it: from a functional to a checked criterion."""
