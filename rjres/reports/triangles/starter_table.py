"""The table of settings that `rjres init` writes for many segments."""

import io
from collections.abc import Sequence

import xlsxwriter

FEWEST_SEGMENTS = 5
"""Fewer are as easily given an entry each."""
_HEADINGS = (
    "segment",
    "line_of_business",
    "booked",
    "reinsurance.quota_share",
    "premiums.next_year",
    "premiums.last_year",
    "unexpired.unearned_premium",
    "unexpired.loss_ratio",
)


def segment_table(names: Sequence[str]) -> bytes:
    """A workbook with a row for each segment, and its settings left empty."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("Segments"), book.add_format({"bold": True})
        for column, heading in enumerate(_HEADINGS):
            sheet.write_string(0, column, heading, bold)
            sheet.set_column(
                column, column, max(map(len, [heading, *(() if column else names)])) + 3
            )
        for row, name in enumerate(names, 1):
            sheet.write_string(row, 0, name)
        sheet.freeze_panes(1, 1)
    return file.getvalue()
