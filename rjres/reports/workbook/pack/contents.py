"""The linked contents, and the place to sign."""

from collections.abc import Sequence

from rjres.reports.workbook.pack.pack import Part, shortened
from rjres.reports.workbook.pack.page import Head, Page, TableRow
from rjres.reports.workbook.sheets import Sheet

_ABOUT = {
    "Summary": "The main figures, in cells that keep their places for links",
    "Charts": "Patterns, residuals, traces and tails",
}
"""For the sheets whose titles do not say."""
_SIGNERS = ("Prepared by", "Reviewed by", "Signed by")


def write_contents(
    page: Page, parts: Sequence[Part], templates: Sequence[Sheet], others: Sequence[Sheet]
) -> None:
    """Fill the sheet, once every other is written. `parts` include it."""
    entries, number = [], 1
    for part in parts:
        name = part.page.name
        entries.append(TableRow((name, part.about, number), link=f"'{name}'!A1"))
        entries += [
            TableRow(
                (None, shortened(place), number + pages), link=f"'{name}'!A{row + 1}", linked=1
            )
            for place, row, pages in part.places
        ]
        number += part.page.pages
    for sheet in templates:
        about = sheet.title.removeprefix(sheet.name).strip()
        entries.append(TableRow((sheet.name, about, number), link=f"'{sheet.name}'!A1"))
        number += sheet.pages
    heads = [Head("Sheet", "text"), Head("Content", "text", stretch=True)]
    page.heading("The signing pack")
    page.table([*heads, Head("Page", "count")], entries)

    page.heading("Sign-off")
    page.table(
        [
            Head("", "text"),
            Head("Name", "text", 3),
            Head("Signature", "text", 4),
            Head("Date", "text", 2),
        ],
        [TableRow((role,), looks={0: {"valign": "bottom"}}, height=21) for role in _SIGNERS],
    )

    page.heading(
        "For the validator", "The grey tabs, which cover every segment and are not printed"
    )
    page.table(
        heads,
        [TableRow((s.name, _ABOUT.get(s.name, s.title)), link=f"'{s.name}'!A1") for s in others],
    )
    page.notes(
        "Cells hold amounts in full and are rounded only for display, so a printed column may "
        "miss its total in the last digit. To print a grey tab, clear or ignore its print area."
    )
    page.finish(one_page=True)
