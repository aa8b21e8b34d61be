"""The real squares that the backtest runs on, as specs and as groups."""

import csv
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from rjres.triangle import SegmentData, Triangle

FILES = {"stable": "stable_200.csv", "other": "other_squares_1997.csv"}
FIRST_YEAR, YEARS = 1988, 10
AS_OF = FIRST_YEAR + YEARS - 1

SOLVENCY_LINES = {
    "commercial_auto": 4,
    "private_passenger_auto": 4,
    "workers_compensation": 3,
    "other_liability": 8,
    "medical_malpractice": 8,
    "products_liability": 8,
}


def line_of(book: str) -> str:
    return book.partition("-")[0]


@cache
def books(panel: str) -> dict[str, list[dict[str, str]]]:
    """Each book's rows."""
    found = defaultdict(list)
    with Path(__file__).with_name(FILES[panel]).open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            found[row["segment"]].append(row)
    return dict(found)


def known_data(panel: str, book: str) -> SegmentData:
    """The book's paid claims, premium and reported claims, as known at the cut."""
    paid, reported, premium = squares = np.full((3, YEARS, YEARS), np.nan)
    for row in books(panel)[book]:
        i, j = int(row["origin"]) - FIRST_YEAR, int(row["development"]) - 1
        if i + j < YEARS:
            squares[:, i, j] = row["paid"], row["reported"], row["premium"]
    paid, reported = (Triangle.from_increments(np.diff(v, prepend=0)) for v in (paid, reported))
    return SegmentData(replace(paid, premium=premium[:, 0].copy()), reported)


def segments(panel: str, folder: Path, reported: bool, benchmark: bool) -> list[dict]:
    """A spec's segments, one a book. Their files are written to the folder."""
    found = []
    for book, rows in books(panel).items():
        write_rows(folder / f"{book}.csv", [list(rows[0]), *(row.values() for row in rows)])
        source = {"basis": "cumulative", "value": "paid", "development_period": "year"}
        segment = {
            "name": book,
            "line_of_business": SOLVENCY_LINES[line_of(book)],
            "triangle": {"path": f"{book}.csv", **source, "premium": "premium"},
        }
        if reported:
            segment["reported"] = {"value": "reported"}
        if benchmark:
            cells = np.ndenumerate(line_benchmark(panel, book))
            known = [(FIRST_YEAR + i, j + 1, paid) for (i, j), paid in cells if i + j < YEARS]
            write_rows(folder / f"{book}-line.csv", [("origin", "development", "paid"), *known])
            segment["tail"] = {"benchmark": {"path": f"{book}-line.csv", **source}}
        found.append(segment)
    return found


def line_benchmark(panel: str, book: str) -> np.ndarray:
    """The sum of the upper triangles of the line's other books, each over its own premium.

    The book itself is left out, because its old origins would show the columns that are hidden.
    """
    others = (other for other in books(panel) if other != book and line_of(other) == line_of(book))
    return sum(_upper_triangle(panel, other) for other in others)


@cache
def _upper_triangle(panel: str, book: str) -> np.ndarray:
    paid, premium = np.zeros((YEARS, YEARS)), np.zeros(YEARS)
    for row in books(panel)[book]:
        i, j = int(row["origin"]) - FIRST_YEAR, int(row["development"]) - 1
        if i + j < YEARS:
            paid[i, j], premium[i] = float(row["paid"]), float(row["premium"])
    return paid / premium.sum()


def write_rows(path: Path, rows: list) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
