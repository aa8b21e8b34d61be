"""The size and error values of a sheet of an xlsb workbook.

The record types are those of Microsoft's [MS-XLSB], section 2.3.2.
"""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from rjres.files.formats.sheet_scan import SheetScan, error_name, related_part

_ROW, _VALUES, _ERRORS, _SHEET_ENTRY = 0, range(2, 12), (3, 11), 156


def scan_xlsb_sheet(archive: ZipFile, sheet: str) -> SheetScan:
    """Walk through the sheet's records. Raises InputError if its used range is too large."""
    scan, row = SheetScan(), 0
    for kind, body in _records(archive.read(_sheet_part(archive, sheet))):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in _VALUES:
            (column,) = struct.unpack_from("<I", body)
            scan.reach(row, column)
            if kind in _ERRORS:
                scan.marks[row, column] = error_name(body[8])
    return scan


def _sheet_part(archive: ZipFile, sheet: str) -> str:
    relations = {}
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET_ENTRY:
            relation, position = _string(body, 8)
            relations[_string(body, position)[0]] = relation
    return related_part(archive, "workbook.bin", relations[sheet])


def _string(body: bytes, position: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<i", body, position)
    end = position + 4 + 2 * max(length, 0)
    return body[position + 4 : end].decode("utf-16-le", errors="replace"), end


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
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
