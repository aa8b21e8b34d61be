"""The movement since the last close, actual against expected payments, and restated cells."""

from rjres.reports import assurance, changes
from rjres.reports.workbook.pack import run_charts
from rjres.reports.workbook.pack.pack import (
    MOST_LINES,
    Pack,
    Part,
    merged_notes,
    shortened,
    write_statement,
)
from rjres.reports.workbook.pack.page import ALARM, Head, Page, TableRow
from rjres.text import listing

_MOST_RESTATED = 25
"""What the rest of the page holds."""
_STEPS = (
    "The unwind is interest at the last close's forward rates, and expected payments include "
    "expenses. Experience refits the earlier origins on the new data with the last close's "
    "settings, and assumptions does the same with today's. Discount curve puts today's curve in "
    "place of the last one rolled forward."
)
_RESULT = (
    "The percentile is that of the actual payments in the last close's forecast. The claims "
    "development result is the opening reserve less the payments and the closing reserve of the "
    "same claims, so a negative figure is a loss."
)


def write_movement(pack: Pack) -> Part | None:
    """None without a previous close."""
    close = pack.close
    if not any(s.movement for s in close.provided):
        return None
    whole = close.whole.movement if close.whole else None
    since = whole.opening_date if whole else None
    page = pack.page(
        "Movement", f"Movement since {f'{since.day} {since:%B %Y}' if since else 'the last close'}"
    )
    page.heading("The best estimate", "Gross of reinsurance")
    write_statement(page, changes.movement(close, MOST_LINES))
    new = [s.name for s in close.provided if s.movement and s.movement.state == "new"]
    closed = [each.name for each in close.portfolio.closed] if close.portfolio else []
    previous = close.run.previous
    page.notes(
        f"The last close is the run in {previous.folder}." if previous else "",
        _STEPS,
        f"New since then, and so under new origins: {listing(new)}." * bool(new),
        f"Closed since then, and released under assumptions: {listing(closed)}." * bool(closed),
        "Each segment's line is at today's exchange rate." * bool(close.rates),
    )
    if whole:
        page.charts([run_charts.movement_waterfall(whole, pack.unit)], 180)
    if (experience := changes.experience(close, MOST_LINES)).figures:
        page.heading("Actual against expected", "Undiscounted claims of the earlier origins")
        write_statement(page, experience)
        for line in assurance.breach(close):
            page.text(line, ALARM)
        page.notes(_RESULT)
    _restated(page, pack)
    page.gap()
    notes = {s.name: s.movement.notes for s in close.provided if s.movement}
    for note in merged_notes(notes):
        page.notes(note)
    page.finish()
    return Part(page, "The walk from the last close, actual against expected, and restated cells")


def _restated(page: Page, pack: Pack) -> None:
    close = pack.close
    cells = [
        (s.name, cell, close.rate(s) * ((cell.after or 0.0) - (cell.before or 0.0)), close.rate(s))
        for s in close.provided
        for cell in (s.movement.restated if s.movement else ())
    ]
    page.heading("Restated history", "Increments, the largest change first" * bool(cells))
    if not cells:
        page.text("No past cell has changed since the last close.")
        return
    cells.sort(key=lambda found: -abs(found[2]))
    entries = [
        TableRow(
            (
                *(shortened(name), cell.origin, cell.development),
                *(None if value is None else rate * value for value in (cell.before, cell.after)),
                change,
            )
        )
        for name, cell, change, rate in cells[:_MOST_RESTATED]
    ]
    texts = [Head("Segment", "text"), Head("Origin", "text", 2), Head("Development", "text", 2)]
    page.table([*texts, Head("Last close"), Head("This close"), Head("Change", "change")], entries)
    if more := len(cells[_MOST_RESTATED:]):
        page.notes(f"{more} smaller changes are in results.json.")
