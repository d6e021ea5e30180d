"""Reading hand-written mathematics, in LaTeX or in MATLAB's spelling. The text is parsed, never run."""
