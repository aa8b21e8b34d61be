"""Triangles for tests, loaded without the readers, and the mark for what Windows lacks."""

import os

import pytest

from validation import ROOT
from validation.triangles import SAMPLES, sample_increments, sample_path, sample_triangle

__all__ = ["ROOT", "SAMPLES", "posix_only", "sample_increments", "sample_path", "sample_triangle"]


def posix_only(lacking):
    return pytest.mark.skipif(os.name != "posix", reason=f"Windows has no {lacking}.")
