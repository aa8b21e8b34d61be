"""From a raw triangle to the finished triangle, with a note of every repair and doubt."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from rjres.cautions import Remark
from rjres.errors import InputError
from rjres.files.assembly import plausibility
from rjres.files.assembly.balances import as_balances
from rjres.files.assembly.future import without_future
from rjres.files.assembly.gaps import lumped_cells, with_gaps_settled
from rjres.files.assembly.newest_origins import with_newest_origins
from rjres.files.assembly.part_period import (
    about_first_column,
    about_last_diagonal,
    holds_whole_years,
)
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.meaning.loss_ratios import LossRatios, times_premium
from rjres.files.meaning.seasonality import share_from_finer_origins
from rjres.files.purpose import AS_IT_IS, Purpose
from rjres.files.source import GRAIN_MONTHS, Basis, TriangleSource, setting
from rjres.triangle import Triangle
from rjres.triangle.aggregate import aggregate, months_before_first_origin
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import PERIOD_NAMES, closing_month, day_before, first_day, month_of
from rjres.triangle.rounding import differenced


@dataclass(frozen=True)
class Assembled:
    """The finished triangle, with what was learnt in making it."""

    triangle: Triangle
    notes: tuple[Remark, ...]
    earned_share: float | None = None
    """As in `Reading`."""
    holds_whole_years: bool = False
    """Whether the origins must be financial years that end at the valuation date."""


def assemble(
    raw: RawTriangle,
    basis: Basis,
    source: TriangleSource,
    valuation_date: date | None,
    purpose: Purpose = AS_IT_IS,
    ratios: LossRatios | None = None,
) -> Assembled:
    """Settle the future, the gaps and the newest origins, then date the cells and add them up."""
    is_claim_list, gaps = raw.is_settled, source.gaps
    if purpose.are_balances and basis == "cumulative":
        raw, gaps = as_balances(raw, gaps), None
    whole = without_future(raw, basis, is_cut=source.as_of is not None)
    if ratios:
        whole = times_premium(whole, ratios)
    runs_on = (purpose.role == "projection" and not raw.is_closed) or source.last_origin is not None
    raw = with_gaps_settled(whole, basis, gaps, names_newest=not runs_on)
    doubts = [] if purpose.is_companion else list(plausibility.about_shape(raw, basis, source))
    if runs_on:
        raw = with_newest_origins(raw, whole, source.last_origin)
    lumped, gap_notes = lumped_cells(raw, basis, gaps)
    increments = differenced(raw.values) if basis == "cumulative" else raw.values
    triangle = Triangle(
        origins=raw.origins,
        developments=raw.developments,
        increments=np.nan_to_num(increments),
        observed=raw.filled,
        excluded=np.zeros_like(lumped),
        lumped=lumped,
        calendar=raw.calendar,
        premium=raw.premium,
    )
    fine = _dated(triangle, valuation_date)
    coarse, grain_notes = _at_grain(fine, source)
    if purpose.is_companion:
        # Its calendar and its gaps are judged against the paid claims.
        return Assembled(coarse, (*raw.notes, *(gap_notes if basis == "incremental" else ())))
    notes = [*raw.notes, *gap_notes, *doubts, *plausibility.about_as_of(triangle, source.as_of)]
    if not is_claim_list:
        notes += about_last_diagonal(fine, valuation_date)
        notes += about_first_column(fine) if source.year_end is None else ()
    notes += [*grain_notes, *plausibility.about_calendar(coarse, valuation_date)]
    share, months = raw.earned_share, coarse.calendar.origin_months
    if months > fine.calendar.origin_months:
        lead = months_before_first_origin(fine, months, source.year_end or 12)
        share = share_from_finer_origins(fine, lead, months)
    are_whole = bool(valuation_date) and not is_claim_list and holds_whole_years(fine)
    return Assembled(coarse, tuple(notes), share, are_whole and source.year_end is None)


def _dated(triangle: Triangle, valuation_date: date | None) -> Triangle:
    """Labels with no dates are placed so that the latest diagonal ends at the valuation date."""
    calendar, months = triangle.calendar, int(cell_ends(triangle)[triangle.observed].max())
    start = calendar.start
    if start is None and valuation_date and closing_month(valuation_date) - months >= 12:
        start = first_day(closing_month(valuation_date) - months)
    if start is None:
        return triangle
    end = day_before(month_of(start) + months)
    return replace(triangle, calendar=replace(calendar, start=start, valuation_date=end))


def _at_grain(triangle: Triangle, source: TriangleSource) -> tuple[Triangle, tuple[str, ...]]:
    fine = triangle.calendar
    origin_months, development_months = wanted_months(
        source, fine.origin_months, fine.development_months
    )
    if origin_months < fine.origin_months or development_months < fine.development_months:
        raise InputError(
            f"The file has origin {PERIOD_NAMES[fine.origin_months]}s and development "
            f"{PERIOD_NAMES[fine.development_months]}s, which cannot be split into shorter "
            f"periods. Correct {setting('grain' if source.grain else 'development_grain')}."
        )
    if (origin_months, development_months) == (fine.origin_months, fine.development_months):
        return triangle, ()
    coarse = aggregate(triangle, origin_months, development_months, source.year_end or 12)
    note = (
        f"The {' × '.join(map(str, triangle.shape))} triangle is added up to origin "
        f"{PERIOD_NAMES[origin_months]}s and development {PERIOD_NAMES[development_months]}s."
    )
    if coarse.calendar.start != fine.start:
        note += f" The first origin, {coarse.origins[0]}, only starts on {fine.start}."
    return coarse, (note,)


def wanted_months(
    source: TriangleSource, origin_months: int, development_months: int
) -> tuple[int, int]:
    """The periods that the user asks for, or else those given."""
    if source.grain:
        origin_months = development_months = GRAIN_MONTHS[source.grain]
    if source.development_grain:
        development_months = GRAIN_MONTHS[source.development_grain]
    if development_months > origin_months:
        raise InputError(
            "Development periods cannot be longer than origin periods. "
            f"Set {setting('grain', source.development_grain)}."
        )
    return origin_months, development_months
