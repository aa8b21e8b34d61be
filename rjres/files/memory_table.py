"""Rows from a database or a data frame, which read as the same rows in a CSV file would."""

import hashlib
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, time
from decimal import Decimal
from itertools import chain
from numbers import Integral, Real

import numpy as np

from rjres.errors import InputError
from rjres.files.formats.grid import Cell, Grid, build_grid, text_of
from rjres.files.source import TriangleSource, setting

_MISSING = ("NoneType", "NAType", "NaTType")
"""The classes of a null, by name, as pandas may not be imported."""
_WHOLE_IN_A_FLOAT = 2**53


class MemoryTable:
    """It stands where an `InputFile` does. Its `sha256` ignores the order of the rows."""

    def __init__(
        self,
        headings: Sequence[object],
        rows: Iterable[Iterable[object]],
        *,
        is_ordered: bool = True,
        notes: tuple[str, ...] = (),
    ) -> None:
        grid = build_grid(list(map(_cell, row)) for row in chain([headings], rows))
        if grid.height < 2:
            raise InputError("It has no rows. Check its conditions.")
        self.sha256 = _hash(grid)
        self.is_ordered = is_ordered
        """Whether the rows would come in the same order another time."""
        self._grid = replace(grid, separator=",", notes=notes)

    def grids(self, source: TriangleSource) -> list[Grid]:
        for key in ("sheet", "separator", "encoding"):
            if getattr(source, key) is not None:
                raise InputError(f"It is no file, so {setting(key)} does not apply. Remove it.")
        return [self._grid]

    @contextmanager
    def quoting_rows(self) -> Iterator[None]:
        """Add the row that an error names by its line, as there is no file to look it up in."""
        try:
            yield
        except InputError as error:
            match = re.search(r"\b[Ll]ine (\d+)", str(error))
            if match and 1 < (line := int(match[1])) <= self._grid.height:
                cells = (text_of(self._grid.at(line - 1, n)) for n in range(self._grid.width))
                row = f"Counting the headings, line {line} is: {', '.join(cells):.300}"
                error.args = (f"{error} {row}",)
            raise


def _cell(value: object) -> Cell:
    """Whole numbers are text, so that a long claim number keeps every digit. Others are floats,
    so that no decimal mark can be misread."""
    if type(value) is str:
        return value
    if type(value) in (int, date):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, float | Decimal | Real):
        number = float(value)
        if not math.isfinite(number):
            return "" if math.isnan(number) else str(number)
        is_exact = abs(number) < _WHOLE_IN_A_FLOAT or isinstance(value, Decimal | Integral)
        return str(int(value)) if number.is_integer() and is_exact else number  # type: ignore[call-overload]
    if type(value).__name__ in _MISSING:
        return ""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d}" if value.time() == time() else f"{value:%Y-%m-%d %H:%M:%S}"
    return value.hex() if isinstance(value, bytes | memoryview) else str(value)


def _hash(grid: Grid) -> str:
    """Of the distinct texts, sorted, and of the rows as places among them, sorted too."""
    texts = list(map(str, grid.cells))
    distinct = sorted(set(texts))
    rank_of = {text: rank for rank, text in enumerate(distinct)}
    ranks = np.array([rank_of[text] for text in texts], dtype="<i4")[grid.codes]
    digest = hashlib.sha256(json.dumps([grid.width, *distinct]).encode())
    digest.update(ranks[0].tobytes())
    digest.update(ranks[1:][np.lexsort(ranks[1:].T)].tobytes())
    return digest.hexdigest()
