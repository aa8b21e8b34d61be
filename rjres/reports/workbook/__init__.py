"""The workbooks, one module a group of sheets."""

from pathlib import Path

from rjres.reports.workbook import audit, capital, curves, models, reserves
from rjres.reports.workbook.charts import charts_sheet, size_of
from rjres.reports.workbook.kit import new_book
from rjres.reports.workbook.plots import Plotter
from rjres.reports.workbook.summary import summary_sheet
from rjres.reports.workbook.template_sheets import template_sheets
from rjres.results.run import Provenance, RunResult


def write_workbook(path: Path, run: RunResult, provenance: Provenance) -> None:
    with new_book(path, run.name or "Claims reserves", _sizes(run)) as book:
        plotter = Plotter(book)
        summary_sheet(book, run)
        reserves.segments_sheet(book, run)
        reserves.origins_sheet(book, run)
        reserves.distribution_sheet(book, run)
        reserves.cash_flows_sheet(book, run)
        capital.one_year_sheet(book, run)
        capital.capital_sheet(book, run)
        capital.margin_sheets(book, run)
        capital.portfolio_sheet(book, run)
        charts_sheet(book, plotter, run.segments)
        models.models_sheet(book, plotter, run)
        models.benchmark_sheets(book, run)
        curves.curves_sheet(book, run)
        curves.truncation_sheet(book, run)
        curves.horizon_sheet(book, run)
        models.details_sheet(book, run)
        models.diagnostics_sheets(book, run)
        template_sheets(book, run)
        audit.input_sheet(book, run)
        audit.warnings_sheet(book, run)
        audit.record_sheet(book, provenance)
        plotter.close()


def write_comparison_workbook(path: Path, run: RunResult, provenance: Provenance) -> None:
    with new_book(path, run.name or "Tail curves", _sizes(run)) as book:
        plotter = Plotter(book)
        curves.curves_sheet(book, run)
        curves.truncation_sheet(book, run)
        curves.horizon_sheet(book, run)
        charts_sheet(book, plotter, run.segments)
        audit.warnings_sheet(book, run)
        audit.record_sheet(book, provenance)
        plotter.close()


def _sizes(run: RunResult) -> dict[str, float]:
    return {segment.name: size_of(segment) for segment in run.segments}
