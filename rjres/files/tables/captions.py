"""What a table's titles, headings and layout say about its amounts."""

import re
from dataclasses import dataclass

import numpy as np

from rjres.files.formats.grid import text_of
from rjres.files.labels.label_runs import as_run
from rjres.files.labels.layout_words import (
    BALANCE_SHEET,
    BEST_ESTIMATES,
    CURRENT_ESTIMATE,
    ESTIMATE,
    INCURRED_WITH_IBNR,
    RESERVE_RUN_OFF,
    RESERVES,
    ULTIMATES,
)
from rjres.files.labels.vocabulary import ORIGIN, PAID, PREMIUM, says
from rjres.files.labels.worded_ages import worded_age
from rjres.files.source import TriangleSource
from rjres.files.tables.long.search import LongTable
from rjres.files.tables.titles import is_text, template_basis, titles
from rjres.files.tables.wide.orientation import is_transposed, sides_of
from rjres.files.tables.wide.premiums import premium_heading
from rjres.files.tables.wide.table import WideTable

_FOOTER_LINES = 4
"""Room for a blank line, the current estimate, the payments and the liability."""
_LEVEL = (0.5, 2.5)
"""An estimate ends within these multiples of its first. An underwriting year's doubles at once."""
_OFTEN, _HARDLY = 0.15, 0.05
"""Estimates fall in this share of their steps, or move by less than this. Payments only grow."""


@dataclass(frozen=True)
class Captions:
    """What is printed round a table, and what its layout implies."""

    titles: tuple[str, ...]
    """Nearest first."""
    origin_heading: str = ""
    """The text that names the origins. For S.19.01 it is the basis that Z0020 states."""
    premium_heading: str | None = None
    """A value for the key `premium` that finds the table's premiums."""
    is_percent: bool = False
    """Whether the cells are text such as 16.2%, which is read as 0.162."""
    holds_estimates: bool = False
    """Whether the amounts are past estimates of ultimates or provisions, and so are not claims."""
    by_balance_sheet_year: bool = False
    """Whether each origin is a year-end reserve for all earlier years, so that origins overlap."""


def captions(table: LongTable | WideTable, source: TriangleSource | None = None) -> Captions:
    """`source` may say which way round a wide table is."""
    lines = tuple(titles(table))
    if isinstance(table, LongTable):
        premium = next((heading for heading in table.headings if says(heading, PREMIUM)), None)
        heading = (source and source.origin) or table.headings[table.origins[0]]
        return Captions(lines, heading, premium, by_balance_sheet_year=says(heading, BALANCE_SHEET))
    sides = sides_of(table)
    transposed = is_transposed(sides, source or TriangleSource(path="-"))
    heading = sides.headings[transposed]
    if transposed and says(sides.headings[0], ORIGIN):
        heading = f"{sides.headings[0]} {heading}".strip()
    return Captions(
        lines,
        template_basis(table) or heading,
        premium_heading(table, transposed=transposed),
        table.is_percent,
        holds_estimates(table, transposed=transposed),
        is_by_balance_sheet_year(table, transposed=transposed),
    )


def holds_estimates(table: WideTable, *, transposed: bool) -> bool:
    """The nearest title that says either way decides, and otherwise the rows underneath."""
    is_disclosure = _first_age(table, transposed=transposed) is not None
    for title in titles(table):
        if says(title, BEST_ESTIMATES):
            return True
        if says(title, PAID):
            return False
        if says(title, INCURRED_WITH_IBNR):
            return True
        if says(title, ULTIMATES):
            is_plain = is_disclosure and says(title, ESTIMATE)
            return is_plain or _is_level(table, transposed=transposed)
    footers = _other_labels(table, transposed=transposed)[1]
    if not is_disclosure:
        return False
    has_paid_row = any(says(label, PAID) for label in footers)
    return any(says(label, CURRENT_ESTIMATE) for label in footers) or (
        has_paid_row and _is_level(table, transposed=transposed)
    )


def is_by_balance_sheet_year(table: WideTable, *, transposed: bool) -> bool:
    """Such a table opens with each year end's reserve, and has no payments in the year itself."""
    headings = sides_of(table).headings
    ages = table.side_labels if transposed else table.top_labels
    run = as_run(ages, range(len(ages)))
    if (run and run.is_dated) or any(map(_names_origins, headings)):
        return False
    first = _first_age(table, transposed=transposed)
    if says(headings[transposed], BALANCE_SHEET) or first is None:
        return says(headings[transposed], BALANCE_SHEET)
    before, after = _other_labels(table, transposed=transposed)
    opens_with_reserve = any(says(label, RESERVES) for label in before)
    moves = np.abs(table.rough_values.T if transposed else table.rough_values) > 0
    if opens_with_reserve and (first > 0 or not moves[:, 0].any()):
        return True
    texts = [*titles(table), *before, *after, *map(text_of, ages)]
    if any(map(_names_origins, texts)):
        return False
    return (
        any(says(text, BALANCE_SHEET) for text in texts)
        or (opens_with_reserve and any(says(text, RESERVE_RUN_OFF) for text in texts))
        or (first > 0 and not moves.any(axis=1).all())
    )


def shows_outflows(table: WideTable, *, transposed: bool) -> bool:
    """Whether it is an annual report's table of payments, all printed as negative amounts."""
    values = table.rough_values
    return (
        bool((values < 0).any() and not (values > 0).any())
        and _first_age(table, transposed=transposed) is not None
        and any(says(title, PAID) for title in titles(table))
    )


def _names_origins(text: str) -> bool:
    return says(re.sub(r"(?i)origin(?:al|ari|el)\w*", "", text), ORIGIN)


def _first_age(table: WideTable, *, transposed: bool) -> int | None:
    """Where the ages are "One year later" and so on, the number of the first."""
    ages = [worded_age(cell) for cell in (table.side_labels if transposed else table.top_labels)]
    return min(age.number for age in ages if age) if ages and all(ages) else None


def _other_labels(table: WideTable, *, transposed: bool) -> tuple[list[str], list[str]]:
    """The labels that stand in line with the ages, before them and after them."""
    grid, header, side = table.grid, table.header_row, table.label_column
    if header is None or side is None:
        return [], []
    own, start = (table.rows, header) if transposed else (table.columns, side)
    spans = range(start + 1, own[0]), range(own[-1] + 1, own[-1] + 1 + _FOOTER_LINES)
    before, after = (
        [grid.at(line, side) if transposed else grid.at(header, line) for line in span]
        for span in spans
    )
    return [text_of(c) for c in before if is_text(c)], [text_of(c) for c in after if is_text(c)]


def _is_level(table: WideTable, *, transposed: bool) -> bool:
    values = np.abs(table.rough_values.T if transposed else table.rough_values)
    rows = [row[row > 0] for row in values if (row > 0).sum() > 1]
    if not rows:
        return False
    growth = sum(row[-1] for row in rows) / sum(row[0] for row in rows)
    falls = np.mean(np.concatenate([np.diff(row) for row in rows]) < 0)
    return bool(_LEVEL[0] < growth < _LEVEL[1] and (falls >= _OFTEN or abs(growth - 1) < _HARDLY))
