"""Fits each segment as it stood at an earlier date, and scores it on what followed."""
