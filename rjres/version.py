"""The release. Raise it with any change to the figures, since `--resume` goes by it."""

__version__ = "0.3.0"
