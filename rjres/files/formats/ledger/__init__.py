"""A file too long for a grid, read by DuckDB a few columns at a time."""
