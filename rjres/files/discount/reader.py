"""Opens a discount curve's file: EIOPA's monthly workbook, or a table of maturities and rates."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from rjres.errors import InputError
from rjres.files.discount.eiopa import ADJUSTED_SHEET, BASIC_SHEET, eiopa_curve
from rjres.files.discount.table import CurveReading, Rows, table_curve
from rjres.files.formats.grid import Grid
from rjres.files.formats.input_file import InputFile
from rjres.files.source import TriangleSource


def read_curve(path: Path, name: str | None, adjusted: bool) -> CurveReading:
    """An unchanged file is read once, however many segments use it."""
    try:
        status = path.stat()
        version = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        if not path.is_file():
            raise InputError("It is not a file.")
        sha256, sheets = _open(path.absolute(), version)
    except (OSError, ValueError, InputError) as error:
        reason = str(getattr(error, "strerror", None) or error).rstrip(".")
        raise InputError(f"solvency.discount.path: {path} cannot be read. {reason}.") from None
    wanted = ADJUSTED_SHEET if adjusted else BASIC_SHEET
    if wanted in sheets:
        return replace(eiopa_curve(sheets[wanted], path.name, name, adjusted), sha256=sha256)
    if adjusted or len(sheets) != 1 or ADJUSTED_SHEET in sheets:
        raise InputError(
            f"{path.name} has no sheet {wanted}, so it is not EIOPA's term-structure workbook. "
            "Use that, or a CSV of maturities and rates without volatility_adjustment."
        )
    return replace(table_curve(next(iter(sheets.values())), path.name, name), sha256=sha256)


@lru_cache(maxsize=16)
def _open(path: Path, version: tuple[int, ...]) -> tuple[str, dict[str | None, Rows]]:
    file = InputFile(path)
    grids: list[Grid] = []
    # EIOPA's other sheets are full of formulas, and slow to load.
    for sheet in (BASIC_SHEET, ADJUSTED_SHEET):
        with suppress(InputError):
            grids += file.grids(TriangleSource(path=path.name, sheet=sheet))
    grids = grids or file.grids(TriangleSource(path=path.name))
    return file.sha256, {
        grid.sheet: [[grid.cells[code] for code in row] for row in grid.codes.tolist()]
        for grid in grids
        if grid.codes.any()
    }
