"""The first sheet: the run's answers on one page."""

from collections.abc import Iterator, Sequence

from rjres.reports.measures import NO_PROVISION, RESERVE, TRIANGLE
from rjres.reports.terminal import amounts_like
from rjres.reports.track_record import NOT_COVERED, SCOPE, track_records
from rjres.reports.workbook.charts import largest
from rjres.reports.workbook.kit import RED, TOTAL, Book, Column, Row, Sheet, columns
from rjres.reports.workbook.models import method_rows
from rjres.results.figures import Portfolio
from rjres.results.run import ModelResult, RunResult, SegmentResult
from rjres.text import listing

_MOST_SEGMENTS = 8
_MOST_WARNINGS = 10


def summary_sheet(book: Book, run: RunResult) -> None:
    wide = 14 if book.size < 1e9 else 19
    sheet = book.sheet("Summary", run.name or "Claims reserves", [26, 14, *[wide] * 6])
    sheet.page.set_portrait()
    sheet.page.fit_to_pages(1, 1)
    sheet.note(_facts(run))
    _alarms(sheet, run)
    shown = largest(run.segments, _MOST_SEGMENTS)
    shown += [s for s in run.segments if s.status == "failed"][:_MOST_SEGMENTS]
    _provisions(sheet, run, shown)
    if len(run.segments) == 1:
        _one_segment(sheet, run.segments[0])
    else:
        _several_segments(sheet, [segment for segment in shown if segment.reserve])
    _track_record(sheet, run)
    _warnings(sheet, run)


def _facts(run: RunResult) -> str:
    solvencies = [segment.solvency for segment in run.segments if segment.solvency]
    curves = sorted({found.curve for found in solvencies})
    facts = {
        "Valuation date": run.valuation_date,
        "Amounts in": run.currency,
        "Discounting:": listing(curves, 3),
        "Seed": str(run.seed),
    }
    return "   |   ".join(f"{label} {fact}" for label, fact in facts.items() if fact)


def _alarms(sheet: Sheet, run: RunResult) -> None:
    for status, words in (("failed", "Not fitted"), ("not_converged", "Not converged")):
        if names := [segment.name for segment in run.segments if segment.status == status]:
            sheet.note(
                f"{words} ({len(names)} of {len(run.segments)}): {listing(names)}.",
                bold=True,
                font_color=RED,
            )


def provision_row(name: str, status: str, result: ModelResult | Portfolio) -> Row:
    found, reserve = result.solvency, result.reserve
    if found is None or reserve is None:
        return name, status
    return (
        *(name, status, found.best_estimate, found.scr, found.risk_margin),
        *(found.technical_provisions, reserve.mean, reserve.var_995),
    )


def _provisions(sheet: Sheet, run: RunResult, shown: Sequence[SegmentResult]) -> None:
    solvencies = [segment.solvency for segment in run.segments if segment.solvency]
    plain = "" if all(found.discounted for found in solvencies) else " (undiscounted)"
    sheet.heading("Claims provisions and capital")
    rows = [provision_row(s.name, s.status.replace("_", " "), s) for s in shown]
    total = run.portfolio if len(run.segments) > 1 else None
    if total and not total.reason:
        rows.append(provision_row(TOTAL, "complete" if total.complete else "incomplete", total))
    heads = columns(
        "amount",
        *(f"Best estimate{plain}", "One-year SCR", "Risk margin", "Best estimate plus margin"),
        *("Undiscounted mean", "Run-off 99.5%"),
    )
    sheet.table([Column("Segment", "text"), Column("Status", "status"), *heads], rows)
    for s in shown:
        if s.measure != "paid" and s.reserve:
            mean = amounts_like(s.reserve.mean)(s.reserve.mean)
            sheet.note(
                f"{s.name} holds {TRIANGLE[s.measure]}. {RESERVE[s.measure]}: {mean}. "
                + NO_PROVISION
            )
    if len(shown) < len(run.segments):
        sheet.note(
            f"{len(shown)} of {len(run.segments)} segments are listed here, and all on Segments.",
            italic=True,
        )
    if total and total.diversification is not None:
        benefit = amounts_like(sheet.book.size)(total.diversification)
        sheet.note(f"The total SCR is after a diversification benefit of {benefit}.")
    methods = {
        c.title for found in solvencies for c in found.capital if c.method == found.capital_method
    }
    rules = {m.title for found in solvencies for m in found.margins if m.regime == found.regime}
    if solvencies:
        sheet.note(
            f"SCR: {listing(sorted(methods))}. Risk margin: {listing(sorted(rules))}. "
            "Both cover reserve risk only."
        )


def _one_segment(sheet: Sheet, segment: SegmentResult) -> None:
    sheet.heading("The model beside its challengers and the benchmarks (undiscounted)")
    heads = columns(
        "amount",
        "Mean",
        "Of which tail",
        "Sd",
        "Run-off 99.5%",
        "One-year sd",
        "One-year 99.5% loss",
    )
    rows = (row[1:9] for row in method_rows(segment))
    sheet.table([Column("Method", "text"), Column("Status", "status"), *heads], rows)
    if segment.recommendation:
        sheet.note(segment.recommendation)
    _convergence(sheet, [segment])


def _several_segments(sheet: Sheet, segments: Sequence[SegmentResult]) -> None:
    def rows() -> Iterator[Row]:
        for s in segments:
            assert s.reserve and s.benchmarks
            rival = next((each for each in s.challengers if each.reserve), None)
            yield (
                *(s.name, rival.model if rival else None, s.reserve.mean - (s.tail_reserve or 0)),
                *(s.benchmarks.chain_ladder.mean, s.reserve.sd, s.benchmarks.mack.sd),
                *(s.reserve.var_995, rival.reserve.var_995 if rival and rival.reserve else None),
            )

    sheet.heading("The model beside its first challenger and the benchmarks (undiscounted)")
    heads = columns(
        "amount",
        "Mean without tail",
        "Chain ladder",
        "Model's sd",
        "Mack's sd",
        "Model's 99.5%",
        "Challenger's 99.5%",
    )
    sheet.table([*columns("text", "Segment", "Challenger"), *heads], rows())
    _convergence(sheet, segments)


def _convergence(sheet: Sheet, segments: Sequence[SegmentResult]) -> None:
    sheet.heading("Convergence")
    heads = [
        *columns("text", "Segment", "Model", "Curve"),
        Column("Converged", "status"),
        Column("R-hat", "ratio"),
        Column("Effective draws", "count"),
        *columns("amount", "Monte Carlo error: mean", "Monte Carlo error: 99.5%"),
    ]
    sheet.table(
        heads,
        (
            (
                s.name,
                s.model,
                s.curve,
                "yes" if d.converged else "no",
                d.rhat,
                d.ess,
                d.mcse_mean,
                d.mcse_995,
            )
            for s in segments
            if (d := s.diagnostics)
        ),
    )


def _track_record(sheet: Sheet, run: RunResult) -> None:
    records = track_records()
    used = [result.model for segment in run.segments for result in (segment, *segment.challengers)]
    sheet.heading("How far the ranges can be trusted")
    sheet.note(f"{SCOPE} {NOT_COVERED}")
    sheet.table(
        [
            Column("Method", "text"),
            Column("Triangles fitted", "count"),
            Column("Inside 90%, of all 200", "percent"),
            *columns("count", "Above the 99.5% point", "Below the 0.5% point"),
        ],
        (
            (r.model, r.triangles, r.inside_90, r.above_995, r.below_005)
            for name in dict.fromkeys([*used, "dynamic", "mack", "bootstrap"])
            if (r := records.get(name))
        ),
    )


def warning_rows(run: RunResult) -> Iterator[tuple[str, str, str]]:
    """Segment, model and message: failures first, then the portfolio's warnings."""
    yield from ((s.name, s.model, f"Not fitted. {s.error}") for s in run.segments if s.error)
    if run.portfolio and len(run.segments) > 1:
        yield from (("Portfolio", "", warning) for warning in run.portfolio.warnings)
    for segment in run.segments:
        yield from ((segment.name, segment.model, warning) for warning in segment.warnings)
    for segment in run.segments:
        for result in segment.challengers:
            yield from ((segment.name, result.model, warning) for warning in result.warnings)


def _warnings(sheet: Sheet, run: RunResult) -> None:
    rows = list(warning_rows(run))
    sheet.heading(f"Warnings ({len(rows)})" if rows else "There are no warnings")
    for name, model, warning in rows[:_MOST_WARNINGS]:
        sheet.note(f"• {name}{f' ({model})' if model else ''}: {warning}")
    if len(rows) > _MOST_WARNINGS:
        sheet.note(f"{len(rows) - _MOST_WARNINGS} more are on the sheet Warnings.", bold=True)
