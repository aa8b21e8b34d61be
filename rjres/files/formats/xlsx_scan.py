"""The size, error values and uncalculated formulas of a sheet of an xlsx workbook."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from rjres.files.formats.grid import UNCALCULATED, column_index
from rjres.files.formats.sheet_scan import SheetScan, related_part

_CHUNK = 1 << 22
"""Bytes of XML held at once."""
_CELL = rb"<(?:\w+:)?c\s"
_FAR_CELL = re.compile(rb"""\sr=["']([A-Z]{2,})\d+["'][^>]*(?<!/)>""")
_REFERENCE = re.compile(rb"""\sr=["']([A-Z]+)(\d+)["']""")
_SPECIAL = re.compile(rb"""<(?:\w+:)?f[\s>/]|t=["']e["']""")
_FILLED_CELL = re.compile(_CELL + rb"([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


def scan_xlsx_sheet(archive: ZipFile, sheet: str) -> SheetScan:
    """Search the sheet's XML in chunks. Raises InputError if its used range is too large."""
    scan = SheetScan()
    workbook = archive.read("xl/workbook.xml")
    zeros, calculated = [], False
    for chunk in _whole_rows(archive, _sheet_part(archive, workbook, sheet)):
        _extend_range(scan, chunk)
        scan.require_size()
        for place, formula, value in _special_cells(chunk):
            if value is None or value.startswith(b"#"):
                scan.marks[place] = value.decode(errors="replace") if value else UNCALCULATED
            elif formula and value == b"0":
                zeros.append(place)
            else:
                calculated = True
    # Some libraries save 0 as the result of every formula, and ask for a calculation on opening.
    if not calculated and re.search(rb'fullCalcOnLoad="(1|true)"', workbook):
        scan.marks.update(dict.fromkeys(zeros, UNCALCULATED))
    return scan


def _sheet_part(archive: ZipFile, workbook: bytes, sheet: str) -> str:
    element = next(e for e in ElementTree.fromstring(workbook).iter() if _is_sheet(e, sheet))
    relation = next(value for key, value in element.items() if key.endswith("}id"))
    return related_part(archive, "workbook.xml", relation)


def _is_sheet(element: ElementTree.Element, name: str) -> bool:
    return element.tag.rpartition("}")[2] == "sheet" and element.get("name") == name


def _whole_rows(archive: ZipFile, part: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(part) as stream:
        while block := stream.read(_CHUNK):
            rows, _, rest = (rest[-_CHUNK:] + block).rpartition(b"row>")
            yield rows


def _extend_range(scan: SheetScan, chunk: bytes) -> None:
    """Cells that only carry a format are not counted, because the loader skips them."""
    for letters in set(_FAR_CELL.findall(chunk)):
        scan.last_column = max(scan.last_column, column_index(letters[:7].decode()))
    last_value = max(chunk.rfind(b"v>"), chunk.rfind(b"is>"))
    references = _REFERENCE.findall(chunk, max(last_value - 100_000, 0), max(last_value, 0))
    for letters, row in references:
        scan.last_row = max(scan.last_row, int(row[:12]) - 1)
        if len(letters) == 1:
            scan.last_column = max(scan.last_column, column_index(letters.decode()))


def _special_cells(chunk: bytes) -> Iterator[tuple[tuple[int, int], bool, bytes | None]]:
    """The place, whether it is a formula, and the saved value, of each formula and error."""
    if not _SPECIAL.search(chunk):
        return
    for cell in _FILLED_CELL.finditer(chunk):
        reference = _REFERENCE.search(b" " + cell[1]) if _SPECIAL.search(cell[0]) else None
        value = _VALUE.search(cell[2])
        # A formula that gave empty text has been calculated.
        if reference and (value or b'"str"' not in cell[1]):
            place = int(reference[2]) - 1, column_index(reference[1].decode())
            yield place, bool(_FORMULA.search(cell[2])), value[1] if value else None
