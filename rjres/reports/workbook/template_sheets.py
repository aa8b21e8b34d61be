"""The working sheets in the layout of the reporting templates."""

from itertools import groupby

from rjres.reports.templates import Template, templates
from rjres.reports.workbook.kit import GREY, Book, Sheet, columns
from rjres.results.run import RunResult

_NOTICE = (
    "A working sheet, not an XBRL filing. It takes the triangles to be gross paid claims. A "
    "yellow cell is one that this run cannot fill, and a grey one is closed in the template."
)
_TITLES = {
    "S.19.01": "Non-life insurance claims",
    "S.17.01": "Non-life technical provisions",
    "S.18.01": "Projection of future cash flows",
}


def template_sheets(book: Book, run: RunResult) -> None:
    plain = any(not segment.solvency.discounted for segment in run.segments if segment.solvency)
    for code, group in groupby(templates(run), key=lambda template: template.code):
        sheet, breaks = book.sheet(code, f"{code}  {_TITLES[code]}"), []
        sheet.note(_NOTICE)
        if plain and code != "S.18.01":
            sheet.note(
                "Where the spec gives no discount curve, the figures headed discounted are "
                "undiscounted.",
                bold=True,
            )
        for index, template in enumerate(group):
            if index and index % 3 == 0:
                breaks.append(sheet.row)
            _draw(sheet, template)
        if code == "S.19.01":
            sheet.page.set_portrait()
            sheet.page.set_h_pagebreaks(breaks)
            sheet.page.freeze_panes(0, 2)
        else:
            sheet.page.fit_to_pages(1, 1)


def _draw(sheet: Sheet, template: Template) -> None:
    sheet.heading(f"{template.title}. {template.scope}" if template.scope else template.title)
    for note in template.notes:
        sheet.note(note)
    if not template.rows:
        return
    book, border = sheet.book, {"border": 1, "border_color": "#BFBFBF"}
    sheet.header([*columns("text", "", ""), *columns("amount", *template.columns.values())])
    code = book.style(font_color="#595959", align="center", **border)
    for index, column in enumerate(template.columns, 2):
        sheet.write(index, column if column.startswith("C") else None, code)
    sheet.row += 1
    if template.code != "S.19.01":
        sheet.page.freeze_panes(sheet.row, 2)
    closed, unknown = book.style(bg_color=GREY, **border), book.style(bg_color="#FFF9E5", **border)
    for row, label in template.rows.items():
        figure = book.style(num_format="0" if row == "R0360" else book.amount_format(), **border)
        sheet.write(0, label, book.style(**border))
        sheet.write(1, row, code)
        for index, column in enumerate(template.columns, 2):
            value = template.values.get((row, column))
            empty = closed if (row, column) in template.closed else unknown
            sheet.write(index, value, empty if value is None else figure)
        sheet.row += 1
