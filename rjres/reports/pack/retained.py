"""The parts of the page Provisions on recoveries, and on the range of what is ceded."""

from collections.abc import Iterator
from typing import Any

from rjres.declarations import value_at
from rjres.reports.document import Block, Heading, small_print
from rjres.reports.footing import DIVERSIFICATION, Term, added, term
from rjres.reports.pack.pack import Pack
from rjres.reports.statements import MEAN
from rjres.results.run import SegmentResult

_POINTS = {"0.05": "Ceded at 5%", "0.95": "Ceded at 95%", "0.995": "Ceded at 99.5%"}


def recoveries(pack: Pack) -> Iterator[Block]:
    """From the claims to the mean reserve."""
    if all(segment.recoveries is None for segment in pack.close.provided):
        return
    to_come = term("recoveries", "Recoveries to come", of=lambda r: r.recoveries or 0.0)
    yield Heading("Salvage and subrogation", "Other figures are after them, but for case reserves")
    yield from pack.table([added("Before recoveries", MEAN, to_come), to_come, MEAN])


def net_claims(pack: Pack) -> Iterator[Block]:
    """The net balances, and the ceded run-off's range."""

    def point(level: str, heading: str) -> Term:
        def of(result: Any) -> float | None:
            return value_at(result, f"net.ceded.quantiles.{level}") if result.net else 0.0

        return Term(heading, of, total="recorded", gap=DIVERSIFICATION)

    terms = [
        _by_origin("Net paid", "paid", "latest"),
        _by_origin("Net case reserves", "case_reserves", "case_reserves"),
        _by_origin("Net IBNR", "ibnr", "ibnr"),
        *(point(*each) for each in _POINTS.items()),
        term("net.correlation", "Correlation"),
    ]
    yield Heading("Net claims, and the range of what is ceded", "Undiscounted")
    yield from pack.table(terms)
    if any(s.net and s.net.correlation is not None for s in pack.close.provided):
        yield small_print(
            "A net triangle's draws are paired with the gross ones at that correlation, which is "
            "estimated from the two triangles' cells."
        )


def _by_origin(heading: str, net: str, gross: str) -> Term:
    """A segment without reinsurance keeps its gross amounts."""

    def of(segment: SegmentResult) -> float | None:
        origins, name = (segment.net.by_origin, net) if segment.net else (segment.by_origin, gross)
        amounts = [getattr(origin, name) for origin in origins]
        return None if None in amounts else sum(amounts)

    return Term(heading, of)
