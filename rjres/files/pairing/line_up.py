"""Puts reported claims or case reserves into the cells of the paid triangle."""

from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.purpose import Purpose
from rjres.files.reading import Reading
from rjres.files.source import setting
from rjres.text import amount, named
from rjres.triangle import Calendar, Triangle
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import PERIOD_NAMES, folded, month_of
from rjres.triangle.rounding import accumulated, differenced, tidied


@dataclass(frozen=True)
class ReportedAmounts:
    """Cumulative reported claims in the cells of the paid triangle; NaN where unknown."""

    reported: Floats
    notes: tuple[Remark, ...] = ()


def paid_levels(paid: Triangle) -> Floats:
    """Cumulative paid claims, free of binary noise; NaN where unobserved."""
    return accumulated(np.where(paid.observed, paid.increments, np.nan))


def lined_up(paid: Reading, other: Reading, purpose: Purpose) -> ReportedAmounts:
    """The companion's cells under the paid triangle's origins and ages."""
    own, triangle = paid.triangle, other.triangle
    try:
        _require_same_periods(own.calendar, triangle.calendar)
        rows = _rows(own, triangle)
        first = _first_column(own, triangle)
        _require_same_valuation(own, triangle, int(rows[0]))
        given = accumulated(np.where(triangle.observed, triangle.increments, np.nan))
        notes = _about_other_origins(paid, triangle, rows, given)
    except InputError as error:
        raise InputError(
            f"{other.location} does not line up with {paid.location}: {error}"
        ) from None
    height, width = own.shape
    levels = np.full((height, max(width, first + triangle.shape[1]) - min(first, 0)), np.nan)
    inside = (rows >= 0) & (rows < height)
    levels[rows[inside], max(first, 0) : max(first, 0) + triangle.shape[1]] = given[inside]
    levels = levels[:, -min(first, 0) :]
    if other.contents.is_claim_list:
        # A list that has no row for an origin has no claim for it.
        unlisted = ~np.isin(np.arange(height), rows)[:, None] & (
            own.diagonals >= _start(triangle, own, int(rows[0]))
        )
        levels[:, :width] = np.where(unlisted & own.observed, 0.0, levels[:, :width])
    if other.contents.unpriced:
        levels = _priced(levels, own, other)
    notes += _with_later_ages(levels, paid, purpose)
    return as_reported(levels[:, :width], own, purpose, notes)


def as_reported(
    levels: Floats, paid: Triangle, purpose: Purpose, notes: tuple[Remark, ...]
) -> ReportedAmounts:
    """`levels` are the companion's own amounts."""
    paid_to_date = paid_levels(paid)
    if purpose.are_balances:
        levels = tidied(levels + paid_to_date, np.append(levels, paid_to_date))
    return ReportedAmounts(np.where(paid.observed, levels, np.nan), notes)


def reported_triangle(paid: Triangle, levels: Floats) -> Triangle:
    """A cell after an unknown one holds more than one period's movement."""
    observed = ~np.isnan(levels)
    return replace(
        paid,
        increments=np.nan_to_num(differenced(levels)),
        observed=observed,
        excluded=np.zeros_like(observed),
        lumped=observed & np.pad(~observed, ((0, 0), (1, 0)))[:, :-1],
    )


def _require_same_periods(paid: Calendar, other: Calendar) -> None:
    def periods(calendar: Calendar) -> str:
        return (
            f"origin {PERIOD_NAMES[calendar.origin_months]}s and development "
            f"{PERIOD_NAMES[calendar.development_months]}s"
        )

    if periods(paid) != periods(other):
        raise InputError(
            f"it has {periods(other)}, and the paid claims have {periods(paid)}. Set "
            f"{setting('grain')} to the longest of them, under triangle alone."
        )


def _rows(paid: Triangle, other: Triangle) -> Ints:
    """Each of the companion's origins as a row of the paid triangle, which may not have it."""
    count, months = other.shape[0], paid.calendar.origin_months
    labels, own = list(map(folded, other.origins)), list(map(folded, paid.origins))
    shifts = {own.index(label) - row for row, label in enumerate(labels) if label in own}
    if paid.calendar.start and other.calendar.start:
        shift, rest = divmod(month_of(other.calendar.start) - month_of(paid.calendar.start), months)
        if rest:
            raise InputError(
                f"its origins start on {other.calendar.start}, and those of the paid claims on "
                f"{paid.calendar.start}. Check the labels and {setting('year_end')}."
            )
        # Numbered origins take their dates from the valuation, so their labels decide.
        is_numbered = len(shifts) == 1 and labels[0].isdecimal() and len(labels[0]) < 4
        shift = shifts.pop() if is_numbered else shift
    elif len(shifts) == 1:
        shift = shifts.pop()
    elif count == paid.shape[0]:
        shift = 0
    else:
        raise InputError(
            f"its origins are {other.origins[0]} to {other.origins[-1]}, and those of the paid "
            f"claims {paid.origins[0]} to {paid.origins[-1]}. Label them alike."
        )
    return shift + np.arange(count, dtype=np.int64)


def _first_column(paid: Triangle, other: Triangle) -> int:
    ages = other.calendar.first_age_months, paid.calendar.first_age_months
    column, rest = divmod(ages[0] - ages[1], paid.calendar.development_months)
    if rest:
        raise InputError(
            f"its first column is at an age of {ages[0]} months, and that of the paid claims at "
            f"{ages[1]}, so they are valued at different times of the year. Give both at the same "
            f"dates or, for claim lists, set {setting('as_of')} under triangle."
        )
    return column


def _start(other: Triangle, paid: Triangle, shift: int) -> int:
    """The paid triangle's diagonal on which the companion's records begin."""
    first = int(other.diagonals[other.observed].min())
    return first + shift * paid.calendar.periods_per_origin if first else 0


def _require_same_valuation(paid: Triangle, other: Triangle, shift: int) -> None:
    own = int(cell_ends(paid)[paid.observed].max())
    later = shift * paid.calendar.origin_months + int(cell_ends(other)[other.observed].max()) - own
    if not later:
        return
    dates = other.calendar.valuation_date, paid.calendar.valuation_date
    problem = f"its latest diagonal is {abs(later)} months {'later' if later > 0 else 'earlier'}"
    if all(dates) and dates[0] != dates[1]:
        problem = f"it is valued at {dates[0]}, and the paid claims at {dates[1]}"
    raise InputError(
        f"{problem}. Give both at one date, or cut both at the earlier with "
        f"{setting('as_of')} under triangle."
    )


def _about_other_origins(
    paid: Reading, other: Triangle, rows: Ints, given: Floats
) -> tuple[Remark, ...]:
    outside = ((rows < 0) | (rows >= paid.triangle.shape[0])) & (np.abs(given) > 0).any(axis=1)
    if not outside.any():
        return ()
    origins, total = named("origin", other.origins, outside), float(other.latest[outside].sum())
    if not (paid.contents.is_claim_list or paid.name) or outside.all():
        raise InputError(
            f"it has amounts for {origins}, and the paid claims run from "
            f"{paid.triangle.origins[0]} to {paid.triangle.origins[-1]}. Give both for the same "
            "origins."
        )
    text = f"The paid claims have no row for {origins}, whose {amount(total)} is left out."
    return (Caution(text, "reported", total),)


def _priced(levels: Floats, paid: Triangle, other: Reading) -> Floats:
    if paid.premium is None or other.contents.unpriced is None:
        raise InputError(
            f"{other.location} holds loss ratios, and neither it nor the paid claims have a "
            f"premium. Name it under triangle with {setting('premium')}."
        )
    return levels * paid.premium[:, None] / other.contents.unpriced.divisor


def _with_later_ages(levels: Floats, paid: Reading, purpose: Purpose) -> tuple[Remark, ...]:
    """For origins older than the paid claims' last column, put the latest amounts there, in place.

    That is exact for case reserves, and beside a list of payments, which has none later.
    """
    triangle, is_listed = paid.triangle, paid.contents.is_claim_list
    width = triangle.shape[1]
    later = ~np.isnan(levels[:, width:])
    is_moved = np.asarray(later.any(axis=1)) & (is_listed or purpose.are_balances)
    notes: tuple[Remark, ...] = ()
    if is_moved.any():
        last = width + (later * np.arange(later.shape[1])).argmax(axis=1)
        latest = np.where(is_moved, levels[np.arange(len(levels)), last], levels[:, width - 1])
        if (latest != levels[:, width - 1])[is_moved].any():
            origins = named("origin", triangle.origins, is_moved)
            notes += (f"For {origins}, the last column holds the latest amounts.",)
        levels[:, width - 1] = latest
    reserves = levels[:, width - 1] - (0 if purpose.are_balances else paid_levels(triangle)[:, -1])
    is_old = triangle.diagonals[:, -1] < triangle.diagonals[triangle.observed].max()
    is_stale = is_old & ~is_moved & (np.abs(reserves) > 1e-9 * np.abs(triangle.latest))
    # A full square is hindsight, and has its own warning.
    is_stale &= not purpose.are_payments
    if not is_stale.any() or (triangle.observed[:, -1].all() and width > 1 and not is_listed):
        return notes
    total = float(reserves[is_stale].sum())
    text = (
        f"The case reserves of {named('origin', triangle.origins, is_stale)}, {amount(total)} in "
        "all, are those of the last column, which is before the valuation date. Give the later "
        "columns, or the latest balances under case_reserves."
    )
    return (*notes, Caution(text, "reported", total))
