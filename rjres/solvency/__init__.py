"""From simulated cells to figures."""
