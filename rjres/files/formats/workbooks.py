"""The sheets of an xlsx, xlsm, xlsb, xls or ods workbook, each loaded when it is first wanted."""

import io
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from rjres.errors import InputError
from rjres.files.formats import workbook_scan
from rjres.files.formats.grid import Grid, build_grid
from rjres.files.labels.vocabulary import pick_name

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TRIAL = (
    "import io, sys, python_calamine;"
    "python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))"
)


def is_workbook(data: bytes) -> bool:
    """By the content, because exports often give text the ending .xls."""
    return data.startswith((_ZIP, _COMPOUND))


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._grids: dict[str, Grid] = {}
        with _explained():
            self._archive = ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
            if self._archive:
                _require_size(self._archive)
            else:
                _require_survivable(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._hidden = {
            sheet.name: sheet.visible != SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def grids(self, sheet: str | None) -> list[Grid]:
        """The named sheet, or all of them."""
        names = list(self._hidden)
        if sheet is not None:
            names = [names[pick_name(sheet, names, "sheet")]]
        for name in names:
            if name not in self._grids:
                with _explained():
                    self._grids[name] = self._load(name)
        return [self._grids[name] for name in names]

    def _load(self, name: str) -> Grid:
        marks = {}
        if self._archive and "xl/workbook.xml" in self._archive.namelist():
            marks = workbook_scan.scan_xlsx_sheet(self._archive, name).marks
        sheet = self._book.get_sheet_by_name(name)
        grid = build_grid(_rows(sheet), left=sheet.start[1]) if sheet.start else build_grid([])
        return replace(_marked(grid, marks), sheet=name, hidden=self._hidden[name])


def _require_size(archive: ZipFile) -> None:
    workbook_scan.require_unpacked_size(archive)
    if "content.xml" in archive.namelist():
        workbook_scan.require_ods_size(archive)
    workbook_scan.require_xlsb_size(archive)


def _require_survivable(data: bytes) -> None:
    """A damaged xls can make the loader abort its process, so another process tries it first."""
    trial = subprocess.run([sys.executable, "-P", "-c", _TRIAL], input=data, capture_output=True)
    # Status 1 is an exception, which the real load will meet and explain.
    if trial.returncode not in (0, 1):
        raise InputError(
            "The workbook is damaged. Open it in a spreadsheet program and save it again."
        )


def _rows(sheet: CalamineSheet) -> Iterator[Sequence[object]]:
    for row in sheet.iter_rows():
        # TRUE equals 1 in Python, and must not become an amount.
        has_switch = bool in map(type, row)
        yield [str(x).upper() if type(x) is bool else x for x in row] if has_switch else row


def _marked(grid: Grid, marks: dict[tuple[int, int], str]) -> Grid:
    if not marks:
        return grid
    rows, columns = np.array(list(marks)).T
    workbook_scan.SheetScan(int(rows.max()), int(columns.max())).require_size()
    extra = max(rows.max() + 1 - grid.height, 0), max(columns.max() + 1 - grid.width, 0)
    codes = np.pad(grid.codes, ((0, extra[0]), (0, extra[1])))
    texts = {text: len(grid.cells) + n for n, text in enumerate(sorted(set(marks.values())))}
    codes[rows, columns] = [texts[text] for text in marks.values()]
    return Grid(codes, [*grid.cells, *texts])


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError("The workbook has a password. Save a copy without one.") from None
    # A damaged file can fail anywhere in the zip, XML and Rust code, whose panics are no Exception.
    except BaseException as error:
        raise InputError(
            f"The file is damaged, or is not a workbook ({error or type(error).__name__}). "
            "Open it in a spreadsheet program and save it again."
        ) from None
