"""The sheet Summary: the main figures in cells that keep their places, for links to them."""

from collections.abc import Iterator, Sequence

from rjres.reports import assurance
from rjres.reports.measures import NO_PROVISION, TRIANGLE, figure_of, in_scale
from rjres.reports.statements import capital_by, challenger_of
from rjres.reports.terminal import amounts_like
from rjres.reports.totals import Close, SegmentOrTotal, retained, status_of
from rjres.reports.track_record import NOT_COVERED, SCOPE, track_records
from rjres.reports.warning_ranking import raised
from rjres.reports.workbook.models import method_rows
from rjres.reports.workbook.sheets import RED, TOTAL, Book, Column, Row, Sheet, columns
from rjres.results.run import RunResult, SegmentResult
from rjres.text import listing

_MOST_SEGMENTS, _MOST_WARNINGS = 8, 10
"""Changing either would move cells that users link to."""


def summary_sheet(book: Book, close: Close) -> None:
    """Each segment is in its own currency, and gross unless a column is headed net."""
    run, wide = close.run, 14 if book.size < 1e9 else 19
    further = _further_columns(close)
    sheet = book.sheet("Summary", book.title, [26, 14, *[wide] * (6 + len(further))])
    sheet.note(_facts(close))
    for alarm in assurance.alarms(close):
        sheet.note(alarm, bold=True, font_color=RED)
    shown = close.largest([s for s in run.segments if s.status != "failed"], _MOST_SEGMENTS)
    shown += close.failed[:_MOST_SEGMENTS]
    _provisions(sheet, close, shown)
    if len(run.segments) == 1:
        _one_segment(sheet, run.segments[0])
    else:
        _several_segments(sheet, [segment for segment in shown if segment.reserve])
    _track_record(sheet, run)
    _warnings(sheet, close)


def _facts(close: Close) -> str:
    run = close.run
    solvencies = [segment.solvency for segment in run.segments if segment.solvency]
    curves = sorted({found.curve for found in solvencies})
    facts = {
        "Valuation date": run.valuation_date,
        "Amounts in": in_scale("each row's currency", close.thousands)
        if close.rates
        else close.money,
        "Discounting:": listing(curves, 3),
        "Seed": str(run.seed),
    }
    return "   |   ".join(f"{label} {fact}" for label, fact in facts.items() if fact)


def _further_columns(close: Close) -> list[Column]:
    return [
        Column("Standard formula SCR"),
        Column("Model's SCR passed by real losses", "text"),
        Column("Currency", "text"),
        *columns("amount", "Net best estimate", "Net SCR", "Net risk margin") * close.reinsured,
    ]


def _provision_row(name: str, status: str, result: SegmentOrTotal) -> Row:
    found, reserve, kept = result.solvency, result.reserve, retained(result)
    if found is None or reserve is None or kept is None:
        return name, status
    breaches = None
    if isinstance(result, SegmentResult):
        breaches = assurance.breaches(result.model, result.reported is not None)
    return (
        *(name, status, found.best_estimate, found.scr, found.risk_margin),
        *(found.technical_provisions, reserve.mean, reserve.var_995),
        *(capital_by(found, "standard_formula"), breaches, result.currency),
        *(kept.best_estimate, kept.scr, kept.risk_margin),
    )


def _provisions(sheet: Sheet, close: Close, shown: Sequence[SegmentResult]) -> None:
    run = close.run
    solvencies = [segment.solvency for segment in run.segments if segment.solvency]
    plain = "" if all(found.discounted for found in solvencies) else " (undiscounted)"
    sheet.heading("Claims provisions and capital")
    rows = [_provision_row(s.name, status_of(s), s) for s in shown]
    total = run.portfolio if len(run.segments) > 1 else None
    if total and not total.reason:
        rows.append(_provision_row(TOTAL, "complete" if close.complete else "incomplete", total))
    heads = columns(
        "amount",
        *(f"Best estimate{plain}", "One-year SCR", "Risk margin", "Best estimate plus margin"),
        *("Undiscounted mean", "Run-off 99.5%"),
    )
    sheet.table(
        [Column("Segment", "text"), Column("Status", "status"), *heads, *_further_columns(close)],
        rows,
    )
    for doubt in assurance.capital_errors(close):
        sheet.note(doubt)
    for s in shown:
        if s.reserve and not s.solvency:
            mean = amounts_like(s.reserve.mean)(s.reserve.mean)
            sheet.note(
                f"{s.name} holds {TRIANGLE[s.measure]}. {figure_of(s)}: {mean}. " + NO_PROVISION
            )
    if len(shown) < len(run.segments):
        sheet.note(
            f"{len(shown)} of {len(run.segments)} segments are listed here, and all on Segments.",
            italic=True,
        )
    if total and total.solvency and total.diversification is not None:
        amount = amounts_like(sheet.book.size)
        margin = (total.undiversified_risk_margin or 0) - (total.solvency.risk_margin or 0)
        sheet.note(
            f"The total SCR is after a diversification benefit of {amount(total.diversification)}, "
            f"and the total margin after one of {amount(margin)}."
        )
    if solvencies:
        net = " The margin to report is the net one." * close.reinsured
        sheet.note(f"{assurance.capital_basis(close)} Both cover reserve risk only.{net}")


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
    rows = (
        (m.method, m.status, *m.run_off, m.one_year_sd, m.one_year_995)
        for m in method_rows(segment)
    )
    sheet.table([Column("Method", "text"), Column("Status", "status"), *heads], rows)
    if segment.recommendation:
        sheet.note(segment.recommendation)
    _convergence(sheet, [segment])


def _several_segments(sheet: Sheet, segments: Sequence[SegmentResult]) -> None:
    def rows() -> Iterator[Row]:
        for s in segments:
            assert s.reserve and s.benchmarks
            rival = challenger_of(s)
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
            (name, r.triangles, r.inside_90, r.above_995, r.below_005)
            if (r := records.get(name))
            else (name,)
            for name in dict.fromkeys([*used, "dynamic", "mack", "bootstrap"])
        ),
    )


def warning_rows(close: Close) -> Iterator[tuple[str, str, str, str, float | None, str | None]]:
    """Segment, model, message, rank, amount and topic. The notes come last."""
    for caution, segment, challenger in sorted(
        raised(close), key=lambda r: r.caution.rank == "note"
    ):
        place = (segment.name, challenger or segment.model) if segment else ("Portfolio", "")
        yield *place, caution.text, caution.rank, caution.amount, caution.topic


def _warnings(sheet: Sheet, close: Close) -> None:
    rows = list(warning_rows(close))
    sheet.heading(f"Warnings ({len(rows)})" if rows else "There are no warnings")
    for name, model, warning, *_ in rows[:_MOST_WARNINGS]:
        sheet.note(f"• {name}{f' ({model})' if model else ''}: {warning}")
    if len(rows) > _MOST_WARNINGS:
        sheet.note(f"{len(rows) - _MOST_WARNINGS} more are on the sheet Warnings.", bold=True)
