"""An input file: its checksum, and its grids or, for a large one, a scan of it."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import TYPE_CHECKING

from rjres.errors import InputError
from rjres.files.formats.grid import Grid
from rjres.files.formats.ledger.disk_file import DiskFile
from rjres.files.formats.ledger.progress import announce
from rjres.files.formats.text_files import read_text
from rjres.files.formats.workbooks import Workbook, is_workbook
from rjres.files.labels.vocabulary import alternatives
from rjres.files.limits import LEDGER_BYTES, MAX_BYTES
from rjres.files.source import TriangleSource, setting

if TYPE_CHECKING:
    from rjres.files.formats.ledger.columns import Columns
    from rjres.files.formats.ledger.scan import Scan

_PARQUET = b"PAR1"


class InputFile:
    """A text file, a workbook or Parquet, with the checksum of the bytes that were parsed."""

    def __init__(self, path: Path) -> None:
        self._data, self._disk = b"", None
        with _opened(path) as file:
            start, size = file.peek(len(_PARQUET)), path.stat().st_size
            self._is_parquet = start.startswith(_PARQUET)
            if self._is_parquet and not path.is_file():
                raise InputError("Parquet cannot be read from a pipe. Give the path of the file.")
            if self._is_parquet or (size >= LEDGER_BYTES and not is_workbook(start)):
                self._disk = DiskFile(path)
                if size >= LEDGER_BYTES:
                    announce(path.name, f"{size / 1e6:,.0f} MB")
                self.sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            else:
                self._data = _read_bytes(file, path)
                self.sha256 = hashlib.sha256(self._data).hexdigest()
        self._workbook = Workbook(self._data) if is_workbook(self._data) else None
        self._texts: dict[tuple[str | None, str | None], Grid] = {}
        self._scans: dict[tuple[str | None, str | None], Scan] = {}
        self._columns: dict[tuple[Scan, int, int], Columns] = {}

    def grids(self, source: TriangleSource) -> list[Grid]:
        """The sheets that the source may mean, or the one grid of any other file."""
        if scan := self.scan(source):
            return [scan.whole()]
        if self._workbook:
            return self._workbook.grids(source.sheet)
        style = self._style(source)
        if style not in self._texts:
            self._texts[style] = read_text(self._data, *style)
        return [self._texts[style]]

    def scan(self, source: TriangleSource) -> "Scan | None":
        """None unless the file is Parquet or a long text."""
        style = self._style(source)
        if self._disk and style not in self._scans:
            from rjres.files.formats.ledger.long_text import TextScan
            from rjres.files.formats.ledger.parquet import ParquetScan

            with _explained(self._disk.path):
                self._scans[style] = (
                    ParquetScan(self._disk) if self._is_parquet else TextScan(self._disk, *style)
                )
        return self._scans.get(style)

    def _style(self, source: TriangleSource) -> tuple[str | None, str | None]:
        """The encoding and the separator. Keys for another kind of file are refused."""
        kind, foreign = ("text", ["sheet"])
        if self._workbook:
            kind, foreign = "a workbook", ["separator", "encoding"]
        elif self._is_parquet:
            kind, foreign = "Parquet", ["sheet", "separator", "encoding"]
        for key in foreign:
            if getattr(source, key) is not None:
                raise InputError(
                    f"The file is {kind}, so {setting(key)} does not apply. Remove it."
                )
        return source.encoding, source.separator

    def columns(self, scan: "Scan", first_row: int, width: int) -> "Columns":
        """Shared by every source that reads the same rows."""
        from rjres.files.formats.ledger.columns import Columns

        return self._columns.setdefault((scan, first_row, width), Columns(scan, first_row, width))


@contextmanager
def _opened(path: Path) -> Iterator[BufferedReader]:
    with _explained(path):
        if path.is_dir():
            raise InputError("This is a folder. Give the path of the triangle's file.")
        with path.open("rb") as file:
            yield file


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no such file.{_neighbours(path)}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"The file cannot be opened: {reason}.") from None


def _read_bytes(file: BufferedReader, path: Path) -> bytes:
    is_small = path.stat().st_size <= MAX_BYTES
    # A pipe or a device has no size, and must not be read without end.
    data = file.read(-1 if path.is_file() else MAX_BYTES + 1) if is_small else b""
    if not is_small or len(data) > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES / 1e6:,.0f} MB. Split it, drop "
            "unused columns, or add it up to periods first."
        )
    return data


def _neighbours(path: Path) -> str:
    try:
        names = sorted(other.name for other in path.parent.iterdir() if other.suffix == path.suffix)
    except OSError:
        return " Its folder does not exist either."
    return f" {alternatives(path.name, names)}" if names else ""
