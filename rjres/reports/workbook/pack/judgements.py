"""Each judgement with its reason and its effect, from the model's mean to the reported one."""

from rjres.reports import changes
from rjres.reports.totals import label_of
from rjres.reports.workbook.pack.pack import MOST_LINES, Pack, Part, shortened, write_statement
from rjres.reports.workbook.pack.page import Head, TableRow


def write_judgements(pack: Pack) -> Part | None:
    """None if no segment has an adjustment."""
    close = pack.close
    if not (adjusted := [s for s in close.run.segments if s.adjustments]):
        return None
    page = pack.page("Judgements", "Judgements and adjustments")
    if any(s.adjustments for s in close.provided):
        page.heading("From the model's mean to the reported one", "Gross and undiscounted")
        write_statement(page, changes.judgements(close, MOST_LINES))
    entries = []
    for s in adjusted:
        for index, each in enumerate(s.adjustments):
            reason = f"Reason: {each.reason}" if each.description and each.reason else each.reason
            cells = (
                None if index else shortened(label_of(close, s)),
                changes.title_of(each.kind),
                each.origin or "All",
                " ".join(filter(None, (each.description, reason))),
                close.rate(s) * each.effect,
            )
            entries.append(
                TableRow(cells, looks={4: {"num_format": "#,##0"}} if s.measure == "count" else {})
            )
    page.heading("Each one, with its reason")
    page.table(
        [
            *(Head(heading, "text") for heading in ("Segment", "Kind", "Origin")),
            Head("What was done, and why", "text", stretch=True),
            Head("Effect on the mean", "change"),
        ],
        entries,
    )
    if close.rates:
        page.notes("An amount within a sentence is in its segment's own currency.")
    page.finish()
    return Part(page, "Selections and adjustments, each with its reason and its effect")
