"""The best estimate's parts, reinsurance, and the figures for the accounts."""

from rjres.reports import statements
from rjres.reports.workbook.pack import run_charts
from rjres.reports.workbook.pack.pack import MOST_LINES, Pack, Part, merged_notes, write_statement
from rjres.solvency.provision import GROSS
from rjres.text import listing


def write_provisions(pack: Pack) -> Part | None:
    """None if no segment gives a provision."""
    close = pack.close
    if not close.provided:
        return None
    page, about = pack.page("Provisions", "Provisions"), ["Expenses and discounting"]
    page.heading("From the mean reserve to the best estimate", "Gross of reinsurance")
    write_statement(page, statements.discounting(close, MOST_LINES))
    if any(s.unearned for s in close.provided):
        page.notes(
            "The unearned part is the mean of claims that have yet to occur. It belongs to the "
            "premium provision, and is in no other figure."
        )
    if any(s.carried_inflation is not None for s in close.provided):
        page.notes(
            "The trend is that of payments per unit of premium, a year. A projection with no "
            "inflation key carries it forward."
        )
    if rates := [f"{currency} {rate:g}" for currency, rate in close.rates.items()]:
        page.notes(f"Closing rates into {close.currency}: {listing(rates, 30)}.")
    if close.whole:
        page.charts([run_charts.by_future_year(close.whole)], 135)
    if close.reinsured:
        about.append("gross, ceded and net")
        page.heading("Gross, ceded and net", "The risk margin rests on the net capital")
        write_statement(page, statements.reinsurance(close, MOST_LINES))
        page.notes(*merged_notes({s.name: s.net.notes for s in close.provided if s.net}))
    booked = any(s.booked for s in close.provided)
    adjusted = any(s.risk_adjustment for s in close.provided)
    if subjects := ["the booked reserve"] * booked + ["IFRS 17"] * adjusted:
        about += subjects
        page.heading(f"The accounts: {listing(subjects)}", "Gross of reinsurance")
        write_statement(page, statements.accounts(close, MOST_LINES))
        page.notes(
            "The booked reserve is undiscounted, and its percentile is the chance that it covers "
            "the run-off." * booked,
            "The risk adjustment is the quantile of the discounted run-off at that confidence, "
            "less its mean." * adjusted,
        )
    page.heading("Conventions")
    for note in merged_notes({s.name: s.solvency.notes for s in close.provided if s.solvency}):
        if not (close.reinsured and note == GROSS):
            page.notes(note)
    page.finish()
    return Part(page, "; ".join(about))
