"""The sheets that record a run: its input, its warnings, and how to repeat it."""

from rjres.reports.workbook.kit import AMBER, GREY, PALE, Book, Column, columns
from rjres.reports.workbook.reserves import SEGMENT
from rjres.reports.workbook.summary import warning_rows
from rjres.results.run import Provenance, RunResult


def input_sheet(book: Book, run: RunResult) -> None:
    sheet = book.sheet("Input", "The triangles as read, in increments")
    sheet.note(
        "Amber and struck through: excluded. Blue: holds missing periods too. Both count as "
        "paid, and neither is fitted."
    )
    sheet.page.freeze_panes(0, 1)
    for segment in run.segments:
        if (triangle := segment.triangle) is None:
            continue
        sheet.heading(segment.name)
        sheet.note(triangle.source, italic=True)
        extra = ("Latest", "Premium") if triangle.premium else ("Latest",)
        sheet.header([Column("Origin", "text"), *columns("amount", *triangle.developments, *extra)])
        look = {
            "num_format": book.amount_format(segment.name),
            "bottom": 1,
            "bottom_color": GREY,
            "indent": 1,
            "align": "right",
        }
        plain = book.style(**look)
        marks = dict.fromkeys(triangle.lumped, book.style(**look, bg_color=PALE))
        marks |= dict.fromkeys(
            triangle.excluded, book.style(**look, bg_color=AMBER, font_strikeout=True)
        )
        for row, (origin, values) in enumerate(
            zip(triangle.origins, triangle.increments, strict=True)
        ):
            sheet.write(0, origin, book.style(bold=True, indent=1, num_format="@"))
            for column, value in enumerate(values):
                if value is not None:
                    sheet.write(column + 1, value, marks.get((row, column), plain))
            sheet.write(len(values) + 1, sum(filter(None, values)), book.style(**look, bold=True))
            if triangle.premium:
                sheet.write(len(values) + 2, triangle.premium[row], plain)
            sheet.row += 1


def warnings_sheet(book: Book, run: RunResult) -> None:
    sheet = book.sheet("Warnings", "Warnings and repairs", [28, 18, 120])
    sheet.listing([SEGMENT, Column("Model", "text"), Column("Message", "prose")], warning_rows(run))


def record_sheet(book: Book, provenance: Provenance) -> None:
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
