"""Finds a problem's structure, and has an improver for each structure."""
