"""Capital by each method, how those methods have done, and the sensitivities."""

from rjres.reports import assurance, changes, statements
from rjres.reports.track_record import (
    NOT_COVERED,
    ONE_YEAR_SCOPE,
    SCOPE,
    one_year_record,
    run_off_record,
)
from rjres.reports.workbook.pack import run_charts
from rjres.reports.workbook.pack.pack import MOST_LINES, Pack, Part, write_statement
from rjres.reports.workbook.pack.page import ALARM, Head, Page, TableRow


def write_risk(pack: Pack) -> Part | None:
    """None if no segment gives a provision."""
    close = pack.close
    if not close.provided:
        return None
    page = pack.page("Risk", "Capital and sensitivities")
    page.heading(
        "Capital by each method", "Reserve risk only" + ", net of reinsurance" * close.reinsured
    )
    capital = statements.capital(close, MOST_LINES, every_method=True)
    write_statement(page, capital)
    for doubt in assurance.capital_errors(close):
        page.text(doubt, ALARM)
    rivals = any(line.role == "sum" for line in capital.lines)
    page.notes(
        assurance.capital_basis(close),
        "A challenger's segments are not aggregated, so compare its sum." * rivals,
    )
    if whole := close.whole:
        charts = (
            run_charts.loss_distribution(whole, pack.unit),
            run_charts.by_future_year(whole, True),
        )
        page.charts(charts, 135)
    _track_record(page, pack)
    _sensitivities(page, pack)
    page.finish()
    shocked = any(s.sensitivities for s in close.provided)
    return Part(page, "Capital by each method, and its track record" + "; sensitivities" * shocked)


def _track_record(page: Page, pack: Pack) -> None:
    methods = [
        (name, name, name, given) for name, given in assurance.models_used(pack.close).items()
    ]
    methods += [
        ("Standard formula", "standard_formula", "", False),
        ("Mack, Merz-Wüthrich", "merz_wuthrich", "mack", False),
    ]
    entries, one_year = [], False
    for label, by_year, by_run_off, reported in methods:
        year, whole = one_year_record(by_year, reported), run_off_record(by_run_off, reported)
        if (record := year or whole) is None:
            continue
        one_year |= year is not None
        cells = (
            label + ", with reported claims" * record.reported,
            *(
                (year.triangles, year.above_995, year.breach_rate, year.inside_90)
                if year
                else [None] * 4
            ),
            *((whole.triangles, whole.above_995, whole.inside_90) if whole else ()),
        )
        entries.append(TableRow(cells))
    if not entries:
        return
    page.heading("How the methods did on real outcomes")
    page.table(
        [
            Head("Method", "text"),
            *(Head("One year: books", "count"), Head("Losses above 99.5%", "count")),
            *(Head("Breach rate", "percent"), Head("Inside the 90% range", "percent")),
            *(Head("Run-off: books", "count"), Head("Run-offs above 99.5%", "count")),
            Head("Inside the 90% range", "percent"),
        ],
        entries,
    )
    page.notes(ONE_YEAR_SCOPE * one_year, SCOPE, NOT_COVERED)


def _sensitivities(page: Page, pack: Pack) -> None:
    close = pack.close
    if close.whole and (base := close.whole.solvency) and (shocks := close.whole.sensitivities):
        page.heading("Sensitivities", "Gross of reinsurance, with no refit")
        entries = [TableRow(("As reported", base.best_estimate, None, None, base.scr), "total")]
        entries += [
            TableRow(
                (
                    *(each.title, each.best_estimate, each.best_estimate_change),
                    _share(each.best_estimate_change, base.best_estimate),
                    *(each.scr, each.scr_change, _share(each.scr_change, base.scr)),
                )
            )
            for each in shocks
        ]
        change = Head("Change", "change"), Head("As a share", "percent")
        page.table(
            [Head("Shock", "text"), Head("Best estimate"), *change, Head("SCR"), *change], entries
        )
    if len(close.provided) > 1 and (by_segment := changes.sensitivities(close, MOST_LINES)).figures:
        page.heading("The change in each segment's best estimate")
        write_statement(page, by_segment)


def _share(change: float | None, base: float | None) -> float | None:
    return change / base if change is not None and base and base > 0 else None
