"""One immutable triangle: increments, what was observed, exclusions and a calendar."""

from rjres.triangle.calendar import Calendar
from rjres.triangle.diagonals import diagonal_of
from rjres.triangle.segment_data import SegmentData
from rjres.triangle.triangle import Triangle

__all__ = ["Calendar", "SegmentData", "Triangle", "diagonal_of"]
