"""The pages of reserves: by segment, by origin, their distribution and their cash flows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rjres.declarations import declared, value_at
from rjres.reports.document import Column, Heading, Page, Text
from rjres.reports.document.tables import SEGMENT, STATUS, Entry, figures, listing_page, texts
from rjres.reports.measures import figure_of
from rjres.reports.statements import RESERVE_MARGIN, paid_to_date
from rjres.reports.totals import Close, status_of
from rjres.results.figures import CashFlow, Distribution, OriginReserve
from rjres.results.movement import STEPS
from rjres.results.portfolio import Balances, Net, Portfolio
from rjres.results.run import RunResult, SegmentResult

TOTAL: Entry = {"role": "total", "origin": "Total", "period": "Total"}
"""The labels of a segment's last row."""

_PROVISION = (
    "solvency.undiscounted solvency.expenses solvency.discount solvency.best_estimate solvency.scr "
    "solvency.risk_margin solvency.technical_provisions solvency.duration"
)
_KEPT = {
    "ceded": "Ceded mean reserve",
    "paid": "Net paid",
    "case_reserves": "Net case reserves",
    "ibnr": "Net IBNR",
}
_CAPITAL = (
    "solvency.scr",
    "solvency.risk_margin",
    "solvency.technical_provisions",
    "scr",
    "risk_margin",
)
_RELEASED = (
    "case_reserves ibnr unearned booked.amount booked.surplus booked.percentile "
    "risk_adjustment.amount net.solvency.undiscounted net.solvency.best_estimate net.solvency.scr "
    "net.solvency.risk_margin movement.opening movement.unwind movement.expected_payments "
    "movement.experience movement.assumptions movement.new_origins movement.discount_curve "
    "movement.exchange_rates movement.claims_development_result"
)
"""Users link to these columns of Segments, so they keep their places. Any other balance or step
of the movement follows them."""


def pages(close: Close) -> list[Page]:
    return [_segments(close), _origins(close.run), _distribution(close.run), _cash_flows(close.run)]


def gross_and_net(run: RunResult) -> list[tuple[Entry, SegmentResult | Portfolio | Net]]:
    """With its row's labels: each segment, the total of several, and then the net of those."""
    gross: list[tuple[Entry, SegmentResult | Portfolio]]
    gross = [({"segment": segment.name}, segment) for segment in run.segments]
    if run.portfolio and len(run.segments) > 1:
        name = "Portfolio" if run.portfolio.complete else "Portfolio (incomplete)"
        gross.append(({"segment": name, "role": "total"}, run.portfolio))
    net = [(row | {"segment": f"{row['segment']}, net"}, r.net) for row, r in gross if r.net]
    return [*gross, *net]


def gross_label(label: str, reinsured: bool) -> str:
    """For gross capital or its margin, where the pack gives the plain label to the net figure."""
    return f"{label} before reinsurance" if reinsured else label


def gross_capital(columns: Iterable[Column], run: RunResult) -> list[Column]:
    """The same columns, with such labels where they need them."""
    reinsured = any(segment.net for segment in run.segments)
    return [
        replace(c, heading=gross_label(c.heading, reinsured)) if c.path in _CAPITAL else c
        for c in reserve_only(columns, run)
    ]


def margin_label(run: RunResult) -> str:
    """For a segment's own margin, which is not the risk margin where that covers every risk."""
    return RESERVE_MARGIN if any(s.risk_drivers for s in run.segments) else "Risk margin"


def reserve_only(columns: Iterable[Column], run: RunResult) -> list[Column]:
    """The same columns, with that label in the headings that name a margin."""
    if (label := margin_label(run)) != RESERVE_MARGIN:
        return list(columns)

    def renamed(heading: str) -> str:
        return re.sub(
            "(?i)(risk )?margin", lambda m: label.lower() if m.start() else label, heading
        )

    return [replace(column, heading=renamed(column.heading)) for column in columns]


def _in_use(columns: list[Column], entries: Sequence[Entry]) -> list[Column]:
    """All of the columns if any entry fills one of them, so that each keeps its place."""
    return columns if any(value_at(e, c.path) for c in columns for e in entries) else []


def _quantiles(keys: Iterable[str]) -> list[Column]:
    return [Column(f"{100 * float(key):g}%", path=f"quantiles.{key}") for key in keys]


def _segments(close: Close) -> Page:
    run = close.run
    entries = [vars(s) | {"segment": s.name, "status": status_of(s)} for s in run.segments]
    if total := close.total:
        entries.append(vars(total) | TOTAL | {"segment": "Portfolio", "status": close.status})
    columns = [SEGMENT, STATUS, *figures(SegmentResult, "line_of_business"), *texts("Currency")]
    columns += [Column("Valuation date", "date", "valuation_date")]
    paths = " ".join([_RELEASED, *declared(Balances), *(f"movement.{step}" for step in STEPS)])
    further = [
        replace(c, heading="Less expected payments") if c.heading == "Expected payments" else c
        for c in figures(SegmentResult, paths)
    ]
    columns += gross_capital(figures(SegmentResult, _PROVISION), run)
    columns += reserve_only(_in_use(further, entries), run)
    basis = "A figure is gross unless it is headed net."
    basis += "" if close.every_risk else " The margin to report is the net one."
    gross = (r.solvency for _, r in gross_and_net(run) if not isinstance(r, Net))
    notes = dict.fromkeys(note for found in gross if found for note in found.notes)
    below = Heading("Conventions"), Text(basis if close.reinsured else "", "strong")
    title = "From the mean reserve to the provision"
    return listing_page("Segments", title, columns, entries, below=[*below, *map(Text, notes)])


def _origins(run: RunResult) -> Page:
    entries = [entry for s in run.segments for entry in _origin_entries(s)]
    further = [
        *figures(OriginReserve, "case_reserves ibnr earned unearned"),
        Column("Net mean reserve", path="net.mean"),
        Column("Expected since the last close", path="since.expected"),
        Column("Paid since the last close", path="since.actual"),
    ]
    columns = [
        *texts("Segment", "Origin"),
        *figures(OriginReserve, "latest mean ultimate sd cov"),
        Column("VaR 99.5%", path="quantiles.0.995"),
        *figures(OriginReserve, "tvar_995 tail best_estimate"),
        Column("The mean is", "text", "figure"),
        *_in_use(further, entries),
        *_in_use(figures(OriginReserve, "recoveries"), entries),
        *_in_use([Column(heading, path=f"kept.{key}") for key, heading in _KEPT.items()], entries),
    ]
    basis = "Undiscounted and without expenses, but for the best estimate."
    return listing_page("Origins", "Reserves by origin", columns, entries, 2, basis)


def _origin_entries(s: SegmentResult) -> Iterator[Entry]:
    if s.reserve is None:
        return
    labels = {"segment": s.name, "figure": figure_of(s)}
    net = {o.origin: o for o in s.net.by_origin} if s.net else {}
    since = {o.origin: o for o in s.movement.by_origin} if s.movement else {}
    pairs = ((o, net[o.origin]) for o in s.by_origin if net)
    kept = [vars(own) | {"ceded": gross.mean - own.mean} for gross, own in pairs]
    for row, o in enumerate(s.by_origin):
        entry = vars(o) | labels | {"net": net.get(o.origin), "since": since.get(o.origin)}
        entry |= {"kept": kept[row]} if kept else {}
        entry |= {} if o.earned < 1 else {"earned": None, "unearned": None}
        yield entry if s.solvency else entry | {"best_estimate": None}
    total = {
        "latest": paid_to_date(s),
        "ultimate": paid_to_date(s) + s.reserve.mean,
        "tail": s.tail_reserve,
        "best_estimate": value_at(s, "solvency.best_estimate"),
        "unearned": s.unearned or None,
        "net": value_at(s, "net.reserve"),
        "kept": {key: _summed([row[key] for row in kept]) for key in _KEPT},
        "since.expected": value_at(s, "movement.expected_claims"),
        "since.actual": value_at(s, "movement.actual_payments"),
    }
    yield vars(s) | vars(s.reserve) | labels | TOTAL | total


def _summed(amounts: Sequence[float | None]) -> float | None:
    return None if None in amounts or not amounts else sum(filter(None, amounts))


def _distribution(run: RunResult) -> Page:
    rows = gross_and_net(run)
    entries = [row | vars(result.reserve) for row, result in rows if result.reserve]
    entries += [
        row | {"segment": f"{row['segment']}, ceded"} | vars(result.net.ceded)
        for row, result in rows
        if not isinstance(result, Net) and result.net and result.net.ceded
    ]
    columns = [SEGMENT, *figures(Distribution, "mean sd cov skewness var_995 excess_995 tvar_995")]
    columns += _quantiles(entries[0]["quantiles"] if entries else ())
    basis = (
        "Undiscounted, over the whole run-off. VaR is the quantile itself, and TVaR the mean "
        "beyond it."
    )
    return listing_page("Distribution", "Distribution of the reserve", columns, entries, 1, basis)


def _cash_flows(run: RunResult) -> Page:
    entries = []
    for s in run.segments:
        net = zip(*(o.payments for o in s.net.by_origin), strict=True) if s.net else ()
        kept = dict(enumerate(map(sum, net), 1))
        entries += [vars(x) | {"segment": s.name, "net": kept.get(x.period)} for x in s.cash_flows]
        if found := s.solvency:
            total = {"segment": s.name, "mean": found.undiscounted, "tail": s.tail_reserve}
            total |= {"recoveries": s.recoveries, "net": value_at(s, "net.reserve.mean")}
            entries.append(
                TOTAL | total | {"expenses": found.expenses, "discounted": found.best_estimate}
            )
    columns = texts("Segment", "Period")
    columns += figures(CashFlow, "year time mean tail expenses discount_factor discounted sd")
    columns += _quantiles(
        next((s.cash_flows[0].quantiles for s in run.segments if s.cash_flows), ())
    )
    further = [*figures(CashFlow, "recoveries"), Column("Net mean claims", path="net")]
    columns += [column for each in further for column in _in_use([each], entries)]
    basis = (
        "By development period from the valuation date. Time is in years. The ranges are of the "
        "claims alone."
    )
    return listing_page("Cash flows", "Future payments", columns, entries, 2, basis)
