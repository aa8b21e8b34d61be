"""Opens a discount curve's file: EIOPA's monthly workbook, or a table of maturities and rates."""

import csv
import hashlib
import io
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from rjres.errors import InputError
from rjres.readers.discount_table import CurveReading, Rows, table_curve
from rjres.readers.eiopa import ADJUSTED_SHEET, BASIC_SHEET, eiopa_curve


def read_curve(path: Path, name: str | None, adjusted: bool) -> CurveReading:
    """An unchanged file is read once, however many segments use it."""
    try:
        status = path.stat()
        version = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        sha256, sheets = _open(path.absolute(), version)
    except (OSError, ValueError, CalamineError, csv.Error) as error:
        raise InputError(
            f"The discount curve {path} cannot be read: {error}. Check solvency.discount.path."
        ) from error
    wanted = ADJUSTED_SHEET if adjusted else BASIC_SHEET
    if wanted in sheets:
        return replace(eiopa_curve(sheets[wanted], path.name, name, adjusted), sha256=sha256)
    if adjusted or len(sheets) != 1:
        raise InputError(
            f"{path.name} has no sheet {wanted}, so it is not EIOPA's term-structure workbook. "
            "Use that, or a CSV of maturities and rates without volatility_adjustment."
        )
    return replace(table_curve(next(iter(sheets.values())), path.name, name), sha256=sha256)


@lru_cache(maxsize=16)
def _open(path: Path, version: tuple[int, ...]) -> tuple[str, dict[str, Rows]]:
    data = path.read_bytes()
    sheets: dict[str, Rows]
    if data.startswith(b"PK"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        spot = [name for name in book.sheet_names if name in (BASIC_SHEET, ADJUSTED_SHEET)]
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in spot or book.sheet_names
        }
    else:
        text = data.decode("utf-8-sig")
        separator = next((mark for mark in ";\t" if mark in text), ",")
        sheets = {"": list(csv.reader(text.splitlines(), delimiter=separator))}
    return hashlib.sha256(data).hexdigest(), sheets
