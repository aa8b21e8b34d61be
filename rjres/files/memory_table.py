"""Rows from a database or a data frame. They are written as CSV, and so read as that file would."""

import hashlib
import math
import re
import shutil
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from pathlib import Path
from tempfile import mkdtemp
from typing import BinaryIO

import numpy as np

from rjres.errors import InputError, RunError
from rjres.files.formats.input_file import InputFile
from rjres.files.source import TriangleSource, setting

BATCH_ROWS = 20_000
_MISSING = ("NoneType", "NAType", "NaTType")
"""The classes of a null, by name, as pandas may not be imported."""
_FRACTIONS = (float, Decimal, np.floating)
_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_WHOLE_IN_A_FLOAT = 2**53


class MemoryTable(InputFile):
    """Its temporary file goes when it does. Its `sha256` ignores the order of the rows."""

    def __init__(
        self,
        headings: Sequence[object],
        rows: Iterable[Sequence[object]],
        *,
        is_ordered: bool = True,
        notes: tuple[str, ...] = (),
    ) -> None:
        self.is_ordered = is_ordered
        """Whether the rows would come in the same order another time."""
        self.notes, self._has_points = notes, False
        with _writing():
            self._snapshot = Path(mkdtemp(prefix="rjres-"), "rows.csv")
            remove = weakref.finalize(self, shutil.rmtree, self._snapshot.parent, True)
        try:
            with self._snapshot.open("wb", buffering=0) as file:
                sha256 = self._write(file, headings, iter(rows))
            super().__init__(self._snapshot)
        except BaseException:
            remove()
            raise
        self.sha256 = sha256

    def _write(
        self, file: BinaryIO, headings: Sequence[object], rows: Iterator[Sequence[object]]
    ) -> str:
        """The SHA-256 of the headings and of the sum of each line's own."""
        header, total = _line(map(_field, headings)), 0
        _put(file, [header])
        while batch := list(islice(rows, BATCH_ROWS)):
            columns = map(self._fields, zip(*batch, strict=True))
            lines = list(map(_line, zip(*columns, strict=True)))
            total += sum(int.from_bytes(hashlib.sha256(line).digest()) for line in lines)
            _put(file, lines)
        if not total:
            raise InputError("It has no rows. Check what selects them.")
        return hashlib.sha256(b"%b%d" % (header, total)).hexdigest()

    def _fields(self, column: Sequence[object]) -> list[str]:
        kinds = set(map(type, column))
        if kinds <= {int, date} or (kinds == {str} and not _NEEDS_QUOTES.search("".join(column))):  # type: ignore[arg-type]
            return list(map(str, column))
        fields = list(map(_field, column))
        self._has_points = self._has_points or any(
            isinstance(value, _FRACTIONS) and "." in field
            for value, field in zip(column, fields, strict=True)
        )
        return fields

    def _style(self, source: TriangleSource) -> tuple[str, str]:
        self.require_keys(source)
        return "utf-8", ","

    def require_keys(self, source: TriangleSource) -> None:
        """Refuse those that describe a file."""
        for key in ("sheet", "separator", "encoding"):
            if getattr(source, key) is not None:
                raise InputError(f"It is no file, so {setting(key)} does not apply. Remove it.")
        if source.decimal == "," and self._has_points:
            raise InputError(
                f"It has numbers, which {setting('decimal')} would misread. Remove that key, and "
                "give every amount as a number."
            )

    @contextmanager
    def quoting_rows(self) -> Iterator[None]:
        """Add the row that an error names by its line, as the user has no file to look it up in."""
        try:
            yield
        except InputError as error:
            if match := re.search(r"\b[Ll]ine ([1-9][\d,]*)", str(error)):
                number = int(match[1].replace(",", ""))
                with self._snapshot.open(encoding="utf-8") as file:
                    row = next(islice(file, number - 1, None), "").strip()
                error.args = (f"{error} With the headings as line 1, it is: {row:.300}",)
            raise


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RunError(
            f"The rows cannot be put in a temporary file ({error.strerror or error}). Free some "
            "space, or set TMPDIR to another folder."
        ) from None


def _put(file: BinaryIO, lines: Sequence[bytes]) -> None:
    rest = memoryview(b"".join(lines))
    with _writing():
        while rest:
            rest = rest[file.write(rest) :]


def _line(fields: Iterable[str]) -> bytes:
    return f"{','.join(fields)}\n".encode(errors="replace")


def _field(value: object) -> str:
    if isinstance(value, _FRACTIONS):
        number = float(value)
        if math.isnan(number):
            return ""
        # A frame holds the years of a column with a gap as 2019.0.
        is_whole = number.is_integer() and abs(number) < _WHOLE_IN_A_FLOAT
        return str(int(number) if is_whole else value)
    if type(value).__name__ in _MISSING:
        return ""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d}" if value.time() == time() else f"{value:%Y-%m-%d %H:%M:%S}"
    text = value.hex() if isinstance(value, bytes | memoryview) else str(value)
    if _NEEDS_QUOTES.search(text):
        return '"{}"'.format(" ".join(text.splitlines()).replace('"', '""'))
    return text
