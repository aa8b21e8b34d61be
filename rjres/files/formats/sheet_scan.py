"""What has to be found out about a sheet before it is loaded.

The loader allocates a sheet's whole used range at once, and shows a formula that was never
calculated, or an error value, as an empty cell.
"""

import posixpath
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from rjres.errors import InputError
from rjres.files.formats.grid import address
from rjres.files.limits import MAX_SHEET_CELLS

_ERROR_NAMES = {
    0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?",
    0x24: "#NUM!", 0x2A: "#N/A",
}  # fmt: skip
"""BErr, in Microsoft's [MS-XLS] and [MS-XLSB]."""


@dataclass
class SheetScan:
    """A sheet's used range, and the cells that the loader would show as empty. A scan fills it."""

    last_row: int = 0
    last_column: int = 0
    marks: dict[tuple[int, int], str] = field(default_factory=dict)
    """Text for the cells that hold an error value or an uncalculated formula."""

    def require_size(self) -> None:
        if (self.last_row + 1) * (self.last_column + 1) > MAX_SHEET_CELLS:
            raise InputError(
                f"A sheet's used range reaches {address(self.last_row, self.last_column)}, which "
                f"is more than the limit of {MAX_SHEET_CELLS:,} cells. Delete the stray cells, "
                "or save the table as CSV."
            )

    def reach(self, row: int, column: int) -> None:
        """Widen the used range to take in this cell."""
        if row > self.last_row or column > self.last_column:
            self.last_row, self.last_column = max(self.last_row, row), max(self.last_column, column)
            self.require_size()


def error_name(code: int) -> str:
    """How a spreadsheet shows the error value that a binary workbook stores as this byte."""
    return _ERROR_NAMES.get(code, "#ERROR!")


def related_part(archive: ZipFile, workbook: str, relation: str) -> str:
    """The member of the archive to which the workbook's part refers by this identifier."""
    relations = ElementTree.fromstring(archive.read(f"xl/_rels/{workbook}.rels"))
    target = next(e.attrib["Target"] for e in relations if e.get("Id") == relation)
    wanted = posixpath.normpath(posixpath.join("/xl", target.removeprefix("xl/"))).lower()
    return next(name for name in archive.namelist() if f"/{name.lower()}" == wanted)
