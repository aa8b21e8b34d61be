"""A valuation date that falls inside the triangle's last period."""

from datetime import date

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.source import setting
from rjres.triangle import Triangle
from rjres.triangle.periods import PERIOD_NAMES, closing_month, day_before

# Seasonal claims can put half as much again into a part of the year as its length suggests.
_MOST_SEASONAL = 1.5


def about_last_diagonal(triangle: Triangle, valuation_date: date | None) -> tuple[Remark, ...]:
    """Refuse a short last diagonal after whole ones, which no fit can take as one period."""
    months, step = _months_run(triangle, valuation_date), triangle.calendar.development_months
    if not months or valuation_date is None:
        return ()
    *earlier, last = _actual_over_expected(triangle)
    if not earlier:
        return ()
    # In a part f of a period, older origins pay about f of the usual and the newest about f².
    # Each is low if it is nearer to that than to a whole period's.
    part, first = months / step, _first_over_earlier(triangle)
    is_low, starts_low = last < (1 + part) / 2, first < (1 + part**2) / 2
    is_clear = 1 - last > 3 * np.sqrt(np.mean((np.array(earlier) - 1) ** 2))
    starts_very_low = first < part**1.5
    if not (starts_very_low or (is_low and (starts_low or is_clear))):
        return ()
    text = (
        f"The valuation date {valuation_date} is {months} months into a {PERIOD_NAMES[step]}, and "
        f"the latest diagonal is smaller than the earlier ones suggest."
    )
    whole = day_before(closing_month(valuation_date) - months)
    remedy = (
        f"Give every column at that time of year (ages {months}, {months + step}, "
        f"{months + 2 * step}, …), or development by quarter, or a claim list. Or value at the "
        f"last whole period, with {setting('as_of', whole)} and that valuation date."
    )
    if is_low and (starts_very_low or (is_clear and first <= 1)):
        raise InputError(
            f"{text} It is a part period after whole ones, and fitting it as a whole one would "
            f"understate the reserve. {remedy}"
        )
    doubt = f"{text} If it is a part period after whole ones, the reserve is too low. {remedy}"
    return (Caution(doubt, "valuation_date"),)


def holds_whole_years(triangle: Triangle) -> bool:
    """Whether counted columns, taken as ages 3, 15, 27, must be whole financial years.

    Even if claims are paid at once, an origin 3 months old has a quarter of its amount at 15.
    """
    return _is_counted_to_mid_period(triangle) and _starts_too_large(triangle)


def about_first_column(triangle: Triangle) -> tuple[Remark, ...]:
    """Where dates or ages make the first column a part of a year, and its size does not."""
    if not _starts_too_large(triangle):
        return ()
    text = (
        f"The first column is taken to be {triangle.calendar.first_age_months} months old, and the "
        "newest origin is reserved for those months alone, but the column is large enough for a "
        f"whole year. If the origins are financial years, set {setting('year_end')}. If they are "
        "calendar years, set it to 12."
    )
    return (Caution(text, "valuation_date"),)


def _starts_too_large(triangle: Triangle) -> bool:
    calendar, both = triangle.calendar, triangle.observed[:, :2].all(axis=1)
    if calendar.development_months != 12 or calendar.first_age_months >= 12:
        return False
    totals = triangle.cumulative[both, :2].sum(axis=0)
    limit = _MOST_SEASONAL * calendar.first_age_months / 12
    return bool(len(totals) == 2 and totals[0] > limit * totals[1] > 0)


def _is_counted_to_mid_period(triangle: Triangle) -> bool:
    """Whether the valuation date gave the ages, and not the labels, which only count."""
    calendar = triangle.calendar
    numbers = ["".join(filter(str.isdecimal, label)) or "0" for label in triangle.developments[:2]]
    counts = len(numbers) == 2 and int(numbers[1]) - int(numbers[0]) == 1
    return counts and calendar.first_age_months < calendar.development_months


def _months_run(triangle: Triangle, valuation_date: date | None) -> int:
    """The months of the last period up to the valuation date, where the labels leave it open."""
    calendar = triangle.calendar
    if valuation_date is None or calendar.valuation_date is None:
        return 0
    if _is_counted_to_mid_period(triangle):
        return calendar.first_age_months
    early = closing_month(calendar.valuation_date) - closing_month(valuation_date)
    return calendar.development_months - early if 0 < early < calendar.development_months else 0


def _first_over_earlier(triangle: Triangle) -> float:
    """The newest origin's first cell, over the mean of the two before; 1 if that shows nothing."""
    firsts, latest = triangle.increments[:, 0], triangle.diagonals[triangle.observed].max()
    is_newest = triangle.diagonals[-1, 0] == latest and triangle.used[-3:, 0].all()
    usual = firsts[-3:-1].mean() if len(firsts) > 1 else 0.0
    return float(firsts[-1] / usual) if is_newest and usual > 0 and firsts[-1] > 0 else 1.0


def _actual_over_expected(triangle: Triangle) -> Floats:
    """For each diagonal of two cells or more, by the chain ladder of all but the latest."""
    diagonals = triangle.diagonals[:, 1:]
    latest = int(triangle.diagonals[triangle.observed].max())
    before, moves = np.nan_to_num(triangle.cumulative[:, :-1]), triangle.increments[:, 1:]
    past = triangle.used[:, 1:] & (diagonals < latest)
    bases = (before * past).sum(axis=0)
    cells = triangle.used[:, 1:] & (bases > 0)
    expected = before * (moves * past).sum(axis=0) / np.where(bases > 0, bases, 1.0)
    actual, due, counts = (
        np.bincount(diagonals[cells], weights[cells], latest + 1)
        for weights in (moves, expected, np.ones_like(moves))
    )
    judged = (due > 0) & (counts >= 2)
    return actual[judged] / due[judged] if judged[-1] else np.ones(1)
