"""The valuations of 1998 to 2007, as a spec's segments and as arrays. For scoring only."""

import csv
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.panel import SOLVENCY_LINES, YEARS, line_of, write_rows
from rjres.arrays import Floats
from rjres.triangle import Triangle

AS_OF = YEARS
"""Each valuation's origins are numbered from 1, so that one cut serves them all."""
_COLUMNS = ("paid", "reported", "booked_ultimate", "premium")
_KNOWN = np.add.outer(range(YEARS), range(YEARS)) < YEARS


@dataclass(frozen=True)
class Valuation:
    """A book's ten newest origins at the end of a year. The arrays are full cumulative squares."""

    book: str
    year: int
    paid: Floats
    reported: Floats
    booked_ultimate: Floats
    premium: Floats

    @property
    def name(self) -> str:
        return f"{self.book}-{self.year}"

    @property
    def triangle(self) -> Triangle:
        """The payments that were known at the valuation."""
        increments = np.diff(np.where(_KNOWN, self.paid, np.nan), prepend=0)
        return replace(Triangle.from_increments(increments), premium=self.premium[:, 0].copy())

    @property
    def booked_error(self) -> float:
        """The ultimates that the insurer booked at the valuation, less those at age 10."""
        then = np.fliplr(self.booked_ultimate).diagonal()
        return float(then.sum() - self.booked_ultimate[:, -1].sum())

    def segment(self, folder: Path, reported: bool) -> dict:
        """As a spec gives it. Its file is written to the folder, without the booked figures."""
        cells = (
            (i + 1, j + 1, paid, self.reported[i, j], self.premium[i, j])
            for (i, j), paid in np.ndenumerate(self.paid)
        )
        header = ("origin", "development", "paid", "reported", "premium")
        write_rows(folder / f"{self.name}.csv", [header, *cells])
        source = {"basis": "cumulative", "value": "paid", "development_period": "year"}
        return {
            "name": self.name,
            "line_of_business": SOLVENCY_LINES[line_of(self.book)],
            "triangle": {"path": f"{self.name}.csv", **source, "premium": "premium"},
        } | ({"reported": {"value": "reported"}} if reported else {})


@cache
def valuations() -> dict[str, Valuation]:
    """Every valuation, by its name."""
    cells = {
        (row["segment"], int(row["origin"]), int(row["development"])): [row[c] for c in _COLUMNS]
        for row in _rows("later_cells.csv")
    }
    found = []
    for row in _rows("later_books.csv"):
        book, year = row["segment"], int(row["valuation"])
        origins, ages = range(year - YEARS + 1, year + 1), range(1, YEARS + 1)
        squares = np.array(
            [[cells[book, origin, age] for age in ages] for origin in origins], float
        )
        found.append(Valuation(book, year, *np.moveaxis(squares, -1, 0)))
    return {valuation.name: valuation for valuation in found}


def _rows(name: str) -> list[dict[str, str]]:
    with Path(__file__).with_name(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
