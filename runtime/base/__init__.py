"""Errors, files and exact numbers, which every other room uses."""
