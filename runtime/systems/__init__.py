"""Systems, and the files that describe them."""
