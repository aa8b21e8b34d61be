"""figures.csv: the run's amounts as one long table, for a general ledger or a reporting tool."""

import csv
from pathlib import Path

from rjres.reports.triangles.table import Amount, csv_field
from rjres.results.long_table import FigureRow, figure_rows
from rjres.results.run import RunResult

FIGURES = "figures.csv"


def write_figures(path: Path, run: RunResult) -> None:
    """In UTF-8, with every digit of each amount."""
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        # With this line ending, a text that holds either of its characters is quoted.
        writer = csv.writer(file, lineterminator="\r\n")
        writer.writerow(FigureRow._fields)
        for row in figure_rows(run):
            writer.writerow(map(csv_field, (*row[:-1], Amount(row.value))))
