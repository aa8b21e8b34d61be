"""CSV and other text: the encoding, the separator, and the grid."""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from rjres.errors import InputError
from rjres.files.formats.amounts import is_amount, is_blank, is_percent
from rjres.files.formats.grid import Grid, build_grid, require_table_size
from rjres.files.labels.label_runs import run_across
from rjres.files.labels.template_codes import is_code, without_row_codes
from rjres.files.source import setting
from rjres.triangle.periods import parse_period

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SEPARATORS = (",", ";", "\t", "|", " ")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_WORD = re.compile(r'"[^"]*"|[^ \t\r\n]+')
_SAMPLE_LINES = 60
"""Enough to get past any titles, and see the separator at work."""
_SAMPLE_LINE_LENGTH = 600
"""Characters, which is a few dozen fields."""
_MOST_ALIGNED_LINES = 1000
"""Text set in columns is a printed triangle. Anything longer is a list, split at its spaces."""


def read_text(data: bytes, encoding: str | None, separator: str | None) -> Grid:
    """The encoding and the separator are found where they are not given."""
    encoding, notes = encoding_of(lambda: [data], encoding)
    require_table_size(data.count(b"\n") if encoding.startswith(("utf-8", "cp")) else 0)
    sample = list(islice(_lines(data, encoding), _SAMPLE_LINES))
    _require_table_text("".join(sample))
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', sample[0], re.IGNORECASE)
    separator = _separator(separator or (declared[1] if declared else None), sample)

    def lines() -> Iterable[str]:
        # The declaration stays as an empty line, so that rows keep the numbers of their lines.
        rest = _lines(data, encoding)
        return chain(["\n"], islice(rest, 1, None)) if declared else rest

    if separator == " ":
        grid = build_grid(_spaced_rows(lines()))
    else:
        try:
            grid = build_grid(split_rows(lines(), separator, strict=True))
        except csv.Error:
            grid = build_grid(split_rows(lines(), separator, strict=False))
    if separator == "\t" and (closed := _closed_up(grid)):
        grid, notes = closed, (*notes, "Several tabs in a row are taken as one separator.")
    if _has_row_names(grid):
        top = int(grid.codes[:_SAMPLE_LINES].any(axis=1).argmax())
        grid.codes[top] = np.roll(grid.codes[top], 1)
        notes += (
            "The header is one field short, so the first field of each line is taken as a row "
            "name, as R writes them.",
        )
    return replace(grid, separator=separator, notes=notes)


def _closed_up(grid: Grid) -> Grid | None:
    """Tabs may pad fields to line up. Every line then has as many fields, in varying places."""
    filled = grid.codes > 0
    rows = np.count_nonzero(filled, axis=1) > 1
    counts = np.unique(np.count_nonzero(filled[rows], axis=1))
    if len(counts) != 1 or rows.sum() < 4 or counts[0] == filled[rows].any(axis=0).sum():
        return None
    codes = np.zeros((grid.height, counts[0]), dtype=np.int32)
    codes[rows] = grid.codes[rows][filled[rows]].reshape(-1, counts[0])
    codes[~rows, 0] = grid.codes[~rows].max(axis=1)
    return replace(grid, codes=codes)


def _has_row_names(grid: Grid) -> bool:
    """R's write.table leaves out the heading of its row names, so the others stand one early.

    A header of ages, with no corner, is left to the search for wide tables.
    """
    filled = grid.codes[:_SAMPLE_LINES] > 0
    rows = np.flatnonzero(filled.any(axis=1))
    if len(rows) < 3 or grid.width < 4:
        return False
    top, first = rows[:2]
    headings = [grid.at(top, column) for column in range(grid.width - 1)]
    if not filled[top, :-1].all() or filled[top, -1] or not filled[first, -1]:
        return False
    if any(run_across(grid, top, column) for column in range(3)) or any(map(is_amount, headings)):
        return False
    body = grid.codes[first:][grid.codes[first:].any(axis=1)]
    # Row names are all there, and all different. Lines that end in a stray field are neither.
    are_names = body[:, 0].all() and len(np.unique(body[:, 0])) == len(body)
    return bool(are_names and 2 * np.count_nonzero(body[:, -1]) > len(body))


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")


def encoding_of(
    chunks: Callable[[], Iterable[bytes]], stated: str | None
) -> tuple[str, tuple[str, ...]]:
    """With notes. `chunks` gives the file afresh, in pieces that end with its lines."""
    start = next(iter(chunks()), b"")[:200]
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if encoding := stated or marked or _unmarked_utf16(start):
        try:
            _lines(b"", encoding)
            deque(codecs.iterdecode(chunks(), encoding), maxlen=0)
        except (LookupError, ValueError) as error:
            raise InputError(
                f"The file cannot be read as {encoding} ({error}). Save it again as UTF-8, or "
                f"set {setting('encoding')} to the right name, such as cp1250."
            ) from None
        return encoding, ()
    if _decodes(chunks(), "utf-8"):
        return "utf-8", ()
    _require_one_encoding(chunks())
    note = (
        "The file is not Unicode, and is read as Western European. If its accented letters come "
        f"out wrong, set {setting('encoding')}."
    )
    return ("cp1252" if _decodes(chunks(), "cp1252") else "latin-1"), (note,)


def _require_one_encoding(chunks: Iterable[bytes]) -> None:
    """Read as Windows-1252, a UTF-8 file with one stray byte would spell its names two ways."""
    strays, letters, line = 0, 0, 1
    for text in codecs.iterdecode(chunks, "utf-8", errors="replace"):
        line += 0 if strays else text.partition("\ufffd")[0].count("\n")
        strays += text.count("\ufffd")
        letters += len(text) - len(text.encode("ascii", errors="ignore"))
    if letters > 4 * strays:
        raise InputError(
            f"The file is UTF-8, but line {line} is not. Retype that line, or set "
            f"{setting('encoding')}."
        )


def _decodes(chunks: Iterable[bytes], encoding: str) -> bool:
    try:
        unlike_ascii = (chunk for chunk in chunks if not chunk.isascii())
        deque(codecs.iterdecode(unlike_ascii, encoding), maxlen=0)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 4 or min(even, odd) > len(head) / 20:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _require_table_text(sample: str) -> None:
    if not sample:
        raise InputError("The file is empty.")
    if "\0" in sample or sample.startswith("%PDF"):
        raise InputError("The file is neither text nor a workbook. Save it as CSV or xlsx.")
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta)", sample, re.IGNORECASE):
        raise InputError("The file is a web page or XML. Open it, and save it as CSV or xlsx.")


def _separator(stated: str | None, sample: list[str]) -> str:
    if stated is None:
        return _likeliest_separator([line[:_SAMPLE_LINE_LENGTH] for line in sample])
    separator = _SEPARATOR_NAMES.get(stated.lower(), stated)
    if len(separator) != 1 or separator in '"\r\n\0':
        raise InputError(f"The separator must be one character, tab or space, not '{stated}'.")
    return separator


def _likeliest_separator(lines: list[str]) -> str:
    scores = {separator: _legible_characters(lines, separator) for separator in _SEPARATORS}
    # Splitting at spaces splits at tabs too, and finds numbers inside labels such as Q3 2019.
    if 2 * max(scores["\t"], scores[";"], scores["|"]) >= scores[" "]:
        del scores[" "]
    return max(scores, key=scores.__getitem__)


def _legible_characters(lines: list[str], separator: str) -> int:
    """How much of the text falls into amounts and periods when it is split in this way."""
    total = 0
    for line in lines:
        row = (
            _words(line)
            if separator == " "
            else next(split_rows([line], separator, strict=False), [])
        )
        cells = [cell.strip() for cell in row] if len(row) > 1 else []
        # In `2019, 1, 100` the commas are no decimal marks, and must not speak for the space.
        total += sum(len(cell.rstrip(",")) for cell in cells if _is_legible(cell))
    return total


def _is_legible(cell: str) -> bool:
    if is_amount(cell) or is_blank(cell) or is_percent(cell) or is_code(cell):
        return True
    return not re.search(r"[,;|\t]|(^| )\d+ +\d+( |$)", cell) and parse_period(cell) is not None


def split_rows(lines: Iterable[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    """Raises `csv.Error` only for text after a closing quote, which the lenient pass accepts."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    last_whole_line = 0
    try:
        for row in reader:
            last_whole_line = reader.line_num
            yield row
    except csv.Error as error:
        if "expected after" in str(error) and reader.line_num == last_whole_line + 1:
            raise
        raise InputError(
            f"Line {last_whole_line + 1} has a quotation mark that is never closed, or a field "
            "of more than 131,072 characters. Correct the line."
        ) from None


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _spaced_rows(lines: Iterable[str]) -> Iterable[list[str]]:
    rest = iter(lines)
    head = [line.rstrip().expandtabs() for line in islice(rest, _MOST_ALIGNED_LINES)]
    aligned = _aligned_rows(head) if len(head) < _MOST_ALIGNED_LINES else None
    rows = aligned or map(_words, chain(head, rest))
    return without_row_codes(list(rows)) if any(map(is_code, _words(" ".join(head)))) else rows


def _aligned_rows(lines: list[str]) -> list[list[str]] | None:
    """Cut text that is set in columns at its gutters, so that a blank cell keeps its place."""
    numeric = [line for line in lines if _is_mostly_amounts(_words(line))]
    if not numeric or len(lines) * max(map(len, lines)) > 10_000_000:
        return None
    inked = np.zeros(max(map(len, numeric)) + 1, dtype=np.int8)
    for line in numeric:
        for word in _WORD.finditer(line):
            inked[word.start() : word.end()] = 1
    ends = np.flatnonzero(np.diff(inked) < 0) + 1
    rows = []
    for line in lines:
        words = list(_WORD.finditer(line))
        columns = np.searchsorted(ends, [word.start() for word in words], side="right")
        if line in numeric and len(set(columns)) < len(words):
            return None
        row = [""] * (len(ends) + 1)
        for column, text in zip(columns, _words(line), strict=True):
            row[column] = text
        rows.append(row if line in numeric else _words(line))
    return rows if len(ends) <= 1 + max(len(_words(line)) for line in lines) else None


def _is_mostly_amounts(words: list[str]) -> bool:
    return 2 * sum(is_amount(w) or is_blank(w) or is_percent(w) for w in words) >= max(
        len(words), 1
    )
