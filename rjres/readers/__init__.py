"""From a file to a triangle: grid of cells, located table, triangle."""
