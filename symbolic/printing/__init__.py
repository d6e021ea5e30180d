"""A criterion as text, as LaTeX and in a notebook."""
