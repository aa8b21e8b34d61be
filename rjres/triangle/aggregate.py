"""A triangle at a coarser grain."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.errors import InputError
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import PERIOD_NAMES, first_day, month_of, period_label
from rjres.triangle.rounding import accumulated, differenced, tidied
from rjres.triangle.triangle import Triangle


def aggregate(
    triangle: Triangle, origin_months: int, development_months: int, year_end: int = 12
) -> Triangle:
    """Add cells up to longer periods, before any exclusion is marked.

    The new columns end at the valuation date and whole periods before it. So a valuation in
    September gives ages 9, 21, 33, and no diagonal is short.
    """
    fine = triangle.calendar
    lead = months_before_first_origin(triangle, origin_months, year_end)
    starts = lead + fine.origin_months * np.arange(triangle.shape[0], dtype=np.int64)
    groups, offsets = np.divmod(starts, origin_months)
    valuation = lead + int(cell_ends(triangle)[triangle.observed].max())
    first_age = (valuation - 1) % development_months + 1
    while fine.first_age_months > max(first_age, fine.development_months):
        first_age += development_months
    oldest = fine.first_age_months + (triangle.shape[1] - 1) * fine.development_months
    ages = np.arange(first_age, oldest + offsets.max() + development_months, development_months)
    past = (starts - offsets)[:, None] + ages <= valuation
    fine_totals = np.where(past, _totals_at(triangle, ages - offsets[:, None]), np.nan)
    totals = tidied(_by_group(fine_totals, groups), fine_totals)
    observed = ~np.isnan(totals)
    increments = np.nan_to_num(differenced(totals))
    _require_same_total(triangle, increments)
    lumped = np.pad(~observed, ((0, 0), (1, 0)))[:, :-1]
    rows, columns = np.nonzero(_unknown_increments(triangle))
    hole_ages = offsets[rows] + fine.first_age_months + columns * fine.development_months
    lumped[groups[rows], np.searchsorted(ages, hole_ages)] = True
    width = int(np.nonzero(observed)[1].max()) + 1
    start = None if fine.start is None else month_of(fine.start) - lead
    return Triangle(
        origins=_origin_labels(triangle, start, origin_months, len(totals)),
        developments=tuple(str(age) for age in ages[:width]),
        increments=increments[:, :width].copy(),
        observed=observed[:, :width].copy(),
        excluded=np.zeros((len(totals), width), dtype=bool),
        lumped=(lumped & observed)[:, :width].copy(),
        calendar=replace(
            fine,
            origin_months=origin_months,
            development_months=development_months,
            first_age_months=first_age,
            start=None if start is None else first_day(start),
        ),
        premium=None if triangle.premium is None else _by_group(triangle.premium, groups),
    )


def months_before_first_origin(triangle: Triangle, origin_months: int, year_end: int) -> int:
    """How far into its longer origin period the triangle's first origin starts."""
    fine = triangle.calendar
    if fine.start is None or origin_months == fine.origin_months:
        return 0
    lead = (month_of(fine.start) - year_end) % origin_months
    if lead % fine.origin_months:
        raise InputError(
            f"The file's {PERIOD_NAMES[fine.origin_months]}s start on {fine.start}, so they do not "
            f"add up to {PERIOD_NAMES[origin_months]}s when the year ends in month {year_end}. "
            "Correct year_end."
        )
    return lead


def _totals_at(triangle: Triangle, ages: Ints) -> Floats:
    """Each origin's cumulative at these ages: 0 before it starts, and level after the last."""
    calendar = triangle.calendar
    cumulative = accumulated(np.where(triangle.observed, triangle.increments, np.nan))
    columns = (ages - calendar.first_age_months) // calendar.development_months
    totals = np.take_along_axis(cumulative, columns.clip(0, triangle.shape[1] - 1), axis=1)
    return np.where(ages <= 0, 0.0, np.where(columns < 0, np.nan, totals))


def _by_group(values: Floats, groups: Ints) -> Floats:
    """The sum of each run of rows with the same group number."""
    return np.add.reduceat(values, np.flatnonzero(np.diff(groups, prepend=-1)), axis=0)


def _unknown_increments(triangle: Triangle) -> Mask:
    """The gaps whose amounts no later cell holds."""
    unknown = np.zeros(triangle.shape, dtype=bool)
    lost = np.zeros(triangle.shape[0], dtype=bool)
    for column in reversed(range(triangle.shape[1])):
        observed = triangle.observed[:, column]
        lost = np.where(observed, ~triangle.lumped[:, column], lost)
        unknown[:, column] = lost & ~observed
    return unknown


def _require_same_total(triangle: Triangle, increments: Floats) -> None:
    lost = abs(increments.sum() - triangle.increments.sum())
    if lost > 1e-10 * np.abs(triangle.increments).sum() or not increments.size:
        raise InputError(
            "The origins do not all end on the latest diagonal, so they cannot be added up to a "
            "coarser grain without losing amounts. Set as_of to a period that all of them reach, "
            "or gaps: zero if an empty cell means no movement."
        )


def _origin_labels(
    triangle: Triangle, start: int | None, months: int, count: int
) -> tuple[str, ...]:
    if months == triangle.calendar.origin_months:
        return triangle.origins
    if start is None:
        return tuple(str(row + 1) for row in range(count))
    return tuple(period_label(start + row * months, months) for row in range(count))
