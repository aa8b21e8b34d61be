"""The fewest bytes that make an ods, xlsb or xls workbook, with an error value where asked."""

import io
import struct
import zipfile

DIVISION = "#DIV/0!"
FORMULA_ERROR = "=1/0"
_DIVISION_CODE = 7
ODS = (
    '<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
    'xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"><office:body>'
    '<office:spreadsheet><table:table table:name="S">{}</table:table></office:spreadsheet>'
    "</office:body></office:document-content>"
)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def ods(*rows):
    """Each row is its repeats and its cells, and each cell its value and its repeats."""
    cell = (
        '<table:table-cell office:value-type="float" office:value="{}" '
        'table:number-columns-repeated="{}"/>'
    )
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">'
        f"{''.join(cell.format(*pair) for pair in cells)}</table:table-row>"
        for repeats, cells in rows
    )
    return ods_of(body)


def ods_of(body):
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(
        {"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": ODS.format(body)}
    )


def xlsb(cells):
    """The fewest records of [MS-XLSB] that make a workbook with one sheet of numbers."""

    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def string(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    last_row, last_column = (max(place[n] for place in cells) for n in (0, 1))
    sheet = record(129) + record(148, struct.pack("<4I", 0, last_row, 0, last_column)) + record(145)
    for (row, column), value in cells.items():
        sheet += record(0, struct.pack("<I", row) + bytes(21))
        if value == DIVISION:
            sheet += record(3, struct.pack("<IIB", column, 0, _DIVISION_CODE))
        elif value == FORMULA_ERROR:
            sheet += record(11, struct.pack("<IIB", column, 0, _DIVISION_CODE) + bytes(10))
        else:
            sheet += record(5, struct.pack("<IId", column, 0, value))
    entry = record(156, struct.pack("<II", 0, 1) + string("rId1") + string("Paid"))
    return zipped(
        {
            "_rels/.rels": '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="'
            'http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>'
            "</Relationships>",
            "xl/workbook.bin": record(131)
            + record(143)
            + entry
            + record(144)
            + record(157)
            + record(132),
            "xl/_rels/workbook.bin.rels": '<Relationships><Relationship Id="rId1" '
            'Type="worksheet" Target="worksheets/sheet1.bin"/></Relationships>',
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def xls(cells, padding=0):
    """[MS-XLS] records in an [MS-CFB] container. `padding` takes them out of its small sectors."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def part(kind, records):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + records + record(0x0A)

    def cell(row, column, value):
        place = struct.pack("<3H", row, column, 0)
        if value == DIVISION:
            return record(0x205, place + bytes([_DIVISION_CODE, 1]))
        if value == FORMULA_ERROR:
            result = bytes([2, 0, _DIVISION_CODE, 0, 0, 0, 255, 255])
            return record(0x06, place + result + bytes(6) + b"\x02\x00\x1c\x07")
        return record(0x203, place + struct.pack("<d", value))

    def book(start):
        return part(5, record(0x85, struct.pack("<I4B", start, 0, 0, 4, 0) + b"Paid"))

    sheet = part(0x10, b"".join(cell(*place, value) for place, value in cells.items()))
    return _container(book(len(book(0))) + sheet + bytes(padding))


def _container(stream):
    """Sectors 0 to 2 are the allocation table, the directory and the small sectors' table."""
    end = 0xFFFFFFFE

    def table(*numbers):
        return struct.pack(f"<{len(numbers)}I", *numbers).ljust(512, b"\xff")

    def entry(name, kind, child, start, size):
        encoded = f"{name}\0".encode("utf-16-le")
        return struct.pack(
            "<64sHBB3i36xIQ", encoded, len(encoded), kind, 1, -1, -1, child, start, size
        )

    is_small, count = len(stream) < 4096, -(-len(stream) // 512)
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x10I", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, 2, 1, end, 0, 0
    )
    directory = entry("Root Entry", 5, 1, 3, 512 * count)
    directory += entry("Workbook", 2, -1, 0 if is_small else 3, len(stream))
    return (
        header.ljust(512, b"\xff")
        + table(0xFFFFFFFD, end, end, *range(4, 3 + count), end)
        + directory.ljust(512, b"\0")
        + table(*range(1, 8 * count), end)[:512]
        + stream.ljust(512 * count, b"\0")
    )
