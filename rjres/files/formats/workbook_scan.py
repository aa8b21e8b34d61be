"""A look inside a zipped workbook before it is loaded.

The loader allocates a sheet's whole used range at once, and shows a formula that was never
calculated, or an error value, as an empty cell. Both have to be found out beforehand.
"""

import posixpath
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from rjres.errors import InputError
from rjres.files.formats.grid import UNCALCULATED, address, column_index
from rjres.files.limits import MAX_BYTES, MAX_SHEET_CELLS

_CHUNK = 1 << 22
_CELL = rb"<(?:\w+:)?c\s"
_FAR_CELL = re.compile(rb"""\sr=["']([A-Z]{2,})\d+["'][^>]*(?<!/)>""")
_REFERENCE = re.compile(rb"""\sr=["']([A-Z]+)(\d+)["']""")
_SPECIAL = re.compile(rb"""<(?:\w+:)?f[\s>/]|t=["']e["']""")
_FILLED_CELL = re.compile(_CELL + rb"([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_XLSB_ROW, _XLSB_VALUES, _XLSB_DIMENSIONS = 0, range(2, 12), 148


@dataclass
class SheetScan:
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


def require_unpacked_size(archive: ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_BYTES:
        raise InputError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB, and the limit is "
            f"{MAX_BYTES / 1e6:,.0f} MB. Save the table as CSV, or in a workbook of its own."
        )


def scan_xlsx_sheet(archive: ZipFile, sheet: str) -> SheetScan:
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
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(e.attrib["Target"] for e in relations if e.get("Id") == relation)
    wanted = posixpath.normpath(posixpath.join("/xl", target.removeprefix("xl/"))).lower()
    return next(name for name in archive.namelist() if f"/{name.lower()}" == wanted)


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


def require_ods_size(archive: ZipFile) -> None:
    """An ods file can repeat a cell a billion times in a few bytes."""
    scan, row, column, repeats = SheetScan(), 0, 0, 1

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal scan, row, column, repeats
        if tag == "table:table":
            scan, row = SheetScan(), 0
        elif tag == "table:table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            row, column = row + repeats, 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                scan.last_row, scan.last_column = row - 1, max(scan.last_column, column - 1)
                scan.require_size()

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)


def require_xlsb_size(archive: ZipFile) -> None:
    """The record types are those of Microsoft's [MS-XLSB], section 2.3.2."""
    for part in archive.namelist():
        if not re.fullmatch(r"xl/worksheets/[^/]+\.bin", part):
            continue
        scan, row = SheetScan(), 0
        for kind, body in _xlsb_records(archive.read(part)):
            if kind == _XLSB_DIMENSIONS:
                _, rows, _, columns = struct.unpack_from("<4I", body)
                if (rows + 1) * (columns + 1) <= MAX_SHEET_CELLS:
                    break
            elif kind == _XLSB_ROW:
                (row,) = struct.unpack_from("<I", body)
            elif kind in _XLSB_VALUES:
                (column,) = struct.unpack_from("<I", body)
                scan.last_row, scan.last_column = row, max(scan.last_column, column)
                scan.require_size()


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(data):
        kind, position = _seven_bit_number(data, position)
        size, position = _seven_bit_number(data, position)
        yield kind, data[position : position + size]
        position += size


def _seven_bit_number(data: bytes, position: int) -> tuple[int, int]:
    number = 0
    for count in range(4):
        number |= (data[position + count] & 0x7F) << (7 * count)
        if data[position + count] < 0x80:
            break
    return number, position + count + 1
