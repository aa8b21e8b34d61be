"""The page Summary: the main figures in cells that keep their places, for links to them."""

from collections.abc import Iterator, Sequence

from rjres.models.track_record import EARLIER_SCOPE, NOT_COVERED, accuracy, earlier_records
from rjres.reports import assurance
from rjres.reports.document import Block, Column, Heading, Page, Text
from rjres.reports.document.tables import SEGMENT, STATUS, Entry, figures, tabulated, texts
from rjres.reports.document.units import DisplayUnit
from rjres.reports.measures import NO_PROVISION, TRIANGLE, figure_of, in_scale
from rjres.reports.statements import capital_by, challenger_of
from rjres.reports.totals import Close, SegmentOrTotal, size_of, status_of
from rjres.reports.validator.audit import every_warning
from rjres.reports.validator.models import METHOD, METHOD_FIGURES, methods
from rjres.reports.validator.reserves import gross_capital
from rjres.results.run import Diagnostics, RunResult, SegmentResult
from rjres.text import listing

_MOST_SEGMENTS, _MOST_WARNINGS = 8, 10
"""Changing either would move cells that users link to."""
_BESIDE = (
    *texts("Segment"),
    Column("Challenger", "text", "rival.model"),
    Column("Mean without tail", path="within"),
    Column("Chain ladder", path="benchmarks.chain_ladder.mean"),
    Column("Model's sd", path="reserve.sd"),
    Column("Mack's sd", path="benchmarks.mack.sd"),
    Column("Model's 99.5%", path="reserve.var_995"),
    Column("Challenger's 99.5%", path="rival.reserve.var_995"),
)
_RECORD = (
    METHOD,
    Column("Triangles fitted", "count", "record.triangles"),
    Column("Inside 90%, of all 200", "percent", "record.inside_90"),
    Column("Above the 99.5% point", "count", "record.above_995"),
    Column("Below the 0.5% point", "count", "record.below_005"),
)


def summary_page(close: Close, title: str) -> Page:
    """Each segment is in its own currency, and gross unless a column is headed net."""
    segments, columns = close.run.segments, _provision_columns(close)
    size = max(map(size_of, segments), default=0)
    shown = close.largest([s for s in segments if s.status != "failed"], _MOST_SEGMENTS)
    shown += [s for s in segments if s.status == "failed"][:_MOST_SEGMENTS]
    blocks = [
        Text(_facts(close)),
        *(Text(alarm, "alarm") for alarm in assurance.alarms(close)),
        *_provisions(close, shown, columns, DisplayUnit.like(size)),
        *_models(close.run, shown),
        *_track_record(close.run),
        *_warnings(close),
    ]
    about = "The main figures, in cells that keep their places for links"
    widths = [26, 14, *[14 if size < 1e9 else 19] * (len(columns) - 2)]
    return Page("Summary", title, blocks, about=about, widths=widths)


def _facts(close: Close) -> str:
    facts = {
        "Valuation date": close.run.valuation_date,
        "Amounts in": in_scale("each row's currency", close.thousands)
        if close.rates
        else close.money,
        "Discounting:": listing(
            sorted({s.solvency.curve for s in close.provided if s.solvency}), 3
        ),
        "Seed": str(close.run.seed),
    }
    return "   |   ".join(f"{label} {fact}" for label, fact in facts.items() if fact)


def _provision_columns(close: Close) -> list[Column]:
    best = "Best estimate" if close.discounted else "Best estimate (undiscounted)"
    columns = [
        SEGMENT,
        STATUS,
        Column(best, path="solvency.best_estimate"),
        Column("One-year SCR", path="solvency.scr"),
        *figures(SegmentResult, "solvency.risk_margin solvency.technical_provisions"),
        Column("Undiscounted mean", path="reserve.mean"),
        Column("Run-off 99.5%", path="reserve.var_995"),
        Column("Standard formula SCR", path="scr"),
        Column("Model's SCR passed by real losses", "text", "passed"),
        *texts("Currency"),
    ]
    net = "net.solvency.best_estimate net.solvency.scr net.solvency.risk_margin"
    return gross_capital(
        columns + figures(SegmentResult, net if close.reinsured else ""), close.run
    )


def _provision(labels: Entry, result: SegmentOrTotal) -> Entry:
    if result.solvency is None:
        return labels
    formula = capital_by(result.solvency, "standard_formula")
    entry = vars(result) | labels | {"scr": formula, "net": result.net or result}
    if isinstance(result, SegmentResult):
        entry["passed"] = assurance.breaches(result.model, result.reported is not None)
    return entry


def _provisions(
    close: Close, shown: Sequence[SegmentResult], columns: Sequence[Column], unit: DisplayUnit
) -> Iterator[Block]:
    yield Heading("Claims provisions and capital")
    entries = [_provision({"segment": s.name, "status": status_of(s)}, s) for s in shown]
    if total := close.portfolio if len(close.segments) > 1 else None:
        entries.append(
            _provision({"segment": "Total", "status": close.status, "role": "total"}, total)
        )
    yield tabulated(columns, entries)
    yield from map(Text, assurance.capital_errors(close))
    for s in shown:
        if s.reserve and not s.solvency:
            mean = DisplayUnit.like(s.reserve.mean)(s.reserve.mean)
            yield Text(
                f"{s.name} holds {TRIANGLE[s.measure]}. {figure_of(s)}: {mean}. {NO_PROVISION}"
            )
    if len(shown) < (count := len(close.segments)):
        yield Text(
            f"{len(shown)} of {count} segments are listed here, and all on Segments.", "aside"
        )
    if total and total.solvency and total.diversification is not None:
        margin = (total.undiversified_risk_margin or 0) - (total.solvency.risk_margin or 0)
        yield Text(
            f"The total SCR is after a diversification benefit of {unit(total.diversification)}, "
            f"and the total margin after one of {unit(margin)}."
        )
    if close.provided:
        net = " The margin to report is the net one." if close.reinsured else ""
        net = " The risk margin, on every risk, is on Overview." if close.every_risk else net
        yield Text(f"{assurance.capital_basis(close)} Both cover reserve risk only.{net}")


def _models(run: RunResult, shown: Sequence[SegmentResult]) -> Iterator[Block]:
    entries = [
        vars(s)
        | {"segment": s.name, "rival": challenger_of(s)}
        | {"within": s.reserve.mean - (s.tail_reserve or 0)}
        for s in shown
        if s.reserve
    ]
    if len(run.segments) == 1:
        yield Heading("The model beside its challengers and the benchmarks (undiscounted)")
        yield tabulated([METHOD, STATUS, *METHOD_FIGURES], methods(run.segments[0]))
        yield Text(run.segments[0].recommendation or "")
    else:
        yield Heading("The model beside its first challenger and the benchmarks (undiscounted)")
        yield tabulated(_BESIDE, entries)
    yield Heading("Convergence")
    columns = texts("Segment", "Model", "Curve") + figures(Diagnostics, "converged")
    columns += [Column("R-hat", "ratio", "rhat"), Column("Effective draws", "count", "ess")]
    columns += figures(Diagnostics, "mcse_mean mcse_995")
    yield tabulated(columns, (e | vars(e["diagnostics"]) for e in entries if e["diagnostics"]))


def _track_record(run: RunResult) -> Iterator[Block]:
    used = [result.model for segment in run.segments for result in (segment, *segment.challengers)]
    names, records = dict.fromkeys([*used, "dynamic", "mack", "bootstrap"]), earlier_records()
    later = accuracy()[0]
    yield Heading("How far the ranges can be trusted")
    yield Text(
        f"{EARLIER_SCOPE} {NOT_COVERED} On those {later.valuations}, with reported claims, its "
        f"90% range held {later.inside_90:.0%} of outcomes and {later.above_995} passed its 99.5% "
        "point."
    )
    yield tabulated(_RECORD, ({"method": name, "record": records.get(name)} for name in names))


def _warnings(close: Close) -> Iterator[Block]:
    found = list(every_warning(close))
    yield Heading(f"Warnings ({len(found)})" if found else "There are no warnings")
    for each in found[:_MOST_WARNINGS]:
        model = f" ({each['model']})" if each["model"] else ""
        yield Text(f"• {each['segment']}{model}: {each['text']}")
    if more := len(found[_MOST_WARNINGS:]):
        yield Text(f"{more} more are on the sheet Warnings.", "strong")
