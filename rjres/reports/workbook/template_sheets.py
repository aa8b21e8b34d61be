"""The working sheets in the layout of the reporting templates.

Rows and columns that are not in use are hidden and notes follow their table, so that each code
keeps its cell from run to run.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from rjres.reports.measures import SCALES
from rjres.reports.templates import Template, templates
from rjres.reports.terminal import decimals_for
from rjres.reports.totals import Close, size_of
from rjres.reports.workbook.printing import fits_across
from rjres.reports.workbook.sheets import GREY, NAVY, RED, Book, Sheet
from rjres.reports.workbook.text_width import POINTS_PER_PIXEL, lines_of, width_of
from rjres.reports.workbook.units import DisplayUnit

_NOTICE = (
    "A working sheet, not an XBRL filing. It takes the triangles to be gross paid claims. A "
    "yellow cell is one that this run cannot fill, and a grey one is closed in the template. "
    "Rows and columns that are not in use are hidden."
)
_TITLES = {
    "S.17.01": "Non-life technical provisions",
    "S.18.01": "Projection of future cash flows",
    "S.19.01": "Non-life insurance claims",
}
_COUNT = ("S.17.01", "R0360")
"""The one row that holds no amounts."""
_BORDER = {"border": 1, "border_color": "#BFBFBF"}
_ROW_HEIGHT, _TURNED_HEIGHT = 12, 105
"""In points: the least for type of 9, and enough for the longest line's name on end."""
_FULL_WIDTH, _MOST_ADDED = 830, 8
"""Narrow columns are widened to this many pixels in all, by at most this many characters each.
That width prints at about 85%, where a line's three blocks share a page."""


def template_sheets(book: Book, close: Close) -> list[Sheet]:
    """Write a sheet for each template, and give those that hold a table and so are printed."""
    found, sheets = templates(close.run), []
    size = max((close.rate(segment) * size_of(segment) for segment in close.paid), default=0)
    for code, title in _TITLES.items():
        if not (tables := [template for template in found if template.code == code]):
            continue
        unit, turned = _fitted(tables, DisplayUnit(0, decimals_for(size), None, close.thousands))
        widths = _widths(tables, unit, turned)
        sheet = book.sheet(code, f"{code}  {title}", widths)
        sheet.labels, sheet.apart = 2, not tables[0].rows
        sheet.note(_NOTICE, font_color="#595959")
        if not close.discounted and code != "S.18.01":
            sheet.note(
                "Where the spec gives no discount curve, the figures headed discounted are "
                "undiscounted.",
                bold=True,
            )
        sheet.heights[sheet.row] = 4.5
        sheet.row += 1
        for _, group in groupby(tables, key=lambda table: (table.scope, *table.rows)):
            together = list(group)
            sheet.groups.add(sheet.row)
            for template in together:
                _draw(sheet, template, _rows_in_use(together), unit, turned)
        if code == "S.19.01":
            sheet.page.freeze_panes(0, 2)
        sheets += [] if sheet.apart else [sheet]
    return sheets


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
        ((need + 4) / POINTS_PER_PIXEL - 5) / 7 * (place in used)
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


def _draw(
    sheet: Sheet, template: Template, in_use: set[str], unit: DisplayUnit, turned: bool
) -> None:
    if template.values:
        sheet.blocks.add(sheet.row)
    heading = f"{template.title}. {template.scope}" if template.scope else template.title
    if unit.thousands:
        heading += f". Shown in {SCALES[unit.thousands + unit.given]}"
    sheet.note(heading, bold=True, font_color=NAVY)
    notes = list(template.remarks)
    if template.code == "S.17.01" and notes:
        sheet.note(notes.pop(0))
    for gap in template.gaps:
        sheet.note(gap, bold=True, font_color=RED)
    if template.rows:
        _table(sheet, template, in_use if template.values else set(), unit, turned)
    sheet.note(*notes, *(f"Caution: {caution}" for caution in template.cautions), "")


def _table(
    sheet: Sheet, template: Template, in_use: set[str], unit: DisplayUnit, turned: bool
) -> None:
    book, top = sheet.book, sheet.row
    head = book.style(
        bold=True,
        font_color="white",
        bg_color=NAVY,
        text_wrap=True,
        valign="top",
        align="center",
        rotation=90 * turned,
    )
    labels = ["", "", *template.columns.values()]
    for place, label in enumerate(labels):
        sheet.write(place, label, head)
    lines = (
        lines_of(label, 7 * sheet.widths[place] + 5, 9, bold=True)
        for place, label in enumerate(labels)
        if sheet.widths[place]
    )
    height = _TURNED_HEIGHT if turned else 11.25 * max(lines) + 1.5
    sheet.heights |= {top: height * bool(in_use), top + 1: _ROW_HEIGHT * bool(in_use)}
    sheet.row += 1
    code = book.style(font_color="#595959", align="center", **_BORDER)
    for place, column in enumerate(template.columns, 2):
        sheet.write(place, column if column.startswith("C") else None, code)
    sheet.row += 1
    if template.code != "S.19.01":
        sheet.page.freeze_panes(sheet.row, 2)
    closed, unknown = (book.style(bg_color=colour, **_BORDER) for colour in (GREY, "#FFF9E5"))
    for row, label in template.rows.items():
        figure = book.style(
            num_format="0" if (template.code, row) == _COUNT else unit.number_format,
            shrink=True,
            **_BORDER,
        )
        sheet.heights[sheet.row] = _ROW_HEIGHT if row in in_use else 0
        sheet.write(0, label, book.style(**_BORDER))
        sheet.write(1, row, code)
        for place, column in enumerate(template.columns, 2):
            value = template.values.get((row, column))
            empty = closed if (row, column) in template.closed else unknown
            sheet.write(place, value, empty if value is None else figure)
        sheet.row += 1
