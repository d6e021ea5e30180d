"""What a template is written in: signals, sums, integrals, functionals and facts about scalars."""
