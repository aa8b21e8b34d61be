"""The sheets of an xlsx, xlsm, xlsb, xls or ods workbook, each loaded when it is first wanted."""

import io
import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from rjres.errors import InputError
from rjres.files.formats import xls_loader
from rjres.files.formats.grid import Grid, build_grid
from rjres.files.formats.ods_scan import scan_ods
from rjres.files.formats.sheet_scan import SheetScan
from rjres.files.formats.xls_scan import scan_xls
from rjres.files.formats.xlsb_scan import scan_xlsb_sheet
from rjres.files.formats.xlsx_scan import scan_xlsx_sheet
from rjres.files.labels.vocabulary import pick_name
from rjres.files.limits import MAX_BYTES

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "Open it in a spreadsheet program and save it again."
_PASSWORD = "The workbook has a password. Save a copy without one."
_LONGEST_LOAD = 600
"""Seconds. The largest xls loads in a few, so a loader that takes this long is going in circles."""


def is_workbook(data: bytes) -> bool:
    """By the content, because exports often give text the ending .xls."""
    return data.startswith((_ZIP, _COMPOUND))


class Workbook:
    """A workbook of any format. Raises InputError if it is damaged or has a password."""

    def __init__(self, data: bytes) -> None:
        self._grids: dict[str, Grid] = {}
        with _explained():
            self._sheets = _ZippedSheets(data) if data.startswith(_ZIP) else _XlsSheets(data)

    def grids(self, sheet: str | None) -> list[Grid]:
        """The named sheet, or all of them."""
        hidden = self._sheets.hidden
        names = list(hidden)
        if sheet is not None:
            names = [names[pick_name(sheet, names, "sheet")]]
        for name in names:
            if name not in self._grids:
                with _explained():
                    grid = self._sheets.load(name)
                self._grids[name] = replace(grid, sheet=name, hidden=hidden[name])
        return [self._grids[name] for name in names]


class _ZippedSheets:
    """Those of an xlsx, xlsm, xlsb or ods workbook."""

    def __init__(self, data: bytes) -> None:
        self._archive = ZipFile(io.BytesIO(data))
        _require_unpacked_size(self._archive)
        # An ods workbook is loaded whole as it is opened.
        self._scans = scan_ods(self._archive) if "content.xml" in self._archive.namelist() else {}
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.hidden = {
            sheet.name: sheet.visible != SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def load(self, name: str) -> Grid:
        scan = self._scans.get(name, SheetScan())
        if "xl/workbook.xml" in self._archive.namelist():
            scan = scan_xlsx_sheet(self._archive, name)
        elif "xl/workbook.bin" in self._archive.namelist():
            scan = scan_xlsb_sheet(self._archive, name)
        sheet = self._book.get_sheet_by_name(name)
        rows, left = (sheet.iter_rows(), sheet.start[1]) if sheet.start else ((), 0)
        return _marked(build_grid(_without_switches(rows), left), scan.marks)


class _XlsSheets:
    """Those of an xls workbook, which another process loads."""

    def __init__(self, data: bytes) -> None:
        command = [sys.executable, "-P", xls_loader.__file__]
        try:
            loader = subprocess.run(
                command, input=data, capture_output=True, timeout=_LONGEST_LOAD, check=True
            )
        except subprocess.SubprocessError:
            raise InputError(f"The file is damaged, or is not a workbook. {_SAVE_AGAIN}") from None
        sheets = pickle.loads(loader.stdout)
        if sheets is None:
            raise InputError(_PASSWORD)
        scans = scan_xls(data)
        self._contents = {name: (rows, scans[n].marks) for n, name, _, rows in sheets}
        self.hidden: dict[str, bool] = {name: is_hidden for _, name, is_hidden, _ in sheets}

    def load(self, name: str) -> Grid:
        rows, marks = self._contents[name]
        return _marked(build_grid(_without_switches(rows)), marks)


def _require_unpacked_size(archive: ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_BYTES:
        raise InputError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB, and the limit is "
            f"{MAX_BYTES / 1e6:,.0f} MB. Save the table as CSV, or in a workbook of its own."
        )


def _without_switches(rows: Iterable[Sequence[object]]) -> Iterator[Sequence[object]]:
    for row in rows:
        # TRUE equals 1 in Python, and must not become an amount.
        has_switch = bool in map(type, row)
        yield [str(x).upper() if type(x) is bool else x for x in row] if has_switch else row


def _marked(grid: Grid, marks: dict[tuple[int, int], str]) -> Grid:
    if not marks:
        return grid
    rows, columns = np.array(list(marks)).T
    SheetScan(int(rows.max()), int(columns.max())).require_size()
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
        raise InputError(_PASSWORD) from None
    # A damaged file can fail anywhere in the zip, XML and Rust code, whose panics are no Exception.
    except BaseException as error:
        raise InputError(
            f"The file is damaged, or is not a workbook ({error or type(error).__name__}). "
            f"{_SAVE_AGAIN}"
        ) from None
