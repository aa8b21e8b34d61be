"""The workbooks: the signing pack, and then the validator's sheets, one module a group."""

from pathlib import Path

from rjres.reports.totals import Close, size_of
from rjres.reports.workbook import audit, capital, curves, models, reserves
from rjres.reports.workbook.charts import charts_sheet
from rjres.reports.workbook.pack.attention import write_attention
from rjres.reports.workbook.pack.contents import write_contents
from rjres.reports.workbook.pack.judgements import write_judgements
from rjres.reports.workbook.pack.movement import write_movement
from rjres.reports.workbook.pack.overview import write_overview
from rjres.reports.workbook.pack.pack import Pack, Part
from rjres.reports.workbook.pack.provisions import write_provisions
from rjres.reports.workbook.pack.reviews import write_reviews
from rjres.reports.workbook.pack.risk import write_risk
from rjres.reports.workbook.plots import Plotter
from rjres.reports.workbook.sheets import NAVY, Book, new_book
from rjres.reports.workbook.summary import summary_sheet
from rjres.reports.workbook.template_sheets import template_sheets
from rjres.results.run import Provenance, RunResult

_ALLOWED = dict.fromkeys(("objects", "format_cells", "format_columns", "format_rows"), True)


def write_workbook(path: Path, run: RunResult, provenance: Provenance) -> None:
    """summary.xlsx."""
    close = Close(run)
    with new_book(path, run.name or "Claims reserves", _sizes(run)) as book:
        plotter = Plotter(book)
        pack = Pack(book, plotter, close)
        parts = [
            write_overview(pack),
            Part(pack.page("Contents", "Contents"), "This page, and sign-off"),
        ]
        writers = (
            *(write_attention, write_movement, write_judgements),
            *(write_provisions, write_risk, write_reviews),
        )
        parts += filter(None, [write(pack) for write in writers])
        templates = template_sheets(book, close)
        for sheet in templates:
            sheet.finish()
            sheet.page.set_tab_color(NAVY)
        # Selected sheets print together. They are locked, as typing in one would change them all.
        for worksheet in [*(part.page.sheet for part in parts), *(s.page for s in templates)]:
            worksheet.select()
            worksheet.protect("", _ALLOWED)

        book.apart = True
        _validators_sheets(book, plotter, close, provenance)
        write_contents(parts[1].page, parts, templates, [s for s in book.sheets if s.apart])
        plotter.close()


def _validators_sheets(book: Book, plotter: Plotter, close: Close, provenance: Provenance) -> None:
    run = close.run
    summary_sheet(book, close)
    reserves.segments_sheet(book, run)
    reserves.origins_sheet(book, run)
    reserves.distribution_sheet(book, run)
    reserves.cash_flows_sheet(book, run)
    capital.one_year_sheet(book, run)
    capital.capital_sheet(book, run)
    capital.margin_sheets(book, run)
    capital.portfolio_sheet(book, run)
    charts_sheet(book, plotter, close)
    models.models_sheet(book, plotter, close)
    models.benchmark_sheets(book, run)
    curves.curves_sheet(book, run)
    curves.truncation_sheet(book, run)
    curves.horizon_sheet(book, run)
    models.details_sheet(book, run)
    models.diagnostics_sheets(book, run)
    audit.input_sheet(book, run)
    audit.warnings_sheet(book, close)
    audit.record_sheet(book, provenance)


def write_comparison_workbook(path: Path, run: RunResult, provenance: Provenance) -> None:
    """The workbook of `compare-tails`."""
    close = Close(run)
    with new_book(path, run.name or "Tail curves", _sizes(run)) as book:
        plotter = Plotter(book)
        curves.effects_sheet(book, run)
        curves.curves_sheet(book, run)
        curves.truncation_sheet(book, run)
        curves.horizon_sheet(book, run)
        charts_sheet(book, plotter, close)
        audit.warnings_sheet(book, close)
        audit.record_sheet(book, provenance)
        plotter.close()


def _sizes(run: RunResult) -> dict[str, float]:
    return {segment.name: size_of(segment) for segment in run.segments}
