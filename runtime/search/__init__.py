"""Many checks along one setting: the best value, the certified intervals, and the file that keeps them."""
