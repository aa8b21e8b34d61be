"""The working pages in the layout of the reporting templates.

Rows and columns that are not in use are hidden and notes follow their table, so that each code
keeps its cell from run to run.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from rjres.reports import document as doc
from rjres.reports.document import Block, Cell, Column, Row, Text
from rjres.reports.document.paper import POINTS_PER_PIXEL, fits_across, width_of
from rjres.reports.document.units import DisplayUnit, decimals_for
from rjres.reports.measures import SCALES
from rjres.reports.templates import Template, currency_templates, templates
from rjres.reports.templates.provisions import COUNT_ROWS
from rjres.reports.totals import Close

_NOTICE = (
    "A working sheet, not an XBRL filing. It takes the triangles to be gross paid claims. A "
    "yellow cell is one that this run cannot fill, and a grey one is closed in the template. "
    "Rows and columns that are not in use are hidden."
)
_UK = "The layout is EIOPA's. A UK firm files IR.17.01, IR.18.01 and IR.19.01, which may differ."
_UNDISCOUNTED = (
    "Where the spec gives no discount curve, the figures headed discounted are undiscounted."
)
_TITLES = {
    "S.17.01": "Non-life technical provisions",
    "S.18.01": "Projection of future cash flows",
    "S.19.01": "Non-life insurance claims",
}
_FULL_WIDTH, _MOST_ADDED = 830, 8
"""Narrow columns are widened to this many pixels in all, by at most this many characters each.
That width prints at about 85%, where a line's three blocks share a page."""


def template_pages(close: Close) -> Iterator[doc.Page]:
    """A page for each template, and one that is not printed for S.19.01's split by currency."""
    found = sorted(templates(close), key=lambda template: template.code)
    for _, tables in groupby(found, key=lambda template: template.code):
        yield _page(close, list(tables))
    if split := list(currency_templates(close)):
        title = "S.19.01  The large lines in their own currencies"
        page = _page(close, split)
        yield replace(page, name="S.19.01 by currency", title=title, about="", printed=False)


def _page(close: Close, tables: Sequence[Template]) -> doc.Page:
    """It is printed only if it holds a table."""
    code, printed = tables[0].code, bool(tables[0].rows)
    size = max((close.sizes[segment.name] for segment in close.paid), default=0)
    unit, turned = _fitted(tables, DisplayUnit(decimals_for(size), given=close.thousands))
    british = any(s.solvency and s.solvency.regime == "uk" for s in close.provided)
    blocks: list[Block] = [
        Text(f"{_NOTICE} {_UK}" if british else _NOTICE, "quiet"),
        Text("" if close.discounted or code == "S.18.01" else _UNDISCOUNTED, "strong"),
        doc.Gap(),
    ]
    for _, alike in groupby(tables, key=lambda table: (table.scope, *table.rows)):
        used = _rows_in_use(together := list(alike))
        blocks.append(doc.Section("", [b for t in together for b in _blocks(t, used, unit)]))
    page = doc.Page(code, f"{code}  {_TITLES[code]}", blocks, "form", _TITLES[code], unit=unit)
    widths, frozen = _widths(tables, unit, turned), 2 if printed else None
    return replace(page, widths=widths, frozen=frozen, turned=turned, printed=printed)


def _fitted(tables: Sequence[Template], unit: DisplayUnit) -> tuple[DisplayUnit, bool]:
    """The unit in which the sheet prints across one page, and whether its headings are turned."""
    for thousands in range(4):
        scaled = replace(unit, thousands=thousands, decimals=0) if thousands else unit
        for turned in (False, True) if tables[0].code == "S.17.01" else (False,):
            if fits_across(sum(7 * w + 5 for w in _widths(tables, scaled, turned) if w)):
                return scaled, turned
    return scaled, turned


def _widths(tables: Sequence[Template], unit: DisplayUnit, turned: bool) -> list[float]:
    """In characters: just enough for the labels, the codes and each column's figures."""
    points: dict[int, float] = {}
    used = {0, 1}
    for table in tables:
        places = {code: place for place, code in enumerate(table.columns, 2)}
        needs = [(0, width_of(label, 9)) for label in table.rows.values()]
        needs += [(place, width_of("C0000", 9)) for place in (1, *places.values())]
        needs += [
            (places[code], width_of(word, 9, bold=True))
            for code, label in table.columns.items()
            for word in label.split()
            if not turned
        ]
        needs += [(places[c], width_of(unit(value), 9)) for (_, c), value in table.values.items()]
        for place, need in needs:
            points[place] = max(points.get(place, 0), need)
        used |= {places[code] for _, code in table.values}
        if table.code == "S.18.01" or not any(other.values for other in tables):
            used |= set(places.values())
    widths = [
        ((need + 4) / POINTS_PER_PIXEL - 5) / 7 if place in used else 0
        for place, need in sorted(points.items())
    ]
    if len(used) == 2:
        return [40.0, 70.0]
    spare = max(_FULL_WIDTH - sum(7 * width + 5 for width in widths if width), 0) / 7
    share = min(spare / (len(used) - 2), _MOST_ADDED)
    return [width + share if width and place > 1 else width for place, width in enumerate(widths)]


def _rows_in_use(tables: Sequence[Template]) -> set[str]:
    rows = list(tables[0].rows)
    if tables[0].code == "S.17.01":
        return set(rows)
    if tables[0].code == "S.18.01":
        last = max((rows.index(row) for (row, _), v in tables[0].values.items() if v), default=0)
        return set(rows[: last + 1])
    filled = (rows.index(row) for table in tables for row, _ in table.values)
    return set(rows[min(filled, default=0) :])


def _blocks(template: Template, in_use: set[str], unit: DisplayUnit) -> Iterator[Block]:
    scale = f"Shown in {SCALES[unit.thousands + unit.given]}" if unit.thousands else ""
    yield doc.Heading(". ".join(filter(None, (template.title, template.scope, scale))))
    notes = list(template.remarks)
    if template.code == "S.17.01" and notes:
        yield Text(notes.pop(0))
    yield from (Text(gap, "alarm") for gap in template.gaps)

    def cell(row: str, column: str) -> Cell:
        if (value := template.values.get((row, column))) is None:
            return Cell(None, "closed" if (row, column) in template.closed else "unknown")
        counts = template.code == "S.17.01" and row in COUNT_ROWS
        return Cell(value, kind="plain" if counts else None)

    if template.rows:
        codes = [code if code.startswith("C") else None for code in template.columns]
        rows = [Row([Cell(None, "void")] * 2 + codes, "codes")]
        for row, label in template.rows.items():
            cells = (cell(row, column) for column in template.columns)
            rows.append(Row([label, row, *cells], "plain" if row in in_use else "hidden"))
        columns = [Column("", "text")] * 2 + [Column(each) for each in template.columns.values()]
        yield doc.Table(
            columns, rows, header=bool(template.values), main=template.code != "S.19.01"
        )
    yield Text((*notes, *(f"Caution: {caution}" for caution in template.cautions), ""))
