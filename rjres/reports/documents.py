"""The documents of a run and of `compare-tails`, page by page."""

from dataclasses import replace

from rjres.reports.document import Document
from rjres.reports.pack.attention import attention_page
from rjres.reports.pack.bridge import bridge_page, origins_page
from rjres.reports.pack.contents import CONTENTS
from rjres.reports.pack.ifrs17 import development_page, ifrs17_page
from rjres.reports.pack.judgements import judgements_page
from rjres.reports.pack.movement import movement_page
from rjres.reports.pack.overview import overview_page
from rjres.reports.pack.pack import Pack
from rjres.reports.pack.provisions import provisions_page, risk_page
from rjres.reports.pack.reviews import reviews_page
from rjres.reports.templates.pages import template_pages
from rjres.reports.totals import Close, size_of
from rjres.reports.validator import (
    audit,
    capital,
    charts,
    curves,
    large_claims,
    models,
    reserves,
    summary,
)
from rjres.results.run import Provenance, RunResult


def run_document(run: RunResult, provenance: Provenance) -> Document:
    """The signing pack, and then the validator's pages. One with nothing to show is left out."""
    close, title = Close(run), run.name or "Claims reserves"
    pack = Pack(close)
    signed = (
        attention_page,
        movement_page,
        bridge_page,
        judgements_page,
        provisions_page,
        risk_page,
    )
    pages = [
        overview_page(pack, title),
        pack.page(CONTENTS, CONTENTS, (), "This page, and sign-off", one_page=True),
        *filter(
            None, (page(pack) for page in (*signed, ifrs17_page, development_page, reviews_page))
        ),
        *template_pages(close),
    ]
    unprinted = (
        summary.summary_page(close, title),
        *reserves.pages(close),
        origins_page(close),
        *large_claims.pages(run),
        *capital.pages(run),
        charts.charts_page(close),
        *models.comparison_pages(close),
        *curves.pages(run),
        *models.fit_pages(run),
        audit.input_page(run),
        audit.warnings_page(close),
        audit.record_page(provenance),
    )
    pages += [replace(page, printed=False) for page in unprinted]
    return Document(title, pages, {s.name: size_of(s) for s in run.segments})


def comparison_document(run: RunResult, provenance: Provenance) -> Document:
    """That of `compare-tails`."""
    close = Close(run)
    pages = [curves.effects_page(run), *curves.pages(run), charts.charts_page(close)]
    pages += [audit.warnings_page(close), audit.record_page(provenance)]
    return Document(run.name or "Tail curves", pages, {s.name: size_of(s) for s in run.segments})
