"""The size, error values and uncalculated formulas of each sheet of an ods workbook."""

from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from rjres.files.formats.grid import UNCALCULATED
from rjres.files.formats.sheet_scan import SheetScan

_MOST_REPEATED = 1000
"""A repeated error is marked this far each way, which is past the edge of any triangle."""


def scan_ods(archive: ZipFile) -> dict[str, SheetScan]:
    """Each sheet by name. An ods file can repeat a cell a billion times in a few bytes."""
    reader = _Reader()
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return reader.scans


class _Reader:
    def __init__(self) -> None:
        self.scans: dict[str, SheetScan] = {}
        self._scan = SheetScan()
        self._rows, self._columns = range(0), range(0)
        self._shown: str | None = None
        """The text so far of a cell that is to be marked."""
        self._is_error = self._in_comment = self._has_paragraph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._scan = self.scans[attributes.get("table:name", "")] = SheetScan()
            self._rows = range(0)
        elif tag == "table:table-row":
            self._rows = _next(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag.endswith("table-cell"):
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated"))
            kind = attributes.get("office:value-type")
            # LibreOffice names the type in an attribute of its own, and Excel in the standard one.
            self._is_error = "error" in (kind, attributes.get("calcext:value-type"))
            is_marked = self._is_error or (kind is None and "table:formula" in attributes)
            self._shown = "" if is_marked else None
            self._has_paragraph = False
            if kind or is_marked:
                self._scan.reach(self._rows.stop - 1, self._columns.stop - 1)
        elif tag == "office:annotation":
            self._in_comment = True
        elif tag == "text:p":
            self._has_paragraph = True

    def text(self, data: str) -> None:
        if self._shown is not None and not self._in_comment:
            self._shown += data

    def end(self, tag: str) -> None:
        if tag == "office:annotation":
            self._in_comment = False
        elif tag.endswith("table-cell") and self._shown is not None:
            shown, self._shown = self._shown.strip(), None
            # A formula that gave empty text has no type either, but has an empty paragraph.
            if self._is_error or shown.startswith(("#", "Err:")) or not self._has_paragraph:
                mark = shown or ("#ERROR!" if self._is_error else UNCALCULATED)
                cells = product(self._rows[:_MOST_REPEATED], self._columns[:_MOST_REPEATED])
                self._scan.marks.update(dict.fromkeys(cells, mark))


def _next(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + int(repeats or 1))
