"""An input file: its bytes, read once, and its grids."""

import hashlib
from pathlib import Path

from rjres.errors import InputError
from rjres.files.formats.grid import Grid
from rjres.files.formats.text_files import read_text
from rjres.files.formats.workbooks import Workbook, is_workbook
from rjres.files.labels.vocabulary import alternatives
from rjres.files.limits import MAX_BYTES
from rjres.files.source import TriangleSource, setting


class InputFile:
    """A text file or a workbook, with the checksum of the bytes that were parsed."""

    def __init__(self, path: Path) -> None:
        self._data = _read_bytes(path)
        self.sha256 = hashlib.sha256(self._data).hexdigest()
        self._workbook = Workbook(self._data) if is_workbook(self._data) else None
        self._texts: dict[tuple[str | None, str | None], Grid] = {}

    def grids(self, source: TriangleSource) -> list[Grid]:
        """The sheets that the source may mean, or the one grid of a text file."""
        kind, foreign = ("text", ["sheet"])
        if self._workbook:
            kind, foreign = "a workbook", ["separator", "encoding"]
        for key in foreign:
            if getattr(source, key) is not None:
                raise InputError(
                    f"The file is {kind}, so {setting(key)} does not apply. Remove it."
                )
        if self._workbook:
            return self._workbook.grids(source.sheet)
        style = source.encoding, source.separator
        if style not in self._texts:
            self._texts[style] = read_text(self._data, *style)
        return [self._texts[style]]


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("This is a folder. Give the path of the triangle's file.")
        with path.open("rb") as file:
            is_small = path.stat().st_size <= MAX_BYTES
            # A pipe or a device has no size, and must not be read without end.
            data = file.read(-1 if path.is_file() else MAX_BYTES + 1) if is_small else b""
    except FileNotFoundError:
        raise InputError(f"There is no such file.{_neighbours(path)}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"The file cannot be opened: {reason}.") from None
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
