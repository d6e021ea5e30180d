"""Code and documents from a derived criterion, and the loading of templates."""
