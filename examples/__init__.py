"""Example systems. They are installed with the package, for `lmigen reproduce`."""
