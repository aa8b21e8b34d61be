"""Small input files for the readers' tests."""

import numpy as np
import openpyxl

from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource

NAN = np.nan
CUMULATIVE = np.array(
    [
        [1200.5, 2400.25, 3000, 3100],
        [1300, 2500, 3300.75, NAN],
        [1100, 2300, NAN, NAN],
        [1500, NAN, NAN, NAN],
    ]
)
INCREMENTS = np.diff(CUMULATIVE, prepend=0)
YEARS = (2020, 2021, 2022, 2023)


def wide(values=CUMULATIVE, origins=YEARS, ages=(1, 2, 3, 4), corner="origin", future=None):
    """Rows of cells; None for `origins` or `ages` leaves those labels out."""
    rows = [[future if np.isnan(x) else x for x in row] for row in np.asarray(values).tolist()]
    if origins is not None:
        rows = [[origin, *row] for origin, row in zip(origins, rows, strict=True)]
    if ages is not None:
        rows.insert(0, [*([] if origins is None else [corner]), *ages])
    return rows


def long(values=CUMULATIVE, origins=YEARS, header=("origin", "development", "paid"), age=None):
    """`age(row, column)` gives the development label."""
    age = age or (lambda row, column: column + 1)
    cells = np.argwhere(~np.isnan(values)).tolist()
    return [list(header), *([origins[i], age(i, j), float(values[i, j])] for i, j in cells)]


def text(rows, separator=",", number=lambda x: f"{x:.15g}"):
    def field(cell):
        return "" if cell is None else number(cell) if isinstance(cell, float) else str(cell)

    return "".join(separator.join(map(field, row)) + "\n" for row in rows)


def save(folder, content, name="t.csv"):
    """Bytes, text, rows as CSV, or a dictionary of sheets as a workbook."""
    if isinstance(content, dict):
        return workbook(folder, content)
    if isinstance(content, list):
        content = text(content)
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def workbook(folder, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


def read_all(path, valuation_date=None, **keys):
    source = TriangleSource(path=path.name, **{"basis": "cumulative", **keys})
    return TriangleReader().read(source, path.parent, valuation_date)


def read(folder, content, **keys):
    (reading,) = read_all(save(folder, content), **keys)
    return reading


def increments(reading):
    return np.where(reading.triangle.observed, reading.triangle.increments, NAN)


def assert_amounts(reading, expected=INCREMENTS):
    np.testing.assert_allclose(increments(reading), expected, rtol=1e-12, strict=False)
    assert reading.triangle.shape == np.shape(expected)


def warned(reading, words):
    return any(words in warning for warning in reading.warnings)


def moved(rows, down=0, right=0):
    return [[]] * down + [[None] * right + list(row) for row in rows]


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]
