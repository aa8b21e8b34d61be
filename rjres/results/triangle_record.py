"""A triangle as a record of plain values, and back."""

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.results.run import Grid, TriangleRecord
from rjres.triangle import Calendar, Triangle


def triangle_record(triangle: Triangle, source: str) -> TriangleRecord:
    """`source` says where it was found."""
    calendar, premium = triangle.calendar, triangle.premium
    return TriangleRecord(
        source=source,
        origins=triangle.origins,
        developments=triangle.developments,
        origin_months=calendar.origin_months,
        development_months=calendar.development_months,
        first_age_months=calendar.first_age_months,
        start=calendar.start,
        valuation_date=calendar.valuation_date,
        increments=grid(triangle.increments, triangle.observed),
        excluded=places(triangle.excluded),
        lumped=places(triangle.lumped),
        premium=None if premium is None else grid(premium[None], ~np.isnan(premium[None]))[0],
    )


def triangle_from(record: TriangleRecord) -> Triangle:
    """The inverse of `triangle_record`."""
    values = np.array(record.increments, dtype=float)

    def mask(cells: tuple[tuple[int, int], ...]) -> Mask:
        marked = np.zeros(values.shape, dtype=bool)
        for place in cells:
            marked[place] = True
        return marked

    return Triangle(
        origins=record.origins,
        developments=record.developments,
        increments=np.nan_to_num(values),
        observed=~np.isnan(values),
        excluded=mask(record.excluded),
        lumped=mask(record.lumped),
        calendar=Calendar(
            record.origin_months,
            record.development_months,
            record.first_age_months,
            record.start,
            record.valuation_date,
        ),
        premium=None if record.premium is None else np.array(record.premium, dtype=float),
    )


def grid(values: Floats, shown: Mask) -> Grid:
    return tuple(map(tuple, np.where(shown, values.astype(object), np.array(None)).tolist()))


def places(mask: Mask) -> tuple[tuple[int, int], ...]:
    """The row and column of each marked cell."""
    return tuple((row, column) for row, column in np.argwhere(mask).tolist())
