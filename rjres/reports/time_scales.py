"""A triangle's rows and columns as the years and ages that a reader knows."""

from datetime import date

from rjres.results.run import TriangleRecord

_LONGEST_IN_MONTHS = 48
"""Beyond four years, a reader thinks in years."""


class AgeAxis:
    """The columns' ages: in months for a short span, and in years for a long one."""

    def __init__(self, record: TriangleRecord, columns: int) -> None:
        self._first, self._step = record.first_age_months, record.development_months
        self._unit = 1 if self._step < 12 and columns * self._step <= _LONGEST_IN_MONTHS else 12
        self.title = "Age in months" if self._unit == 1 else "Age in years"

    def of(self, columns: int) -> list[float]:
        """At the end of each of the first columns."""
        return [(self._first + column * self._step) / self._unit for column in range(columns)]

    def labels(self, columns: int) -> list[str]:
        """The same as text."""
        return [f"{round(age, 2):g}" for age in self.of(columns)]


def origin_start(record: TriangleRecord) -> tuple[float, bool]:
    """When the first origin starts, as a year with a fraction, and whether that is a real date."""
    if record.start is None:
        return 1.0, False
    return record.start.year + (record.start.month - 1) / 12, True


def future_years(valued: date | None, count: int) -> tuple[str, list[str]]:
    """An axis title, and a label for each year from the valuation date."""
    if valued is None:
        return "Years ahead", [str(year) for year in range(1, count + 1)]
    title = "Calendar year" if valued.month == 12 else f"Year to the end of {valued:%B}"
    return title, [str(valued.year + year) for year in range(1, count + 1)]
