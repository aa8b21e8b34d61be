"""One segment, in its own currency, a tab for each question that a reviewer asks."""

from collections.abc import Iterator

from rjres.declarations import sums
from rjres.reports import assurance
from rjres.reports.densities import distributions
from rjres.reports.document import (
    Block,
    Cell,
    Charts,
    Column,
    Heading,
    Row,
    Table,
    Text,
    Tiles,
    small_print,
)
from rjres.reports.document.charts import MEDIUM, ORANGE, Labelled, Series
from rjres.reports.document.tables import figures, tabulated, texts
from rjres.reports.document.views import HeatMap, Tab, View
from rjres.reports.measures import LATEST, figure_of, model_label
from rjres.reports.pack.attention import understood
from rjres.reports.pack.bridge import bridge_page, origins_page
from rjres.reports.pack.judgements import judgements_page
from rjres.reports.pack.link_ratios import LinkRatios
from rjres.reports.pack.pack import Pack
from rjres.reports.pack.ultimates import Ultimates
from rjres.reports.review import scope
from rjres.reports.review.heat_maps import HeatMaps
from rjres.reports.review.tails import tail_blocks
from rjres.reports.time_scales import AgeAxis
from rjres.reports.totals import retained, status_of
from rjres.reports.validator import curves
from rjres.reports.validator.charts import fan_chart, pattern_plot, residual_plots
from rjres.results.movement import OriginPayments
from rjres.results.run import PastBand, RunResult, SegmentResult, TriangleRecord
from rjres.solvency.lines import LINE_NAMES
from rjres.text import listing

_ORIGIN = Column("Origin", "text")


def segment_view(run: RunResult, segment: SegmentResult) -> View:
    """All that review.html shows of it."""
    pack, record, tabs = scope.alone(run, segment), segment.triangle, []
    if record and segment.reserve:
        tabs += [
            Tab("Bridge", list(_bridge(pack, segment))),
            Tab("Ultimates", list(_ultimates(segment, record))),
            Tab("Development", list(_development(segment, record))),
            Tab("Tail", list(tail_blocks(pack))),
        ]
    if record:
        tabs += _triangles(segment, record)
        tabs.append(Tab("Actual against expected", list(_against_expected(segment, record))))
    tabs.append(Tab("Judgements", list(scope.of_one_segment(judgements_page(pack)))))
    return _view(pack, segment, list(_headline(segment)), tabs)


def tail_view(run: RunResult, segment: SegmentResult) -> View:
    """All that tails.html shows of it."""
    pack, tabs = scope.alone(run, segment), []
    if blocks := list(tail_blocks(pack)):
        effects = scope.of_one_segment(curves.effects_page(pack.close.run))
        tabs = [Tab("Tail", blocks), Tab("Effects", list(effects))]
    return _view(pack, segment, [], tabs)


def _view(pack: Pack, segment: SegmentResult, blocks: list[Block], tabs: list[Tab]) -> View:
    facts = scope.facts(pack)
    if segment.line_of_business:
        facts.append(LINE_NAMES[segment.line_of_business])
    facts += [f"Model: {model_label(segment)}", f"Status: {status_of(segment)}"]
    alarms = [Text(alarm, "alarm") for alarm in _alarms(segment)]
    pressing = sum(len(concern.wordings) for concern in pack.pressing)
    warnings = Tab("Warnings", list(_warnings(pack, segment)), pressing)
    tabs = [warnings, *tabs] if segment.status == "failed" else [*tabs, warnings]
    return View(segment.name, facts, pack.unit, [*alarms, *blocks], tabs)


def _alarms(segment: SegmentResult) -> Iterator[str]:
    faults = {
        "the fit does not reproduce its own past": segment.status == "misfit",
        "the chains have not converged": segment.unconverged,
    }
    if found := [words for words, holds in faults.items() if holds]:
        yield f"Do not rely on these figures: {listing(found)}."
    if segment.status == "failed":
        yield "This segment was not fitted, and is in no total."
    yield from assurance.incomplete([segment])
    if kept := retained(segment):
        yield from kept.warnings


def _headline(segment: SegmentResult) -> Iterator[Block]:
    columns = [
        Column(f"{figure_of(segment)}: mean", path="reserve.mean"),
        Column("Standard deviation", path="reserve.sd"),
        Column("99.5% point", path="reserve.var_995"),
        Column("Chain ladder", path="benchmarks.chain_ladder.mean"),
        Column("Claims provision", path="solvency.best_estimate"),
        Column("One-year SCR, net", path="net.solvency.scr")
        if segment.net
        else Column("One-year SCR", path="solvency.scr"),
        Column("Booked", path="booked.amount"),
        Column("Percentile of the booked", "percent", "booked.percentile"),
    ]
    (row,) = tabulated(columns, [vars(segment)]).rows
    if found := [pair for pair in zip(columns, row.cells, strict=True) if pair[1] is not None]:
        yield Tiles([column for column, _ in found], [Row([value for _, value in found])])


def _bridge(pack: Pack, segment: SegmentResult) -> Iterator[Block]:
    if (page := bridge_page(pack)) is None:
        yield from [Text(segment.bridge_summary)] if segment.bridge_summary else ()
        return
    yield from (block for block in page.blocks if not isinstance(block, Heading))
    yield Heading("By origin", "Gross and undiscounted")
    yield from scope.of_one_segment(origins_page(pack.close))


def _ultimates(segment: SegmentResult, record: TriangleRecord) -> Iterator[Block]:
    ultimates = Ultimates(segment, record)
    yield Charts(ultimates.charts())
    yield Heading("Ultimates by origin", "Gross and undiscounted, beside the other methods'")
    yield ultimates.table()
    yield small_print(
        "CL is the chain ladder, and BF is Bornhuetter-Ferguson. Ranges do not add up.",
        "The classical methods have no tail here." if segment.extra_periods else "",
    )
    if not (methods := segment.methods):
        return
    rows = [
        Row(
            [
                origin.origin,
                *(
                    Cell(m.ultimates[n], "strong" if any(m.weights[n : n + 1]) else "plain")
                    for m in methods
                ),
            ]
        )
        for n, origin in enumerate(segment.by_origin)
    ]
    rows.append(Row(["Total", *(method.ultimate for method in methods)], "total"))
    yield Heading("Each method, as a selection would take it", "Bold: in use")
    yield Table([_ORIGIN, *(Column(method.title) for method in methods)], rows)
    yield small_print(
        "Each is for the earned claims, on the segment's own factors, with its tail and the large "
        "losses, and before any load or recoveries."
    )


def _development(segment: SegmentResult, record: TriangleRecord) -> Iterator[Block]:
    if (fit := segment.fit) is None:
        return
    ages = AgeAxis(record, len(fit.pattern))
    fans = [fan_chart(fan, ages, LATEST[segment.measure]) for fan in reversed(fit.fans)]
    spread = distributions(segment, f"{figure_of(segment)}: distribution", "Undiscounted")
    yield Charts([*fans, pattern_plot(segment, fit, ages), spread])


def _triangles(segment: SegmentResult, record: TriangleRecord) -> Iterator[Tab]:
    maps = HeatMaps(segment, record)
    measure = "Claim" if segment.measure == "count" else LATEST[segment.measure]
    yield Tab(f"{measure} link ratios", list(maps.link_ratios(record, LATEST[segment.measure])))
    if segment.reported:
        yield Tab("Reported link ratios", list(maps.link_ratios(segment.reported, "Reported")))
    residuals: list[Block | HeatMap] = list(maps.residuals())
    if residuals and segment.fit:
        residuals.append(Charts(list(residual_plots(segment.fit, record))))
    yield Tab("Residuals", residuals)


def _against_expected(segment: SegmentResult, record: TriangleRecord) -> Iterator[Block]:
    moved, level = segment.movement, None
    if moved and moved.by_origin:
        found, level = list(moved.by_origin), moved.actual_percentile
        basis = "Payments since the last close, against its forecast"
    else:
        found = LinkRatios.of(record, segment.recovered).against_earlier()
        basis = "The latest diagonal, against the average of the earlier link ratios"
    if found:
        expected = Series("Expected", (), [each.expected for each in found], colour=MEDIUM)
        actual = Series("Actual", (), [each.actual for each in found], "points", ORANGE)
        labels = [each.origin for each in found]
        yield Heading("Actual against expected", basis)
        yield Charts([Labelled("By origin", "", "", labels, [actual], [expected])])
        total = OriginPayments(origin="Total", percentile=level, **sums(found, OriginPayments))
        columns = [_ORIGIN, Column("Expected"), Column("Actual")]
        columns.append(Column("Actual less expected", "change", "gap"))
        if any(each.percentile is not None for each in (*found, total)):
            columns.append(Column("Percentile", "percent", decimals=0))
        entries = [vars(each) | {"gap": each.actual - each.expected} for each in (*found, total)]
        entries[-1]["role"] = "total"
        yield tabulated(columns, entries)
    if segment.own_past:
        yield Heading(
            "The fit against its own past", "The fitted cells, by age in months or origin"
        )
        columns = [*texts("By"), Column("Band", "text", "label")]
        columns += [*figures(PastBand, "fitted actual"), *texts("Misfit")]
        yield tabulated(columns, map(vars, segment.own_past))


def _warnings(pack: Pack, segment: SegmentResult) -> Iterator[Block]:
    rows = [
        Row(
            [
                Cell("Warning", "warning") if concern.rank == "decision" else "Note",
                ", ".join([segment.model, *each.challengers] if each.main else each.challengers),
                each.text,
                each.amount,
            ]
        )
        for concern in pack.concerns
        for each in concern.wordings
    ]
    columns = [*texts("Kind", "Model"), Column("Message", "prose"), Column("At stake")]
    yield Table(columns, rows) if rows else Text("There are no warnings or notes.")
    if record := segment.triangle:
        yield Heading("What the triangle was understood to be")
        yield Text((understood(segment, record), f"{record.source}. {segment.meaning}"))
