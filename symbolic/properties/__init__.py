"""What is proved about the assembled inequalities: convexity, polytopes, duality, units."""
