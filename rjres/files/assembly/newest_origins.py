"""Origins run to the valuation date, whether or not the file has an amount for the newest."""

import re
from dataclasses import replace

import numpy as np

from rjres.cautions import Caution, Remark, as_note
from rjres.errors import InputError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.limits import require_triangle_size
from rjres.files.source import setting
from rjres.text import listing
from rjres.triangle.diagonals import span_of
from rjres.triangle.periods import month_of, period_label

# A book that is still written seldom has nothing paid on more origins than this, or on a year's.
_MOST_SILENT_ORIGINS = 2


def with_newest_origins(raw: RawTriangle, whole: RawTriangle, last: str | None) -> RawTriangle:
    """Add the origins that have begun and have no amount yet, as rows of zeros.

    `whole` is the table before its empty rows were dropped, and has their labels and premiums.
    `last` is the last origin in which business was written.
    """
    calendar, height = raw.calendar, len(raw.origins)
    latest = max(raw.last_diagonal(raw.filled), raw.table_diagonal if raw.is_settled else 0)
    months = calendar.first_age_months + latest * calendar.development_months
    begun = -(-months // calendar.origin_months)
    first = whole.origins.index(raw.origins[0])
    labels = _labels(raw, whole.origins[first:], max(begun, height))
    premium = np.full(len(labels), np.nan)
    if whole.premium is not None:
        given = whole.premium[first : first + len(labels)]
        premium[: len(given)] = given
    notes: list[Remark] = []
    if last is not None:
        count = _rows_up_to(raw, labels, last)
    elif begun <= height or (raw.filled[:, -1].all() and height > 1 and _is_square(raw)):
        return raw
    elif (premium[height:] >= 0).any():
        # A premium of zero closes the book, and an origin with no premium stated is still open.
        is_closed = (premium[height:] == 0).any()
        count = height + int(np.flatnonzero(premium[height:] > 0).max(initial=-1)) + 1
        count = count if is_closed else begun
    elif begun - height <= max(_MOST_SILENT_ORIGINS, 12 // calendar.origin_months):
        count = begun
    else:
        count, notes = height, [_run_off(labels[height - 1], labels[height:])]
    with_cells = min(count, latest // calendar.periods_per_origin + 1)
    if with_cells < count:
        notes.append(_too_young(labels[with_cells:count], calendar.first_age_months))
    if with_cells > height:
        notes.append(_added(labels[height:with_cells], labels[height - 1], is_stated=bool(last)))
    raw = _resized(raw, labels[:with_cells], latest)
    kept = None if raw.premium is None else premium[:with_cells]
    return replace(raw, premium=kept, notes=(*raw.notes, *notes))


def _is_square(raw: RawTriangle) -> bool:
    """Rows that all end in the last column, short of the valuation date, are hindsight."""
    return not raw.is_settled and len(raw.developments) > 1


def _rows_up_to(raw: RawTriangle, labels: tuple[str, ...], last: str) -> int:
    count = -(-span_of(last, labels, raw.calendar)[1] // raw.calendar.origin_months)
    later = raw.nonzero.any(axis=1) & (np.arange(len(raw.origins)) >= count)
    if later.any() or count < 1:
        origins = raw.describe_origins(later) or labels[0]
        raise InputError(
            f"There are amounts for {origins}, after {setting('last_origin', last)}. Correct it."
        )
    return min(count, len(labels))


def _resized(raw: RawTriangle, origins: tuple[str, ...], latest: int) -> RawTriangle:
    count, height = len(origins), len(raw.origins)
    require_triangle_size(count, len(raw.developments))
    more = (0, max(count - height, 0)), (0, 0)
    raw = replace(
        raw,
        origins=origins,
        values=np.pad(raw.values[:count], more, constant_values=np.nan),
        absent=np.pad(raw.absent[:count], more),
        dashes=np.pad(raw.dashes[:count], more),
    )
    added = (np.arange(count) >= height)[:, None] & (raw.diagonals <= latest)
    return replace(raw, values=np.where(added, 0.0, raw.values))


def _labels(raw: RawTriangle, known: tuple[str, ...], count: int) -> tuple[str, ...]:
    """The file's labels, carried on in their own style where that is a count."""
    calendar, labels = raw.calendar, list(known[:count])
    numbered = re.fullmatch(r"(\D*)(\d+)(\D*)", labels[-1])
    is_year = calendar.origin_months == 12 and numbered and len(numbered[2]) in (2, 4)
    for step, row in enumerate(range(len(labels), count), 1):
        if numbered and (is_year or calendar.start is None):
            number = f"{int(numbered[2]) + step:0{len(numbered[2])}}"
            labels.append(f"{numbered[1]}{number}{numbered[3]}")
        elif calendar.start:
            start = month_of(calendar.start) + row * calendar.origin_months
            labels.append(period_label(start, calendar.origin_months))
        else:
            labels.append(f"{known[-1]} + {step}")
    return tuple(labels)


def _added(origins: tuple[str, ...], previous: str, *, is_stated: bool) -> Remark:
    text = (
        f"The file has no amount for {listing(origins)}, which began before the valuation date. "
        "Nothing is taken to have been paid yet."
    )
    if not is_stated:
        text += f" If no business was written then, set {setting('last_origin', previous)}."
    return as_note(text, "newest_origins")


def _run_off(last: str, later: tuple[str, ...]) -> Remark:
    return Caution(
        f"The file has no amounts for {listing(later)}, so the book is taken to be in run-off, "
        f"and nothing is reserved for them. Confirm that with {setting('last_origin', last)}, or "
        "name the last origin in which business was written.",
        "run_off",
    )


def _too_young(origins: tuple[str, ...], first_age: int) -> Remark:
    return Caution(
        f"The first column is at an age of {first_age} months, so the triangle has no cell for "
        f"{listing(origins)}, and the reserve leaves those claims out.",
        "newest_origins",
    )
