"""IFRS 17: the liability for incurred claims, its roll-forward, and claims development."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from rjres.declarations import declared, value_at
from rjres.reports import document as doc
from rjres.reports.document import Block, Cell, Column, Heading, Row, Table, Text, small_print
from rjres.reports.document.units import DisplayUnit
from rjres.reports.footing import Term, term
from rjres.reports.pack.pack import Pack, in_words, merged_notes
from rjres.reports.totals import Close
from rjres.results.ifrs17 import ClaimsDevelopment, IncurredClaims, Measurement, RollForwardColumn
from rjres.solvency.ifrs17.roll_forward import NO_LAST_CLOSE
from rjres.text import listing

_GRID, _DIGITS = (123, *[55] * 11), 7
"""In pixels, for a label, ten years and their total; and the digits that fit a column."""
_MOST_APART = 4
"""The segments that get tables of their own where the run has no total."""
_RISK = (
    "The risk adjustment is the {:.4g}% point of the present value of the run-off, less its mean. "
    "The total's is shared out in proportion to the segments' own."
)
_HELD = (
    "The present value is the gross one less the net. No expenses are ceded. The risk adjustment "
    "is the gross one less the net one."
)
_LINES = (
    "Payments are those of the triangles, with the expense loading in place of real expenses. The "
    "finance line holds the unwind and the change of curve. No part of the change in the risk "
    "adjustment is taken as finance (paragraph 81)."
)
_CONVERTED = "The opening figure is at the last close's rates, and every other line at today's."
_ESTIMATES = (
    "Ultimates are undiscounted and without expenses, as each year's close estimated them. One is "
    "missing unless every segment was fitted at that close, and previous leads back to it."
)


def ifrs17_page(pack: Pack) -> doc.Page | None:
    """None without the key `ifrs17`."""
    close = pack.close
    if not (measured := [s.ifrs17 for s in close.provided if s.ifrs17]):
        return None
    about = "The liability for incurred claims, reinsurance held, and their roll-forward"
    page = pack.page("IFRS 17", "IFRS 17: incurred claims", _liability(pack, measured[0]), about)
    return _on_its_basis(page, close)


def _on_its_basis(page: doc.Page, close: Close) -> doc.Page:
    """Headed by its own curves, and not by those of Solvency II."""
    curves = sorted({s.ifrs17.curve for s in close.provided if s.ifrs17})
    basis = "Undiscounted" if curves == ["undiscounted"] else f"Discounting: {listing(curves, 3)}"
    return replace(page, facts=[*page.facts[:2], basis])


def _wholes(close: Close, path: str) -> Iterator[tuple[str, IncurredClaims]]:
    """The total if it has that part, and otherwise the largest segments that do, by name."""
    if close.portfolio and close.portfolio.ifrs17 and value_at(close.portfolio.ifrs17, path):
        yield "", close.portfolio.ifrs17
        return
    having = [s for s in close.provided if value_at(s.ifrs17, path)]
    yield from (
        (f": {close.label(s)}", s.ifrs17) for s in close.largest(having, _MOST_APART) if s.ifrs17
    )


def _liability(pack: Pack, first: IncurredClaims) -> Iterator[Block]:
    close = pack.close
    yield Heading("The liability for incurred claims", "Gross of reinsurance")
    yield from pack.table(_measured(close, "ifrs17"))
    yield small_print(_RISK.format(100 * first.confidence))
    if any(value_at(s, "ifrs17.reinsurance_held") for s in close.provided):
        yield Heading("Reinsurance held", "An asset")
        yield from pack.table(_measured(close, "ifrs17.reinsurance_held"))
        yield small_print(_HELD)
    wholes = list(_wholes(close, "roll_forward"))
    for name, whole in wholes:
        yield from _roll_forward(name, whole)
    if wholes:
        yield small_print(_LINES, _CONVERTED if close.rates else "")
    results: dict[str, Any] = {s.name: s for s in close.provided}
    total = close.portfolio.ifrs17 if close.portfolio else None
    said = {name: _missing(result.ifrs17) for name, result in results.items()}
    anywhere = {why for each in said.values() for why in each}
    lacking = [*merged_notes(said), *(why for why in _missing(total) if why not in anywhere)]
    notes = merged_notes({name: value_at(r, "ifrs17.notes") or () for name, r in results.items()})
    if lacking:
        yield Heading("Missing")
        yield from (Text(why, "plain" if why == NO_LAST_CLOSE else "warning") for why in lacking)
    if notes := [*notes, *(total.notes if total else ())]:
        yield Heading("Notes")
        yield from map(small_print, notes)


def _missing(found: IncurredClaims | None) -> tuple[str, ...]:
    held = found.reinsurance_held if found else None
    return *(found.missing if found else ()), *(held.missing if held else ())


def _measured(close: Close, path: str) -> list[Term]:
    """From the undiscounted claims to the carrying amount. A segment that cedes nothing has 0."""

    def column(name: str, heading: str = "") -> Term:
        found = term(f"{path}.{name}", heading)
        return replace(found, of=lambda r: found.of(r) if value_at(r, path) else 0.0)

    shares = {s.name: s.risk_adjustment for s in value_at(close.total, f"{path}.segments") or ()}
    terms = [column("undiscounted"), column("expenses"), -column("discount")]
    if path != "ifrs17":
        del terms[1]
        if any(value_at(s, f"{path}.non_performance") for s in close.provided):
            terms.append(-column("non_performance"))
    terms += [column("present_value"), column("risk_adjustment"), column("carrying_amount")]
    if len(shares) > 1:
        terms.append(Term("Share of the total's adjustment", lambda s: shares.get(s.name, 0.0)))
    return terms


def _roll_forward(name: str, whole: IncurredClaims) -> Iterator[Block]:
    assert whole.roll_forward is not None
    since, held = whole.roll_forward.opening_date, whole.reinsurance_held
    sides = {"Liability": whole, **({"Reinsurance held": held} if held else {})}
    yield Heading(f"Roll-forward{name}", f"Since {in_words(since)}" if since else "")
    columns = [Column("Line", "text", span=3 if held else 4)]
    for title in sides:
        parts = "present value", "risk adjustment", "in all"
        columns += [Column(f"{title}: {part}", span=1 if held else 2) for part in parts]
    rows = []
    for line, figure in declared(RollForwardColumn).items():
        cells = [cell for side in sides.values() for cell in _line(side, line)]
        if held:
            gross, ceded = cells[2], cells[5]
            cells.append(None if gross is None or ceded is None else gross - ceded)
        if any(cells) or line not in ("non_performance", "exchange_rates"):
            role: doc.Role = "total" if line in ("opening", "closing") else "plain"
            rows.append(Row((figure.label, *map(_known, cells)), role))
    yield Table([*columns, *([Column("Net")] if held else [])], rows)


def _line(side: Measurement, line: str) -> tuple[float | None, ...]:
    value = value_at(side.roll_forward, f"present_value.{line}")
    risk = value_at(side.roll_forward, f"risk_adjustment.{line}")
    if line == "closing":
        value, risk = side.present_value, side.risk_adjustment
    return value, risk, None if value is None or risk is None else value + risk


def _known(value: float | None) -> float | Cell:
    return Cell("missing", "quiet") if value is None else value


def development_page(pack: Pack) -> doc.Page | None:
    """Paragraph 130. None without the key `ifrs17`."""
    close = pack.close
    if not (wholes := list(_wholes(close, "development"))):
        return None
    blocks: list[Block] = []
    for name, whole in wholes:
        for table, net in ((whole.development, False), (whole.net_development, True)):
            if table:
                blocks.append(Heading(("Net of reinsurance" if net else "Gross") + name))
                blocks.append(_development(table, whole, whole.reinsurance_held if net else None))
    covered = any(whole.net_development for _, whole in wholes)
    blocks.append(
        small_print(
            _ESTIMATES,
            "All are at today's exchange rates." if close.rates else "",
            "Net payments to date are before any that an adverse development cover has repaid."
            if covered
            else "",
        )
    )
    years = [year for _, whole in wholes if whole.development for year in whole.development.years]
    largest = [sum(abs(year.paid) + abs(year.reserve) for year in years)]
    size = max(abs(whole.undiscounted) for _, whole in wholes)
    unit = DisplayUnit.fitting(largest, size, _DIGITS, pack.unit.currency, close.thousands)
    about = "IFRS 17: each year's ultimate at every year end, tied to the carrying amount"
    page = pack.page("Development", "IFRS 17: claims development", blocks, about)
    facts = [page.facts[0], page.facts[1].replace(pack.unit.words, unit.words)]
    return replace(page, widths=_GRID, unit=unit, facts=facts)


def _development(table: ClaimsDevelopment, gross: Measurement, held: Measurement | None) -> Table:
    """Net of `held`, if that is given."""
    years, rows = table.years, []
    spare = [None] * len(years)
    for later in range(max(year.years_ago for year in years) + 1):
        label = f"{later} year{'s' if later > 1 else ''} later" if later else "At the year's end"
        cells = [_known(y.ultimates[later]) if later <= y.years_ago else None for y in years]
        rows.append(Row((label, *cells, None)))
    lines: tuple[tuple[str, list[float], doc.Role], ...] = (
        ("Ultimate today", [year.paid + year.reserve for year in years], "total"),
        ("Paid to date", [0.0 - year.paid for year in years], "plain"),
        ("Still to pay", [year.reserve for year in years], "total"),
    )
    rows += [Row((label, *values, sum(values)), role) for label, values, role in lines]

    def net(name: str) -> float:
        return (getattr(gross, name) or 0.0) - (getattr(held, name, None) or 0.0)

    ties = {
        "Earlier years": table.older_reserve,
        "Expenses": net("expenses"),
        "Discount": 0.0 - net("discount"),
        "Reinsurers' failure to pay": 0.0 - net("non_performance"),
        "Risk adjustment": net("risk_adjustment"),
    }
    rows += [Row((label, *spare, value)) for label, value in ties.items() if value]
    rows.append(Row(("Carrying amount", *spare, net("carrying_amount")), "total"))
    columns = [Column("Ultimate estimated", "text"), *(Column(year.origin) for year in years)]
    return Table([*columns, Column("Total")], rows)
