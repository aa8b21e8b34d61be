"""Triangles for tests, loaded without the readers."""

from validation import ROOT
from validation.triangles import SAMPLES, sample_increments, sample_path, sample_triangle

__all__ = ["ROOT", "SAMPLES", "sample_increments", "sample_path", "sample_triangle"]
