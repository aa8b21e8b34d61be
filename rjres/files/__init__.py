"""From a file to a triangle or a discount curve."""
