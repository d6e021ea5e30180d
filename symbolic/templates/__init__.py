"""The built-in criteria, one a file. Each is a template that a user could have written."""
