"""The sheets that record a run: its input, its warnings, and how to repeat it."""

from rjres.reports.measures import TRIANGLE
from rjres.reports.totals import Close
from rjres.reports.workbook.reserves import SEGMENT
from rjres.reports.workbook.sheets import AMBER, GREY, PALE, Book, Column, Sheet, columns
from rjres.reports.workbook.summary import warning_rows
from rjres.results.run import Provenance, RunResult, TriangleRecord


def input_sheet(book: Book, run: RunResult) -> None:
    """The triangles as read, with excluded and lumped cells marked."""
    sheet = book.sheet("Input", "The triangles as read, in increments")
    sheet.note(
        "Amber and struck through: excluded. Blue: holds missing periods too. Both count as "
        "paid, and neither is fitted."
    )
    sheet.page.freeze_panes(0, 1)
    for segment in run.segments:
        if segment.triangle:
            other = f" ({TRIANGLE[segment.measure]})" * (segment.measure != "paid")
            _triangle(
                sheet, segment.name + other, segment.triangle, book.amount_format(segment.name)
            )
    for segment in run.segments:
        if segment.reported:
            title = f"{segment.name}: reported claims"
            _triangle(sheet, title, segment.reported, book.amount_format(segment.name))


def _triangle(sheet: Sheet, title: str, triangle: TriangleRecord, amounts: str) -> None:
    book = sheet.book
    sheet.heading(title)
    sheet.note(triangle.source, italic=True)
    extra = ("Latest", "Premium") if triangle.premium else ("Latest",)
    sheet.header([Column("Origin", "text"), *columns("amount", *triangle.developments, *extra)])
    look = {"num_format": amounts, "bottom": 1, "bottom_color": GREY, "indent": 1, "align": "right"}
    plain, label = book.style(**look), book.style(bold=True, indent=1, align="left", num_format="@")
    marks = dict.fromkeys(triangle.lumped, book.style(**look, bg_color=PALE))
    marks |= dict.fromkeys(
        triangle.excluded, book.style(**look, bg_color=AMBER, font_strikeout=True)
    )
    for row, (origin, values) in enumerate(zip(triangle.origins, triangle.increments, strict=True)):
        sheet.write(0, origin, label)
        for column, value in enumerate(values):
            if value is not None:
                sheet.write(column + 1, value, marks.get((row, column), plain))
        sheet.write(len(values) + 1, sum(filter(None, values)), book.style(**look, bold=True))
        if triangle.premium:
            sheet.write(len(values) + 2, triangle.premium[row], plain)
        sheet.row += 1


def warnings_sheet(book: Book, close: Close) -> None:
    """Every warning, unmerged: those that bear on the decision, and then the notes."""
    sheet = book.sheet("Warnings", "Warnings and repairs", [24, 16, 84, 11, 14, 20])
    heads = [SEGMENT, Column("Model", "text"), Column("Message", "prose"), Column("Rank", "text")]
    sheet.listing([*heads, Column("At stake"), Column("Topic", "text")], warning_rows(close))


def record_sheet(book: Book, provenance: Provenance) -> None:
    """The inputs' hashes, the versions and the spec."""
    sheet = book.sheet("Record", "The run's record", [70, 72])
    sheet.note(
        f"Started {provenance.started}. `rjres verify` checks this folder against manifest.json."
    )
    sheet.heading("Inputs")
    sheet.table(
        columns("prose", "File", "SHA-256"),
        ((file.path, file.sha256) for file in provenance.inputs),
    )
    sheet.heading("Versions")
    sheet.table(columns("text", "Software", "Version"), provenance.versions.items())
    sheet.heading("The spec, with every default filled in")
    for line in provenance.spec.splitlines():
        sheet.write(0, line, book.style(font_name="Courier New"))
        sheet.row += 1
