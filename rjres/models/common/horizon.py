"""The horizons at which a model reports how its reserve grows with the tail."""

from rjres.triangle import Triangle

_YEARS = (0, 1, 2, 3, 5, 10, 15, 20, 30, 40, 50, 75, 100)


def horizons(triangle: Triangle, extra_periods: int) -> tuple[int, ...]:
    """Extra periods from none to a century, with the run's own choice and twice that."""
    standard = (years * triangle.calendar.periods_per_year for years in _YEARS)
    return tuple(sorted({*standard, extra_periods, 2 * extra_periods}))
