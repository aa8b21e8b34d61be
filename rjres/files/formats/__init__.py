"""From a file's bytes to grids of cells, and from a cell's text to an amount."""
