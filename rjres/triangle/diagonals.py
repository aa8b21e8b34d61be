"""Calendar periods, as a user names them."""

from rjres.errors import InputError
from rjres.triangle.triangle import Triangle


def diagonal_of(triangle: Triangle, period: str) -> int:
    """The last diagonal that is complete at the end of `period`."""
    if period not in triangle.origins:
        raise InputError(f"The period {period} is not one of the triangle's.")
    return (triangle.origins.index(period) + 1) * triangle.calendar.periods_per_origin - 1
