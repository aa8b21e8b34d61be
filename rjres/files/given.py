"""What a Python program gives in place of a file: a pandas or Polars frame, or a `Triangle`.

Frames are known by their methods, so neither library is imported.
"""

import hashlib
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from rjres.errors import InputError
from rjres.files.assembly.assemble import assemble
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.locators import Locator
from rjres.files.meaning.clues import Clue
from rjres.files.meaning.contents import Wording, contents_of
from rjres.files.memory_table import MemoryTable
from rjres.files.purpose import Purpose
from rjres.files.reading import Reading
from rjres.files.source import TriangleSource
from rjres.triangle import Triangle

_GRAIN_KEYS = ("grain", "development_grain", "year_end")
_TRIANGLE_KEYS = {"path", "basis", "measure", "origin_basis", "last_origin", *_GRAIN_KEYS}


class GivenTriangle:
    """A triangle that has been read already, so that no label or basis is left to find."""

    def __init__(self, triangle: Triangle) -> None:
        if not (triangle.observed.any() and np.isfinite(triangle.increments).all()):
            raise InputError("The Triangle has no observed cell, or an amount that is not finite.")
        if triangle.excluded.any():
            raise InputError("The Triangle has excluded cells. Name them under exclude instead.")
        self._triangle = triangle
        labels = triangle.origins, triangle.developments, triangle.calendar
        arrays = triangle.increments, triangle.observed, triangle.lumped, triangle.premium
        text = repr((labels, [each if each is None else each.tolist() for each in arrays]))
        self.sha256 = hashlib.sha256(text.encode()).hexdigest()

    def grids(self, source: TriangleSource) -> Any:
        raise InputError("A Triangle is no table of this kind. Give a data frame, or a file.")

    def reading(
        self, source: TriangleSource, where: Locator, day: date | None, purpose: Purpose
    ) -> Reading:
        """Dated, run to the valuation date and added up, as a file's triangle would be."""
        stray = sorted(source.model_dump(exclude_defaults=True).keys() - _TRIANGLE_KEYS)
        if stray or source.basis == "cumulative":
            raise InputError(
                f"A Triangle has been read already, so {(*stray, 'basis')[0]} does not apply. "
                "Give that key to read_triangle."
            )
        given = self._triangle
        raw = RawTriangle(
            given.origins,
            given.developments,
            given.calendar,
            np.where(given.observed, given.increments, np.nan),
            absent=np.zeros_like(given.observed),
            dashes=np.zeros_like(given.observed),
            premium=given.premium,
            table_diagonal=int(given.diagonals[given.observed].max()),
            is_settled=True,
        )
        keys = source.model_copy(update={"gaps": "lumped" if given.lumped.any() else "missing"})
        as_given = keys.model_copy(update=dict.fromkeys((*_GRAIN_KEYS, "last_origin")))
        if not np.array_equal(
            assemble(raw, "incremental", as_given, None).triangle.used, given.used
        ):
            raise InputError("Each lumped cell of a Triangle must follow a gap, and each gap one.")
        built = assemble(raw, "incremental", keys, day, purpose)
        unnamed = (Clue("", "file"),)
        contents = contents_of(Wording(unnamed, unnamed), raw, "incremental", source)
        return Reading(
            name=None,
            triangle=built.triangle,
            path=where,
            sha256=self.sha256,
            location=where.name,
            basis="incremental",
            remarks=built.notes,
            measure=contents.finding.measure,
            origin_basis=contents.origin_basis,
            earned_share=built.earned_share if contents.origin_basis == "accident" else None,
            meaning=contents.in_words("incremental", built.triangle.calendar.origin_months),
            contents=contents,
        )


Given = MemoryTable | GivenTriangle


def is_data(value: object) -> bool:
    """Whether it is a frame or a `Triangle`."""
    kind = type(value)
    is_frame = hasattr(kind, "itertuples") or hasattr(kind, "iter_rows")
    return isinstance(value, Triangle) or (is_frame and hasattr(kind, "columns"))


def as_given(data: Any) -> Given:
    """Raises InputError for anything but a frame or a `Triangle`."""
    if not is_data(data):
        remedy = " Give a file as path." if isinstance(data, str | Path) else ""
        raise InputError(
            f"expected a pandas or Polars DataFrame or a Triangle, not {type(data).__name__}."
            f"{remedy}"
        )
    if isinstance(data, Triangle):
        return GivenTriangle(data)
    if hasattr(type(data), "iter_rows"):
        return MemoryTable(data.columns, data.iter_rows())
    return _from_pandas(data)


def _from_pandas(frame: Any) -> MemoryTable:
    headings = list(frame.columns)
    if frame.columns.nlevels > 1:
        # A pivot puts the name of its values over the ages.
        if len({heading[:-1] for heading in headings}) > 1:
            raise InputError("The frame's columns have several levels. Pick one measure's.")
        headings = [heading[-1] for heading in headings]
    rows = frame.itertuples(index=False, name=None)
    if not _has_labels(frame.index, headings):
        return MemoryTable(headings, rows)
    levels = [n for n, name in enumerate(frame.index.names) if name is None or name not in headings]
    labels = [frame.index.get_level_values(n) for n in levels]
    names = [each.name or ("origin" if len(levels) == 1 else "") for each in labels]
    labelled = ((*row[:-1], *row[-1]) for row in zip(*labels, rows, strict=True))
    return MemoryTable([*names, *headings], labelled)


def _has_labels(index: Any, headings: list[Any]) -> bool:
    """An index of plain numbers counts the rows, unless no column could hold the origins."""
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        return True
    are_ages = [any(map(str.isdigit, str(heading))) for heading in headings]
    are_years = len(index) > 0 and 1900 <= index.min() <= index.max() <= 2200
    # A column of premiums may stand among the ages.
    return all(are_ages) or (are_years and 2 * sum(are_ages) > len(headings))
