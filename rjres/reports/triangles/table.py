"""Triangles as the rows of a wide or a long table, and as CSV."""

import csv
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from rjres.arrays import Floats
from rjres.files.reader import Reading
from rjres.files.source import Basis
from rjres.triangle import Triangle
from rjres.triangle.rounding import accumulated

_FORMULA_STARTS = ("=", "+", "-", "@", "'", "\t", "\r")


@dataclass(frozen=True)
class Amount:
    value: float
    is_latest: bool = False
    is_lumped: bool = False


Entry = str | Amount | None


@dataclass(frozen=True)
class TriangleTable:
    """The triangles to write, with the basis and the layout to write them in."""

    readings: Sequence[Reading]
    basis: Basis
    layout: Literal["wide", "long"]

    @property
    def has_segments(self) -> bool:
        return self.readings[0].name is not None

    @property
    def has_premium(self) -> bool:
        return self.readings[0].triangle.premium is not None

    @property
    def header(self) -> list[str]:
        # Under the heading "origin", balance-sheet years would pass for accident years.
        is_run_off = self.readings[0].contents.by_balance_sheet_year
        origin = "balance-sheet year" if is_run_off else "origin"
        labels = ["segment", origin] if self.has_segments else [origin]
        premium = ["premium"] if self.has_premium else []
        if self.layout == "long":
            return [*labels, "development", "value", *premium]
        widest = max((reading.triangle.developments for reading in self.readings), key=len)
        return [*labels, *premium, *widest]

    def rows(self) -> Iterator[list[Entry]]:
        width = len(self.header)
        for reading in self.readings:
            name: list[Entry] = [] if reading.name is None else [reading.name]
            make_rows = _wide_rows if self.layout == "wide" else _long_rows
            for row in make_rows(reading.triangle, amounts_of(reading.triangle, self.basis)):
                yield [*name, *row, *[None] * (width - len(name) - len(row))]


def amounts_of(triangle: Triangle, basis: Basis) -> Floats:
    """NaN where a cell is unobserved."""
    increments = np.where(triangle.observed, triangle.increments, np.nan)
    return accumulated(increments) if basis == "cumulative" else increments


def write_csv(table: TriangleTable, path: Path, separator: str) -> None:
    """In UTF-8, with every digit of each amount."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=separator, lineterminator="\n")
        writer.writerow(map(csv_field, table.header))
        writer.writerows(map(csv_field, row) for row in table.rows())


def csv_field(entry: Entry) -> str:
    """An amount with all its digits, or a text that stays text."""
    if isinstance(entry, Amount):
        return repr(entry.value).removesuffix(".0")
    # A spreadsheet would run text such as =1+1. The reader takes the apostrophe off again.
    return f"'{entry}" if entry and entry.startswith(_FORMULA_STARTS) else entry or ""


def _entries(triangle: Triangle, amounts: Floats) -> Iterator[tuple[list[Entry], list[Entry]]]:
    """Each origin's premium, if the triangle has premiums, and its amounts."""
    for row, elapsed in enumerate(triangle.elapsed.tolist()):
        cells: list[Entry] = [
            Amount(value, column + 1 == elapsed, lumped) if not math.isnan(value) else None
            for column, (value, lumped) in enumerate(
                zip(amounts[row].tolist(), triangle.lumped[row].tolist(), strict=True)
            )
        ]
        if triangle.premium is None:
            yield [], cells
        else:
            premium = float(triangle.premium[row])
            yield [None if np.isnan(premium) else Amount(premium)], cells


def _wide_rows(triangle: Triangle, amounts: Floats) -> Iterator[list[Entry]]:
    for origin, (premium, cells) in zip(triangle.origins, _entries(triangle, amounts), strict=True):
        yield [origin, *premium, *cells]


def _long_rows(triangle: Triangle, amounts: Floats) -> Iterator[list[Entry]]:
    """An unknown cell of the past gets a row with no value, since no row may mean no movement."""
    is_past = triangle.diagonals <= triangle.diagonals[triangle.observed].max()
    for row, (premium, cells) in enumerate(_entries(triangle, amounts)):
        for column in np.flatnonzero(is_past[row]):
            yield [triangle.origins[row], triangle.developments[column], cells[column], *premium]
