"""A backtest as a workbook: for each test, a page of scores and a page of outcomes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from rjres.reports.backtest import entries
from rjres.reports.document import Block, Charts, Column, Document, Gap, Heading, Page, Text
from rjres.reports.document.charts import SLATE, Plot, Series
from rjres.reports.document.tables import STATUS, Entry, figures, listing_page, tabulated, texts
from rjres.reports.validator.audit import record_page
from rjres.reports.workbook import write_document
from rjres.results import backtest as records
from rjres.results.backtest import NO_TAIL, Backtest
from rjres.results.run import Provenance

_MOST_POINTS = 20
"""A P-P chart of more segments is drawn as a line."""
_COUNTS = [Column("Segments", "count"), Column("Failed", "count")]
_COUNTS.append(Column("Not converged", "count", "not_converged"))


def write_backtest_workbook(path: Path, backtest: Backtest, provenance: Provenance) -> None:
    """A test that was not made has no pages."""
    tests = (backtest.methods, _run_off), (backtest.one_year, _one_year), (backtest.tail, _tail)
    pages = [page for made, test in tests if made for page in test(backtest)]
    found = ({"segment": name, "message": text} for name, text in entries.messages(backtest))
    columns = [*texts("Segment"), Column("Message", "prose")]
    warnings = listing_page("Warnings", "Failed fits and warnings", columns, found)
    pages += [replace(warnings, widths=[34, 120]), record_page(provenance)]
    sizes = {segment.name: abs(segment.total) for segment in backtest.segments}
    write_document(path, Document(backtest.name or "Backtest", pages, sizes))


def _introduction(backtest: Backtest, first: str) -> list[Block]:
    return [*map(Text, (first, *backtest.notes)), *(Text(w, "warning") for w in backtest.warnings)]


def _pp_plot(title: str, outcomes: Iterable[Entry], forecast: str) -> Plot:
    """`forecast` is the key of each outcome's."""
    percentiles: dict[str, list[float]] = {}
    for each in outcomes:
        if each[forecast]:
            percentiles.setdefault(each["method"], []).append(each[forecast].percentile)
    series = []
    for method, found in percentiles.items():
        expected = [(n + 0.5) / len(found) for n in range(len(found))]
        style = "line" if len(found) > _MOST_POINTS else "points"
        series.append(Series(method, expected, sorted(found), style))
    series.append(Series("Sound", (0, 1), (0, 1), "dashed", SLATE))
    axes = "Expected percentile", "Outcome's percentile"
    return Plot(f"P-P: {title.lower()}", *axes, series, shares=True, top=1)


def _run_off(backtest: Backtest) -> Iterator[Page]:
    blocks = _introduction(backtest, f"CRPS is a share of {backtest.volume}: lower is better.")
    outcomes, plots = list(entries.run_off_outcomes(backtest)), []
    for target, title in entries.RUN_OFF_TARGETS.items():
        columns = texts("Method") + _COUNTS
        columns += figures(records.Calibration, "ks ks_limit inside_90 above_995 below_005 crps")
        columns += figures(records.MethodScore, "common_crps" if target == "total" else "")
        scores = (vars(m) | vars(getattr(m, target)) for m in backtest.methods)
        blocks += Heading(title), tabulated(columns, scores)
        plots.append(_pp_plot(title, outcomes, target))
    blocks += Gap(), Charts(plots)
    yield Page("Scores", f"Backtest as of {backtest.as_of}", blocks, widths=[22, *[12] * 10])
    forecast = (
        "total.mean total.sd total.quantile_005 total.quantile_995 total.crps total.percentile"
    )
    columns = [
        *(*texts("Segment", "Method"), STATUS),
        Column("Cells", "count", "actual.cells"),
        Column("Outcome", path="actual.total"),
        *figures(records.Attempt, forecast),
        Column("Next year: outcome", path="actual.next_year"),
        Column("Next year: mean", path="next_year.mean"),
        Column("Next year: percentile", "percent", "next_year.percentile"),
    ]
    outcomes = [e if e["next_year"] else e | {"actual.next_year": None} for e in outcomes]
    yield listing_page("Outcomes", "Each outcome against each forecast", columns, outcomes, 2)


def _one_year(backtest: Backtest) -> Iterator[Page]:
    outcomes = list(entries.one_year_outcomes(backtest))
    paths = "breaches capital_share loss.inside_50 loss.inside_90 loss.ks loss.below_005 loss.crps"
    columns = texts("Group", "Method") + _COUNTS + figures(records.OneYearScore, paths)
    blocks = _introduction(backtest, f"{entries.ONE_YEAR} CRPS is a share of {backtest.volume}.")
    blocks += Gap(), tabulated(columns, map(vars, backtest.one_year))
    blocks += Gap(), Charts([_pp_plot("One-year loss", outcomes, "forecast")])
    title = f"The one-year loss, from {backtest.as_of}"
    yield Page("One-year scores", title, blocks, widths=[14, 20, *[12] * 10])
    columns = [*texts("Segment", "Method"), STATUS, Column("Payments", path="actual.payments")]
    columns += figures(records.OneYearAttempt, "closing opening loss capital") + texts("Breach")
    columns += figures(records.OneYearAttempt, "forecast.percentile forecast.sd")
    title = "Each one-year loss against each method's capital"
    yield listing_page("One-year outcomes", title, columns, outcomes, 2)


def _tail(backtest: Backtest) -> Iterator[Page]:
    blocks = _introduction(
        backtest,
        f"{entries.TAIL} Errors and CRPS are shares of {backtest.volume}. The total is all the "
        "future cells of the origins fitted, where every one has been observed.",
    )
    columns = [
        *texts("Group", "Method", "Choice"),
        Column("The spec's choice", "text", "specified"),
        *_COUNTS,
        *figures(records.TailScore, "ratio mean_absolute_error tail.crps tail.inside_90"),
        Column("Total: inside 90%", "percent", "total.inside_90"),
        Column("Total: above 99.5%", "count", "total.above_995"),
    ]
    scores = [vars(s) | {"choice": entries.choice_title(s.choice)} for s in backtest.tail]
    scores = [s | {"tail.inside_90": None} if s["method"] == NO_TAIL else s for s in scores]
    blocks += Gap(), tabulated(columns, scores, main=True)
    title = f"The tail, as of {backtest.as_of}"
    yield Page("Tail scores", title, blocks, widths=[14, 18, 22, *[12] * 10], frozen=0)
    hidden = figures(records.SegmentTail, "origins columns cells tail")
    columns = [*texts("Segment", "Method", "Choice", "Curve"), STATUS]
    columns += [replace(column, path=f"actual.{column.path}") for column in hidden]
    columns += figures(records.TailAttempt, "tail.mean tail.sd tail.percentile")
    columns.append(Column("Total: percentile", "percent", "total.percentile"))
    outcomes = (each for each in entries.tail_outcomes(backtest) if each["method"] != NO_TAIL)
    title = "Each hidden tail against each projection"
    yield listing_page("Tail outcomes", title, columns, outcomes, 3)
