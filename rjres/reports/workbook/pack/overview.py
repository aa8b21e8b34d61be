"""Page one: the provision, the reserves, the capital, and what needs attention."""

from collections.abc import Iterator

from rjres.reports import assurance, statements
from rjres.reports.measures import NO_PROVISION, TRIANGLE, figure_of
from rjres.reports.totals import Close, label_of, retained, status_of
from rjres.reports.workbook.models import method_rows
from rjres.reports.workbook.pack import run_charts
from rjres.reports.workbook.pack.pack import BRIEF_NAME, Pack, Part, shortened, write_statement
from rjres.reports.workbook.pack.page import (
    ALARM,
    COLUMN_PIXELS,
    LINK,
    CellKind,
    Head,
    Page,
    TableRow,
)
from rjres.reports.workbook.plot_kinds import Chart
from rjres.reports.workbook.text_width import lines_of
from rjres.results.run import SegmentResult
from rjres.text import listing

_MOST_LINES = 5
"""Of segments. Three tables of more would leave no room for the warnings."""
_CHART_HEIGHTS = (120, 195)
"""In points, beside the longest tables and beside the shortest."""
_LONGEST_WARNING = 420
"""About three lines. Attention has the rest."""


def write_overview(pack: Pack) -> Part:
    """The first sheet. It is always one page."""
    close = pack.close
    page = pack.page("Overview", pack.book.title)
    for alarm in assurance.alarms(close):
        page.text(_cut(alarm), ALARM)
    if tiles := list(_tiles(close))[:5]:
        page.tiles(tiles)
    for doubt in assurance.capital_errors(close):
        page.text(doubt, ALARM)
    wrapped = sum(
        lines_of(shortened(s.name), COLUMN_PIXELS[0], 8) > 1
        for s in close.largest(close.provided, _MOST_LINES)
    )
    most = _MOST_LINES - (wrapped > 2)
    if close.provided:
        page.heading(
            "The provision",
            "The best estimate is gross, and the margin rests on net capital" * close.reinsured,
        )
        write_statement(page, statements.provision(close, most), status=True, longest=BRIEF_NAME)
    elif close.not_paid:
        _not_paid(page, close)
    lines = min(len(close.run.segments) + wrapped, _MOST_LINES)
    least, greatest = _CHART_HEIGHTS
    page.charts(_charts(pack), greatest - (greatest - least) * (lines - 1) / (_MOST_LINES - 1))
    if close.provided:
        page.heading("Paid, reserved and booked", "Gross and undiscounted")
        write_statement(page, statements.reserves(close, most), longest=BRIEF_NAME)
        if unearned := close.whole.unearned if close.whole else 0:
            page.notes(
                f"Claims that have yet to occur, with a mean of {pack.unit(unearned)}, are in "
                "none of these figures."
            )
        if others := [_in_words(pack, segment) for segment in close.not_paid]:
            page.notes(f"In none of these figures: {listing(others, 4)}.", NO_PROVISION)
    if len(close.run.segments) == 1 and close.run.segments[0].reserve:
        _methods(page, close, close.run.segments[0])
    if close.provided:
        page.heading("Capital", "Reserve risk only" + ", net of reinsurance" * close.reinsured)
        write_statement(page, statements.capital(close, most), longest=BRIEF_NAME)
        page.notes(assurance.capital_basis(close))
        page.notes(assurance.track_record(close))
    page.notes(assurance.convergence(close))
    _attention(page, pack)
    page.finish(one_page=True)
    return Part(page, "The provision, the reserves, the capital, and what needs attention")


def _tiles(close: Close) -> Iterator[tuple[str, float, CellKind]]:
    if (whole := close.whole) is None or whole.solvency is None:
        return
    kept = retained(whole) or whole.solvency
    label = "Best estimate" + ("" if close.discounted else ", undiscounted")
    yield (
        label if close.complete else "Best estimate, incomplete",
        whole.solvency.best_estimate,
        "amount",
    )
    if moved := whole.movement:
        since = f"since {moved.opening_date}" if moved.opening_date else "since the last close"
        yield f"Change {since}", moved.closing - moved.opening, "change"
    if kept.risk_margin is not None and kept.scr is not None:
        yield "Risk margin", kept.risk_margin, "amount"
        yield "One-year SCR" + ", net" * close.reinsured, kept.scr, "amount"
    formula = statements.capital_by(kept, "standard_formula")
    if formula is not None and kept.capital_method != "standard_formula":
        yield "Standard formula SCR", formula, "amount"
    if whole.booked:
        yield "Percentile of the booked", whole.booked.percentile, "percent"
    yield "Mean reserve", whole.solvency.undiscounted, "amount"


def _charts(pack: Pack) -> list[Chart]:
    close, unit = pack.close, pack.unit
    if whole := close.whole:
        moved = whole.movement
        return [
            run_charts.movement_waterfall(moved, unit)
            if moved
            else run_charts.provision_waterfall(whole, unit),
            run_charts.reserve_distribution(whole, unit),
        ]
    fitted = close.largest(close.provided or close.not_paid, 2)
    return [
        run_charts.reserve_distribution(s, unit, f" of {s.name[:20]}" * (len(fitted) > 1))
        for s in fitted
    ]


def _in_words(pack: Pack, segment: SegmentResult) -> str:
    assert segment.reserve
    mean = pack.close.rate(segment) * segment.reserve.mean
    figure = f"{mean:,.0f}" if segment.measure == "count" else pack.unit(mean)
    return f"{shortened(segment.name)} ({figure_of(segment)}: {figure})"


def _not_paid(page: Page, close: Close) -> None:
    page.heading("Segments that give no provision", "Undiscounted")
    entries, shown = [], close.largest(close.not_paid, 3 * _MOST_LINES)
    for s in shown:
        assert s.reserve
        rate, latest = close.rate(s), statements.paid_to_date(s)
        figures = (latest, s.reserve.mean, latest + s.reserve.mean, s.reserve.var_995)
        looks = dict.fromkeys(range(3, 7), {"num_format": "#,##0"} if s.measure == "count" else {})
        what = f"{figure_of(s)}, from {TRIANGLE[s.measure]}"
        labels = shortened(label_of(close, s)), status_of(s), what
        entries.append(TableRow([*labels, *(rate * x for x in figures)], looks=looks))
    page.table(
        [
            *(Head("Segment", "text"), Head("Status", "status"), Head("The mean is", "text", 3)),
            *map(Head, ("To date", "Mean", "Ultimate", "99.5%")),
        ],
        entries,
    )
    names = {segment.name for segment in shown}
    rest = [segment.name for segment in close.not_paid if segment.name not in names]
    page.notes(NO_PROVISION, f"Also {listing(rest, 4)}: see the sheet Origins." * bool(rest))


def _methods(page: Page, close: Close, segment: SegmentResult) -> None:
    page.heading("Other methods", "Undiscounted. The classical methods have no tail")
    rate = close.rate(segment)
    entries = [
        TableRow(
            (m.method, *(None if x is None else rate * x for x in (*m.run_off, m.one_year_sd)))
        )
        for m in method_rows(segment)
        if m.mean is not None
    ]
    headings = ("Mean", "Of which tail", "Sd", "99.5%", "One-year sd")
    page.table(
        [Head("Method", "text"), *map(Head, headings[: 4 + bool(segment.solvency)])], entries
    )


def _cut(text: str) -> str:
    return (
        text if len(text) <= _LONGEST_WARNING else text[:_LONGEST_WARNING].rpartition(" ")[0] + " …"
    )


def _attention(page: Page, pack: Pack) -> None:
    pressing = [concern for concern in pack.concerns if concern.rank == "decision"]
    staked = any(concern.amount is not None for concern in pressing)
    page.heading("What needs attention", "At stake" * staked)
    heads = [Head("", "text"), *[Head("")] * staked]
    entries: list[TableRow] = []
    room = page.room - 13.5
    for number, concern in enumerate(pressing, 1):
        entry = TableRow((f"{number}.  {_cut(concern.in_brief)}", concern.amount))
        room -= page.height_of(heads, entry)
        if room < 0 and entries:
            break
        entries.append(entry)
    if entries:
        page.table(heads, entries, header=False)
    else:
        page.text("No warning bears on the decision.")
    counts = {
        "more warning": len(pressing) - len(entries),
        "note": len(pack.concerns) - len(pressing),
    }
    rest = [f"{count} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count]
    if pack.concerns:
        words = f"{listing(rest)}: see Attention." if rest else "Each is in full on Attention."
        page.text(words, LINK, "'Attention'!A1")
