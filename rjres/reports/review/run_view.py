"""The first view: the run's headline figures, and the list of all its segments."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rjres.reports import assurance, sheet_notes, statements
from rjres.reports.document import (
    Block,
    Cell,
    Charts,
    Column,
    Link,
    Row,
    Table,
    Text,
    Tiles,
    Value,
    small_print,
)
from rjres.reports.document.tables import SEGMENT, STATUS, texts
from rjres.reports.document.views import Tab, View
from rjres.reports.footing import Term, footed, term
from rjres.reports.measures import NO_PROVISION, figure_of
from rjres.reports.pack.bridge import bridge_page
from rjres.reports.pack.overview import overview_page
from rjres.reports.pack.pack import Pack
from rjres.reports.review import scope
from rjres.reports.totals import Close, status_of
from rjres.results.run import RunResult, SegmentResult

_WARNINGS = Column("Warnings", "count")


def run_view(run: RunResult) -> View:
    """That of review.html."""
    pack, title = scope.whole(run), run.name or "Claims reserves"
    page_one, bridge = overview_page(pack, title).blocks, bridge_page(pack)
    top = [b for b in page_one if isinstance(b, Tiles) or getattr(b, "tone", "") == "alarm"]
    charts = [block for block in page_one if isinstance(block, Charts)]
    tabs = [
        Tab("Segments", [*_segments(pack), *charts]),
        Tab("Bridge", bridge.blocks if bridge and len(run.segments) > 1 else ()),
        _warnings(pack),
    ]
    return View(title, scope.facts(pack), pack.unit, top, tabs)


def comparison_view(run: RunResult) -> View:
    """That of tails.html."""
    pack = scope.whole(run)
    counts = _warning_counts(pack)
    columns = [SEGMENT, STATUS, _WARNINGS, *texts("Model"), Column("Finding", "prose")]
    rows = [
        Row([*_labels(pack.close, s, counts), s.model, s.recommendation or s.error])
        for s in pack.close.segments
    ]
    alarms = [Text(alarm, "alarm") for alarm in assurance.alarms(pack.close)]
    tabs = [Tab("Segments", [Table(columns, rows, main=True)]), _warnings(pack)]
    return View(run.name or "Tail curves", scope.facts(pack), pack.unit, alarms, tabs)


def _terms(close: Close) -> list[Term]:
    reserves = {each.heading: each for each in statements.reserves()}
    ladder = term("benchmarks.chain_ladder.mean", "Chain ladder")
    return [
        reserves["Paid"],
        ladder,
        statements.MEAN,
        reserves["Loss ratio"],
        *(t for t in statements.provision(close) if t.heading != "Claims at last close"),
        term("solvency.scr", "One-year SCR, net" if close.reinsured else "One-year SCR", net=True),
        term("booked.percentile", "Percentile of the booked"),
    ]


def _segments(pack: Pack) -> Iterator[Block]:
    """The pack's footed table, with a row also for each segment that gives no provision."""
    close, counts = pack.close, _warning_counts(pack)
    table = next(footed(close, _terms(close), status=True))
    assert isinstance(table, Table)
    figures = {s.name: row.cells[2:] for s, row in zip(close.paid, table.rows, strict=False)}
    columns = [SEGMENT, STATUS, _WARNINGS, *table.columns[2:]]
    rows = []
    for s in close.segments:
        cells = [*_labels(close, s, counts), *figures.get(s.name, [None] * len(columns[3:]))]
        if s.reserve and not s.solvency:
            cells += (
                figure_of(s),
                Cell(s.reserve.mean, kind="count" if s.measure == "count" else None),
            )
        rows.append(Row(cells))
    for row in table.rows[len(close.paid) :]:
        rows.append(row._replace(cells=[*row.cells[:2], None, *row.cells[2:]]))
    if close.not_paid:
        columns += *texts("Outside the total"), Column("Its mean")
    yield Table(columns, rows, main=True)
    yield small_print(
        "Gross unless headed net. The chain ladder and the mean reserve are undiscounted, and the "
        "chain ladder has no tail.",
        *sheet_notes.not_supplied(close),
        NO_PROVISION if close.not_paid else "",
    )


def _warning_counts(pack: Pack) -> Counter[str]:
    """Of those that bear on the decision, by segment."""
    return Counter(name for c in pack.pressing for each in c.wordings for name in each.segments)


def _labels(close: Close, segment: SegmentResult, counts: Counter[str]) -> Sequence[Value | Cell]:
    status = status_of(segment)
    return (
        Cell(close.label(segment), link=Link(segment.name)),
        Cell(status, "plain" if status == "ok" else "alarm"),
        counts[segment.name],
    )


def _warnings(pack: Pack) -> Tab:
    rows = [
        Row(
            [
                Cell("Warning", "warning") if concern.rank == "decision" else "Note",
                concern.in_brief,
                concern.amount,
            ]
        )
        for concern in pack.concerns
    ]
    columns = [*texts("Kind"), Column("Message", "prose"), Column("At stake")]
    blocks = Table(columns, rows), small_print("Repeats are merged. A segment lists all its own.")
    return Tab("Warnings", blocks if rows else (), len(pack.pressing))
