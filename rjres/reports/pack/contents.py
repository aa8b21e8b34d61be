"""The linked contents, and the place to sign."""

from collections.abc import Iterator, Sequence

from rjres.reports.document import Block, Cell, Column, Heading, Link, Page, Row, Table, small_print

CONTENTS = "Contents"

Printed = tuple[Page, int, Sequence[tuple[str, int, int]]]
"""A page, how many sides it prints on, and each of its sections' title, row and side from 0."""


def contents(pages: Sequence[Printed]) -> Iterator[Block]:
    """The blocks of the page Contents, which only something that has laid out `pages` can draw."""
    printed, others, number = [], [], 1
    for page, sides, sections in pages:
        cells = Cell(page.name, link=Link(page.name)), page.about or page.title
        if not page.printed:
            others.append(Row(cells))
            continue
        printed.append(Row((*cells, number)))
        for title, row, side in sections:
            printed.append(Row((None, Cell(title, link=Link(page.name, row)), number + side)))
        number += sides
    columns = [Column("Sheet", "text"), Column("Content", "text", stretch=True)]
    yield Heading("The signing pack")
    yield Table([*columns, Column("Page", "count")], printed)
    yield Heading("Sign-off")
    spans = {"": 1, "Name": 3, "Signature": 4, "Date": 2}
    yield Table(
        [Column(heading, "text", span=span) for heading, span in spans.items()],
        [Row([f"{done} by"], "signature") for done in ("Prepared", "Reviewed", "Signed")],
    )
    yield Heading(
        "For the validator", "The grey tabs, which cover every segment and are not printed"
    )
    yield Table(columns, others)
    yield small_print(
        "Cells hold amounts in full and are rounded only for display, so a printed column may "
        "miss its total in the last digit. To print a grey tab, clear or ignore its print area."
    )
