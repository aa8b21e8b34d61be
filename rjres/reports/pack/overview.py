"""Page one: the provision, the reserves, the capital, and what needs attention."""

from collections.abc import Iterator
from functools import partial

from rjres.declarations import Kind, value_at
from rjres.reports import assurance, sheet_notes, statements
from rjres.reports import document as doc
from rjres.reports.document import Block, Cell, Column, Heading, Row, Table, Text, small_print
from rjres.reports.document.charts import Chart
from rjres.reports.document.paper import GRID, lines_of, row_height
from rjres.reports.document.tables import SEGMENT, STATUS, tabulated
from rjres.reports.footing import footed
from rjres.reports.measures import NO_PROVISION, TRIANGLE, figure_of
from rjres.reports.pack import run_charts
from rjres.reports.pack.pack import Pack, shortened
from rjres.reports.totals import Close, retained, status_of
from rjres.reports.validator.models import METHOD, METHOD_FIGURES, methods
from rjres.results.run import SegmentResult
from rjres.solvency.balance_sheet.sheet import without_cover
from rjres.text import counted, listing, printable

_MOST_LINES = 5
"""Of segments. Three tables of more would leave no room for the warnings."""
_LONGEST_NAME = 44
"""The two lines of the first column that this page can spare."""
_CHART_HEIGHTS = (120, 195)
"""In points, beside the longest tables and beside the shortest."""
_LONGEST_WARNING = 420
"""About three lines. Attention has the rest."""


def overview_page(pack: Pack, title: str) -> doc.Page:
    """The first page. It is always one side."""
    about = "The provision, the reserves, the capital, and what needs attention"
    return pack.page("Overview", title, _blocks(pack), about, one_page=True)


def _blocks(pack: Pack) -> Iterator[Block]:
    close = pack.close
    yield from (Text(_cut(alarm), "alarm") for alarm in assurance.alarms(close))
    if tiles := list(_tiles(close))[:5]:
        columns = [Column(label, kind) for label, _, kind in tiles]
        yield doc.Tiles(columns, [Row([value for _, value, _ in tiles])])
    yield from (Text(doubt, "alarm") for doubt in assurance.capital_errors(close))
    largest = close.largest(close.provided, _MOST_LINES)
    wrapped = sum(lines_of(shortened(s.name), GRID[0], 8) > 1 for s in largest)
    most = _MOST_LINES - 1 if wrapped > 2 else _MOST_LINES
    table = partial(footed, close, most=most, shorten=partial(shortened, most=_LONGEST_NAME))
    if close.provided:
        basis = "Gross unless headed net. The margin rests on net capital"
        yield Heading("Technical provisions", basis if close.reinsured else "")
        yield from table(statements.provision(close), status=True)
        notes = *sheet_notes.whole_capital(close, pack.unit), *sheet_notes.not_supplied(close)
        yield from [small_print(" ".join(notes))] if notes else ()
    elif close.not_paid:
        yield from _not_paid(close)
    lines, (least, greatest) = min(len(close.segments) + wrapped, _MOST_LINES), _CHART_HEIGHTS
    yield doc.Charts(_charts(pack), greatest - (greatest - least) * (lines - 1) / (_MOST_LINES - 1))
    if close.provided:
        yield Heading("Paid, reserved and booked", "Gross and undiscounted")
        yield from table(statements.reserves())
        yield from map(small_print, sheet_notes.unearned(close, pack.unit))
        if others := [_in_words(pack, segment) for segment in close.not_paid]:
            yield small_print(f"In none of these figures: {listing(others, 4)}.", NO_PROVISION)
    if len(close.segments) == 1 and (only := close.segments[0]).reserve:
        yield Heading("Other methods", "Undiscounted. The classical methods have no tail")
        columns = [METHOD, *METHOD_FIGURES[: 5 if only.solvency else 4]]
        columns[4] = Column("99.5%", path="reserve.var_995")
        yield tabulated(
            columns, (m for m in methods(only) if value_at(m, "reserve.mean") is not None)
        )
    if close.provided:
        yield Heading("Capital", pack.scope)
        yield from table(statements.capital(close))
        yield small_print(assurance.capital_basis(close))
        yield small_print(assurance.track_record(close))
    yield small_print(assurance.convergence(close))
    staked = any(concern.amount is not None for concern in pack.pressing)
    yield Heading("What needs attention", "At stake" if staked else "")
    yield doc.Fitted(partial(_attention, pack, staked))


def _tiles(close: Close) -> Iterator[tuple[str, float, Kind]]:
    if (whole := close.whole) is None or (gross := whole.solvency) is None:
        return
    kept = retained(whole) or gross
    caveat = "" if close.complete else ", incomplete"
    sheet = close.sheet
    if sheet.technical_provisions is not None and sheet.net_technical_provisions is not None:
        if close.complete and without_cover(close.provided):
            caveat = ", claims only" if sheet.premium_provision is None else ", incomplete"
        yield f"Technical provisions{caveat}", sheet.technical_provisions, "amount"
        if sheet.recoverables is not None:
            yield "Net of reinsurance", sheet.net_technical_provisions, "amount"
    yield (
        "Claims provision" if close.discounted else "Claims, undiscounted",
        gross.best_estimate,
        "amount",
    )
    if moved := whole.movement:
        since = moved.opening_date or "the last close"
        yield f"Change since {since}", moved.closing - moved.opening, "change"
    if sheet.risk_margin is not None:
        yield "Risk margin", sheet.risk_margin, "amount"
    if kept.scr is not None:
        label = "Reserve-risk SCR" if close.every_risk else "One-year SCR"
        yield f"{label}, net" if close.reinsured else label, kept.scr, "amount"
    formula = statements.capital_by(kept, "standard_formula")
    if formula is not None and kept.capital_method != "standard_formula":
        yield "Standard formula SCR", formula, "amount"
    if whole.booked:
        yield "Percentile of the booked", whole.booked.percentile, "percent"
    yield "Mean reserve", gross.undiscounted, "amount"


def _charts(pack: Pack) -> list[Chart]:
    close, unit = pack.close, pack.unit
    if whole := close.whole:
        walk = run_charts.provision_waterfall(whole, close.sheet, unit)
        if whole.movement:
            walk = run_charts.movement_waterfall(whole, unit)
        return [walk, run_charts.reserve_distribution(whole, unit)]
    fitted = close.largest(close.provided or close.not_paid, 2)
    return [
        run_charts.reserve_distribution(s, unit, f" of {s.name[:20]}" if len(fitted) > 1 else "")
        for s in fitted
    ]


def _in_words(pack: Pack, segment: SegmentResult) -> str:
    assert segment.reserve
    mean = pack.unit(segment.reserve.mean, "count" if segment.measure == "count" else "amount")
    return f"{shortened(segment.name)} ({figure_of(segment)}: {mean})"


def _not_paid(close: Close) -> Iterator[Block]:
    yield Heading("Segments that give no provision", "Undiscounted")
    rows, shown = [], close.largest(close.not_paid, 3 * _MOST_LINES)
    for s in shown:
        assert s.reserve
        latest, what = statements.paid_to_date(s), f"{figure_of(s)}, from {TRIANGLE[s.measure]}"
        figures = (latest, s.reserve.mean, latest + s.reserve.mean, s.reserve.var_995)
        cells = (Cell(x, kind="count" if s.measure == "count" else None) for x in figures)
        rows.append(Row([shortened(close.label(s)), status_of(s), what, *cells]))
    amounts = map(Column, ("To date", "Mean", "Ultimate", "99.5%"))
    yield Table([SEGMENT, STATUS, Column("The mean is", "text", span=3), *amounts], rows)
    names = {segment.name for segment in shown}
    rest = listing([segment.name for segment in close.not_paid if segment.name not in names], 4)
    yield small_print(NO_PROVISION, f"Also {rest}: see the sheet Origins." if rest else "")


def _cut(text: str) -> str:
    long = len(text) > _LONGEST_WARNING
    return text[:_LONGEST_WARNING].rpartition(" ")[0] + " …" if long else text


def _attention(pack: Pack, staked: bool, room: float) -> Iterator[Block]:
    """As many warnings as leave room for the link below them, and at least one."""
    columns = [Column("", "text"), Column("")] if staked else [Column("", "text")]
    rows: list[Row] = []
    room, pixels = room - 13.5, sum(GRID[:-1] if staked else GRID)
    for number, concern in enumerate(pack.pressing, 1):
        text = f"{number}.  {_cut(concern.in_brief)}"
        room -= row_height(printable(text), pixels, 8)
        if room < 0 and rows:
            break
        rows.append(Row((text, concern.amount)))
    yield Table(columns, rows, header=False) if rows else Text("No warning bears on the decision.")
    more, notes = len(pack.pressing) - len(rows), len(pack.concerns) - len(pack.pressing)
    rest = [counted(n, noun) for n, noun in ((more, "more warning"), (notes, "note")) if n]
    if pack.concerns:
        words = f"{listing(rest)}: see Attention." if rest else "Each is in full on Attention."
        yield Text(words, link=doc.Link("Attention"))
