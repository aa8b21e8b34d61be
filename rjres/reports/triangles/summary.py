"""How a triangle was understood, in a few lines of text."""

from collections.abc import Iterator, Sequence

import numpy as np

from rjres.arrays import Mask
from rjres.files.reader import Reading
from rjres.models.classical.outliers import Outlier, outliers
from rjres.text import amount, listing, named
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.periods import PERIOD_NAMES

# As many cells as fit on a line of the terminal.
_MOST_NAMED = 5


def facts_of(triangle: Triangle, attritional: Triangle | None = None) -> Iterator[tuple[str, str]]:
    """Headings and their facts. `attritional` is the triangle less its named large losses."""
    origins, developments = triangle.origins, triangle.developments
    observed, increments = triangle.observed, triangle.increments
    yield "Shape", f"{shape_of(triangle)}, {int(observed.sum()):,} observed cells"
    yield "Origins", f"{origins[0]} to {origins[-1]}"
    yield "Development", f"{developments[0]} to {developments[-1]}"
    yield "Grain", grain_of(triangle)
    yield "Valuation date", str(triangle.calendar.valuation_date or "not known: no dates")
    yield "Latest diagonal", f"{total_of(triangle)} in total"
    if triangle.premium is not None:
        yield "Premium", f"{amount(float(np.nansum(triangle.premium)))} in total"
    yield "Zeros", _cells(triangle, observed & (increments == 0))
    yield "Negatives", _cells(triangle, observed & (increments < 0))
    yield "Exclusions", _cells(triangle, triangle.excluded)
    if triangle.lumped.any():
        yield "After a gap", _cells(triangle, triangle.lumped)
    judged = attritional or triangle
    yield "Outlying cells", _outlying(judged, outliers(judged))


def facts_beside(data: SegmentData) -> Iterator[tuple[str, str]]:
    """The reported claims and the earned shares, where a segment has them."""
    paid, reported = data.triangle, data.reported
    if reported is not None:
        known = reported.elapsed == paid.elapsed
        total, reserves = reported.latest[known].sum(), (reported.latest - paid.latest)[known].sum()
        fact = f"{_tied(total)} in total, with case reserves of {_tied(reserves)}"
        if not known.all():
            fact += f", leaving out {named('origin', paid.origins, ~known)}"
        yield "Reported claims", f"{fact}; {int(reported.observed.sum()):,} observed cells"
    if data.earned is not None:
        shares = zip(paid.origins, data.earned.tolist(), strict=True)
        parts = [f"{share:.1%} of {origin}" for origin, share in shares if share < 1]
        yield "Earned", listing(parts, most=12) or "all of every origin"


def shape_of(triangle: Triangle) -> str:
    """`10 origins × 10 development periods`."""
    origins, developments = triangle.shape
    return f"{origins} origins × {developments} development periods"


def total_of(triangle: Triangle) -> str:
    """The latest diagonal's total, with its cents, so that it can be tied to a ledger."""
    return _tied(triangle.latest.sum())


def _tied(total: float) -> str:
    return f"{total:,.2f}".removesuffix(".00") if abs(total) >= 100 else f"{total:.6g}"


def grain_of(triangle: Triangle) -> str:
    """Such as `origin years, development quarters`."""
    calendar = triangle.calendar
    grain = (
        f"origin {PERIOD_NAMES[calendar.origin_months]}s, "
        f"development {PERIOD_NAMES[calendar.development_months]}s"
    )
    if calendar.first_age_months != calendar.development_months:
        grain += f", first valued at {calendar.first_age_months} months"
    if calendar.start and calendar.origin_months == 12 and calendar.start.month > 1:
        grain += f", years starting in month {calendar.start.month}"
    return grain


def warnings_of(readings: Sequence[Reading]) -> list[str]:
    """Each warning once if every segment has it, and otherwise under its segment's name."""
    first, *others = (reading.warnings for reading in readings)
    shared = [note for note in first if all(note in warnings for warnings in others)]
    return shared + [
        f"{reading.name}: {note}"
        for reading in readings
        for note in reading.warnings
        if note not in shared
    ]


def _cell(triangle: Triangle, row: int, column: int) -> str:
    return f"{triangle.origins[row]} at {triangle.developments[column]}"


def _cells(triangle: Triangle, cells: Mask) -> str:
    names = [_cell(triangle, row, column) for row, column in np.argwhere(cells).tolist()]
    return f"{len(names):,}: {listing(names, _MOST_NAMED)}" if names else "none"


def _outlying(triangle: Triangle, found: list[Outlier] | None) -> str:
    if found is None:
        return "not assessed: the chain ladder does not fit, or has too few cells"
    names = [
        f"{_cell(triangle, cell.row, cell.column)} "
        f"({amount(triangle.increments[cell.row, cell.column])}, fitted {amount(cell.fitted)})"
        for cell in found
    ]
    return f"{len(names):,}: {listing(names, _MOST_NAMED)}" if names else "none"
