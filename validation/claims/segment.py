"""A simulated book in the form that the models are fitted to."""

from dataclasses import replace
from datetime import date, timedelta

from rjres.arrays import Floats
from rjres.triangle import Calendar, SegmentData, Triangle
from validation.claims.triangles import Triangles


def segment_data(triangles: Triangles, reported: bool = False, premium: bool = True) -> SegmentData:
    """The paid claims at the valuation date, with reported claims and premium if asked."""
    grid = triangles.grid
    years, month = divmod(grid.months, 12)
    calendar = Calendar(
        grid.origin_months,
        grid.development_months,
        grid.first_age,
        start=date(grid.start_year, 1, 1),
        valuation_date=date(grid.start_year + years, month + 1, 1) - timedelta(days=1),
    )

    def triangle(values: Floats) -> Triangle:
        known = Triangle.from_increments(triangles.known(values), calendar)
        return replace(known, origins=grid.origins)

    whole_premium = triangles.premium / triangles.earned
    return SegmentData(
        replace(triangle(triangles.paid), premium=whole_premium if premium else None),
        reported=triangle(triangles.reported) if reported else None,
        earned=triangles.earned if triangles.earned[-1] < 1 else None,
    )
