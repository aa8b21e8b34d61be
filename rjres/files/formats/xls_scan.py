"""The error values of each sheet of an xls workbook.

The container is that of Microsoft's [MS-CFB], and the records are those of [MS-XLS], section 2.3.
"""

import struct
from collections.abc import Iterator, Sequence

from rjres.files.formats.sheet_scan import SheetScan, error_name

_BEGIN, _END, _SHEET_ENTRY, _FORMULA, _BOOLEAN_OR_ERROR = 0x809, 0x0A, 0x85, 0x06, 0x205
"""BOF, EOF, BoundSheet8, Formula and BoolErr in [MS-XLS]."""
_LAST_SECTOR = 0xFFFFFFFA
"""MAXREGSECT in [MS-CFB]. Larger numbers mark a free sector or the end of a chain."""
_HEADER_SECTORS, _ENTRY_BYTES, _SMALL_STREAM, _SMALL_SECTOR = 109, 128, 4096, 64
"""Fixed by [MS-CFB], section 2.2."""


def scan_xls(data: bytes) -> list[SheetScan]:
    """One for each sheet of any kind, in the order of the workbook."""
    stream = _workbook_stream(data)
    starts = [body[:4] for kind, body in _records(stream, 0) if kind == _SHEET_ENTRY]
    return [_scan_sheet(stream, int.from_bytes(start, "little")) for start in starts]


def _scan_sheet(stream: bytes, start: int) -> SheetScan:
    scan = SheetScan()
    for kind, body in _records(stream, start):
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            scan.marks[struct.unpack_from("<HH", body)] = error_name(body[6])
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            scan.marks[struct.unpack_from("<HH", body)] = error_name(body[8])
    return scan


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins here, without the charts that are set inside it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        elif kind == _END and depth < 1:
            return
        position += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, _, small_table = struct.unpack_from("<4I", data, 48)
    sectors = data[size:]
    table = _allocation_table(data, size)
    entries = _chain(sectors, size, table, directory)
    streams: dict[str, tuple[int, ...]] = {}
    for at in range(0, len(entries) - _ENTRY_BYTES + 1, _ENTRY_BYTES):
        name = entries[at : at + 64].decode("utf-16-le", errors="replace").partition("\0")[0]
        # A workbook that is embedded in this one comes later.
        streams.setdefault(
            name.lower() if at else "/", struct.unpack_from("<II", entries, at + 116)
        )
    start, length = streams.get("workbook") or streams["book"]
    if length < _SMALL_STREAM:
        sectors, table = (
            _chain(sectors, size, table, streams["/"][0]),
            _numbers(_chain(sectors, size, table, small_table)),
        )
        size = _SMALL_SECTOR
    return _chain(sectors, size, table, start)[:length]


def _allocation_table(data: bytes, size: int) -> Sequence[int]:
    """For each sector, the one that follows it."""
    places = list(struct.unpack_from(f"<{_HEADER_SECTORS}I", data, 76))
    (more,) = struct.unpack_from("<I", data, 68)
    while more < _LAST_SECTOR and len(places) < len(data) // size + _HEADER_SECTORS:
        *further, more = _numbers(data[(more + 1) * size : (more + 2) * size])
        places += further
    used = [n for n in places if n < _LAST_SECTOR][: len(data) // size]
    return _numbers(b"".join(data[(n + 1) * size : (n + 2) * size] for n in used))


def _chain(sectors: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    # A damaged table may lead in a circle.
    while sector < len(table) and len(parts) <= len(sectors) // size:
        parts.append(sectors[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)


def _numbers(data: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)
