"""The page of the claims that a threshold found."""

from collections.abc import Iterator

from rjres.reports.document import Column, Page
from rjres.reports.document.tables import Entry, figures, listing_page, texts
from rjres.results.large_claims import LargeClaim, LargeClaims
from rjres.results.run import RunResult


def pages(run: RunResult) -> list[Page]:
    """None if no segment has a threshold."""
    entries = [
        entry | {"segment": segment.name, "threshold": found.threshold}
        for segment in run.segments
        if (found := segment.large_claims)
        for entry in _entries(found)
    ]
    columns = [
        *texts("Segment", "Origin"),
        Column("Claim", "text", "number"),
        *figures(LargeClaims, "threshold"),
        Column("Passed it at", "text", "passed"),
        *figures(LargeClaim, "paid case_reserve"),
        *figures(LargeClaims, "ibnr"),
    ]
    note = (
        "These claims are left out of the fit, and their case reserves and IBNR are added to it. "
        "Amounts are in each segment's own currency."
    )
    title = "The claims that have passed the threshold"
    return [listing_page("Large claims", title, columns, entries, 3, note)] if entries else []


def _entries(found: LargeClaims) -> Iterator[Entry]:
    yield from map(vars, found.claims)
    for origin, ibnr in found.ibnr.items():
        yield {"origin": origin, "number": "Still to come", "ibnr": ibnr}
    held = [claim.case_reserve for claim in found.claims if claim.case_reserve is not None]
    yield {
        "role": "total",
        "origin": "Total",
        "paid": sum(claim.paid for claim in found.claims),
        "case_reserve": sum(held) if held else None,
        "ibnr": sum(found.ibnr.values()),
    }
