"""What changed the figures since the last close."""

from collections.abc import Iterator

from rjres.declarations import declared, value_at
from rjres.reports import assurance, statements, walks
from rjres.reports import document as doc
from rjres.reports.document import Block, Cell, Column, Heading, Row, Table, Text, small_print
from rjres.reports.document.tables import SEGMENT, Entry, figures, tabulated
from rjres.reports.footing import in_use
from rjres.reports.pack import run_charts
from rjres.reports.pack.pack import MOST_LINES, Pack, in_words, merged_notes, shortened
from rjres.reports.totals import Close
from rjres.results.movement import PartMovement, Restatement
from rjres.text import listing

_MOST_RESTATED = 25
"""What the rest of the page holds."""
_STEPS = (
    "The unwind is interest at the last close's forward rates, and expected payments include "
    "expenses. Experience refits the earlier origins on the new data with the last close's "
    "settings, and assumptions does the same with today's. Discount curve puts today's curve in "
    "place of the last one rolled forward."
)
_PARTS = {
    "claims_provision": "Claims provision",
    "premium_provision": "Premium provision",
    "risk_margin": "Risk margin",
    "technical_provisions": "Technical provisions",
    "recoverables": "Recoverables",
    "net_technical_provisions": "Net technical provisions",
}
_ENDS = ("opening", "closing")
_RUN_OFF = (
    "The expected run-off is the claims' unwind less their expected payments, the premium "
    "provision for the cover that has since run, and the margin's cost of capital for that time."
)
_RATES = "Each segment opens at the last close's exchange rate, and its steps are at today's."
_NET = (
    "Each step is the gross one less the reinsurers', with the last close's treaties in experience "
    "and today's in assumptions."
)
_AS_SIGNED = (
    Column("Opening as signed", "text"),
    Column("Currency", "text"),
    Column("In that currency", span=2),
    Column("Rate then", "number"),
    Column("At that rate", span=2),
    Column("Rate today", "number"),
)
_RESULT = (
    "The percentile is that of the actual payments in the last close's forecast. The claims "
    "development result is the opening reserve less the payments and the closing reserve of the "
    "same claims, so a negative figure is a loss."
)


def movement_page(pack: Pack) -> doc.Page | None:
    """None without a previous close."""
    close = pack.close
    if not any(s.movement for s in close.provided):
        return None
    since = close.whole.movement.opening_date if close.whole and close.whole.movement else None
    title = f"Movement since {in_words(since) if since else 'the last close'}"
    about = "The walk from the last close, actual against expected, and restated cells"
    return pack.page("Movement", title, _movement(pack), about)


def _movement(pack: Pack) -> Iterator[Block]:
    close, previous = pack.close, pack.close.run.previous
    yield from _provisions(close)
    yield Heading("The best estimate", "Claims, gross of reinsurance")
    yield from pack.table(walks.walk(close))
    new = listing([s.name for s in close.provided if s.movement and s.movement.state == "new"])
    closed = listing([each.name for each in close.portfolio.closed] if close.portfolio else [])
    yield small_print(
        f"The last close is the run in {previous.folder}." if previous else "",
        _STEPS,
        f"New since then, and so under new origins: {new}." if new else "",
        f"Closed since then, and released under assumptions: {closed}." if closed else "",
        _RATES if close.rates else "",
    )
    if close.whole and close.whole.movement:
        yield doc.Charts([run_charts.movement_waterfall(close.whole, pack.unit)], 180)
    yield from _as_signed(close)
    if any(s.movement and s.movement.net for s in close.provided):
        yield Heading("The net best estimate", "After reinsurance and the reinsurers' default")
        yield from pack.table(walks.walk(close, net=True))
        yield small_print(_NET)
    if experience := in_use(close, statements.experience(close)):
        yield Heading("Actual against expected", "Undiscounted claims of the earlier origins")
        yield from pack.table(experience)
        yield from (Text(line, "alarm") for line in assurance.breach(close))
        yield small_print(_RESULT)
    yield from _restated(close)
    yield doc.Gap()
    notes = {s.name: s.movement.notes for s in close.provided if s.movement}
    yield from map(small_print, merged_notes(notes))


def _provisions(close: Close) -> Iterator[Block]:
    total = close.portfolio.movement if close.portfolio else None
    if total is None:
        return
    yield Heading("The technical provisions")
    if total.provisions is None:
        yield from map(Text, total.notes)
        return
    parts = {title: getattr(total.provisions, name) for name, title in _PARTS.items()}
    if total.provisions.recoverables is None:
        del parts["Recoverables"], parts["Net technical provisions"]
    rows = []
    for line, figure in declared(PartMovement).items():
        values, is_end = [value_at(part, line) for part in parts.values()], line in _ENDS
        if any(values) or line not in ("exchange_rates", "scope"):
            cells = (Cell("not given", "quiet") if x is None and is_end else x for x in values)
            rows.append(Row((figure.label, *cells), "total" if is_end else "plain"))
    yield Table([Column("Line", "text"), *map(Column, parts)], rows)
    yield small_print(_RUN_OFF)


def _as_signed(close: Close) -> Iterator[Block]:
    """The opening figures of the segments in another currency."""
    rows = []
    for converted in close.largest(close.provided, MOST_LINES):
        s = close.own[converted.name]
        if s.movement and (then := s.movement.opening_rate) and (then, s.rate) != (1, 1):
            held = s.movement.opening
            rows.append(Row((shortened(s.name), s.currency, held, then, held * then, s.rate)))
    if rows:
        yield Heading("The last close in other currencies", "Gross best estimates")
        yield Table(_AS_SIGNED, rows)


def _restated(close: Close) -> Iterator[Block]:
    cells: list[Entry] = [
        vars(cell)
        | {"segment": shortened(s.name), "change": (cell.after or 0) - (cell.before or 0)}
        for s in close.provided
        for cell in (s.movement.restated if s.movement else ())
    ]
    yield Heading("Restated history", "Increments, the largest change first" if cells else "")
    if not cells:
        yield Text("No past cell has changed since the last close.")
        return
    cells.sort(key=lambda cell: -abs(cell["change"]))
    columns = [SEGMENT, Column("Origin", "text", span=2), Column("Development", "text", span=2)]
    columns += [*figures(Restatement, "before after"), Column("Change", "change")]
    yield tabulated(columns, cells[:_MOST_RESTATED])
    if more := len(cells[_MOST_RESTATED:]):
        yield small_print(f"{more} smaller changes are in results.json.")
