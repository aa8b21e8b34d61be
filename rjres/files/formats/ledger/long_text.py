"""A long text file. DuckDB reads it as it stands only if each line is plainly one row."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import TextIO

import numpy as np

from rjres.errors import InputError, RunError
from rjres.files.formats.grid import Grid, too_large
from rjres.files.formats.ledger.disk_file import DiskFile
from rjres.files.formats.ledger.progress import announce
from rjres.files.formats.ledger.scan import HEAD_ROWS, Scan, literal, path_literal
from rjres.files.formats.text_files import encoding_of, read_text, split_rows
from rjres.files.limits import MAX_BYTES


class TextScan(Scan):
    """Any other file is first copied, in UTF-8 and with as many fields on each line."""

    def __init__(self, file: DiskFile, encoding: str | None, separator: str | None) -> None:
        super().__init__(file)
        self._stated = encoding, separator
        self._encoding, notes = encoding_of(file.chunks, encoding)
        self._whole: Grid | None = None
        self._is_mended, self._copied = False, 0
        with self._lines() as lines:
            first = list(islice(lines, HEAD_ROWS))
            # A quoted field may run on over several lines.
            quotes = sum(line.count('"') for line in first)
            while quotes % 2 and len(first) < 2 * HEAD_ROWS and (line := next(lines, "")):
                first.append(line)
                quotes += line.count('"')
        head = read_text("".join(first).encode(), "utf-8", separator)
        self.is_delimited = head.separator != " " and not head.notes
        self.head = replace(head, notes=(*notes, *head.notes))
        self.types = ["text"] * head.width
        self._path = file.path
        self._has_plain_head = head.height == len(first)

    @property
    def height(self) -> int:  # type: ignore[override]
        filled, written, _ = self._survey
        return self._copied - (written - filled) if self._is_mended else filled

    def whole(self) -> Grid:
        if self._whole is None:
            if self.file.path.stat().st_size > MAX_BYTES:
                raise too_large(f"{MAX_BYTES / 1e6:,.0f} MB")
            self._whole = read_text(b"".join(self.file.chunks()), *self._stated)
        return self._whole

    def relation(self, first_row: int) -> str:
        if not (self._survey[2] and self._has_plain_head) and not self._is_mended:
            self.mend("")
        columns = ", ".join(f"c{column}: 'VARCHAR'" for column in range(len(self.types)))
        return (
            f"read_csv({path_literal(self._path)}, columns = {{{columns}}}, skip = {first_row}, "
            f"delim = {literal(self.head.separator or ',')}, quote = '\"', escape = '\"', "
            "header = false, auto_detect = false, strict_mode = true, compression = 'none', "
            "hive_partitioning = false)"
        )

    def has_rows(self, count: int) -> bool:
        return self._is_mended or count == self._survey[1]

    def mend(self, reason: str) -> None:
        """The csv module splits the rows, as for a small file. A last column takes any surplus."""
        if self._is_mended:
            raise InputError(f"The file cannot be read ({reason}). Export it again.")
        announce(self.file.name, "copying it with one whole row on each line, which is slow")
        try:
            self._copy_rows(strict=True)
        except csv.Error:
            self._copy_rows(strict=False)
        self.file.require_unchanged()
        self._is_mended, self.types = True, [*self.types, "text"]

    def _copy_rows(self, *, strict: bool) -> None:
        separator = self.head.separator or ","
        with self._lines() as lines, self._copy() as copy:
            rows = self._squared(split_rows(lines, separator, strict=strict))
            writer = csv.writer(copy, delimiter=separator)
            # The titles are skipped by their lines.
            head = islice(rows, HEAD_ROWS)
            writer.writerows([re.sub("[\r\n]", " ", field) for field in row] for row in head)
            writer.writerows(rows)

    def _squared(self, rows: Iterator[list[str]]) -> Iterator[list[str]]:
        """Each with one field more than the head, as far as the last that has any."""
        width, written = self.head.width, 0
        for number, row in enumerate(rows):
            if not row:
                continue
            if number > written:
                yield from [[""] * (width + 1)] * (number - written)
            if len(row) == width:
                row.append("")
            else:
                row = [*row[:width], *[""] * (width - len(row)), "".join(row[width:])]
            written = number + 1
            yield row
        self._copied = written

    @cached_property
    def _survey(self) -> tuple[int, int, bool]:
        """The lines up to the last with a cell, and to the last with anything; and whether
        DuckDB would split them as the csv module does."""
        if codecs.lookup(self._encoding).name not in ("utf-8", "utf-8-sig"):
            announce(self.file.name, "copying it as UTF-8")
            with self._copy() as copy:
                copy.writelines(codecs.iterdecode(self.file.chunks(), self._encoding))
        separator = (self.head.separator or ",").encode()
        spaced_quote = re.compile(b"(?:^|" + re.escape(separator) + b') +"', re.MULTILINE)
        lines, filled, written, is_plain = 0, 0, 0, True
        for chunk in DiskFile(self._path).chunks():
            lines += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
            if body := len(chunk.rstrip(b"\r\n")):
                written = lines + 1 - chunk.count(b"\n", body)
            if body := len(chunk.rstrip(b"\r\n \x1a" + separator)):
                filled = lines + 1 - chunk.count(b"\n", body)
            is_plain &= b"\0" not in chunk and not _has_bare_returns(chunk)
            is_plain &= not (b'"' in chunk and b' "' in chunk and spaced_quote.search(chunk))
        return filled, written, is_plain

    def _lines(self) -> TextIO:
        return self.file.path.open(encoding=self._encoding, newline="")

    @contextmanager
    def _copy(self) -> Iterator[TextIO]:
        """It takes the file's place, and is removed with this object."""
        try:
            self._folder = TemporaryDirectory(prefix="rjres-")
            self._path = Path(self._folder.name, "copy.csv")
            with self._path.open("w", encoding="utf-8", newline="") as copy:
                yield copy
        except OSError as error:
            raise RunError(
                f"A copy of {self.file.name} cannot be written in {gettempdir()}: "
                f"{error.strerror}. Set TMPDIR to a folder with room for it."
            ) from None


def _has_bare_returns(chunk: bytes) -> bool:
    if b"\r" not in chunk:
        return False
    codes = np.frombuffer(chunk, np.uint8)
    return bool(((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any())
