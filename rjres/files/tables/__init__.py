"""Finds the table in a grid, wide, long or a claim list, and takes out its amounts."""
