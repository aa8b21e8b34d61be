"""The best estimate's parts, reinsurance and the accounts; and capital, with its track record."""

from collections.abc import Iterator

from rjres.models import track_record
from rjres.reports import assurance, sheet_notes, statements
from rjres.reports.document import Block, Charts, Column, Heading, Page, Text, small_print
from rjres.reports.document.tables import Entry, figures, tabulated
from rjres.reports.footing import in_use
from rjres.reports.pack import retained, run_charts
from rjres.reports.pack.pack import Pack, merged_notes
from rjres.reports.totals import Close
from rjres.results.adjustments import Sensitivity
from rjres.results.balance_sheet import CapitalYear
from rjres.solvency.provision import GROSS
from rjres.text import listing

_ACCOUNTS = {
    "booked": (
        "the booked reserve",
        "The booked reserve is undiscounted, and its percentile is the chance that it covers the "
        "run-off.",
    ),
    "risk_adjustment": (
        "IFRS 17",
        "The risk adjustment is the quantile of the discounted run-off at that confidence, less "
        "its mean.",
    ),
}
"""By a segment's field: its subject, and the note on it."""
_RECORD = (
    Column("Method", "text"),
    Column("Valued at", "text", "valued"),
    Column("One year: books", "count", "year.triangles"),
    Column("Losses above 99.5%", "count", "year.above_995"),
    Column("Breach rate", "percent", "year.breach_rate"),
    Column("Inside the 90% range", "percent", "year.inside_90"),
    Column("Run-off: books", "count", "run_off.triangles"),
    Column("Run-offs above 99.5%", "count", "run_off.above_995"),
    Column("Inside the 90% range", "percent", "run_off.inside_90"),
)
_ACCURACY = (
    Column("Valuations", "text", "group"),
    Column("Number", "count", "valuations"),
    Column("Error of dynamic", "percent", "error"),
    Column("Of the chain ladder", "percent", "chain_ladder_error"),
    Column("Of the booked figures", "percent", "booked_error"),
    Column("Predicted over actual", "ratio", "ratio"),
    Column("Inside the 90% range", "percent", "inside_90"),
    Column("Run-offs above 99.5%", "count", "above_995"),
)
_WHOLE_CAPITAL = figures(
    CapitalYear,
    "year reserve premium catastrophe lapse underwriting default operational total cost",
)
_MOST_YEARS = 5
"""The first few show each risk running off at its own pace."""


def provisions_page(pack: Pack) -> Page | None:
    """None if no segment gives a provision."""
    close = pack.close
    if not close.provided:
        return None
    accounts = dict(v for k, v in _ACCOUNTS.items() if any(getattr(s, k) for s in close.provided))
    about = "Expenses and discounting" + ("; gross, ceded and net" if close.reinsured else "")
    blocks = _provisions(pack, accounts)
    return pack.page("Provisions", "Provisions", blocks, "; ".join([about, *accounts]))


def _provisions(pack: Pack, accounts: dict[str, str]) -> Iterator[Block]:
    close = pack.close
    yield Heading("From the mean reserve to the best estimate", "Gross of reinsurance")
    yield from pack.table(statements.discounting(close))
    if any(s.unearned for s in close.provided):
        yield small_print(
            "The unearned part is the mean of claims that have yet to occur. It is in no "
            "figure. A premium provision, where one is given, takes its place."
        )
    if any(s.carried_inflation is not None for s in close.provided):
        yield small_print(
            "The trend is that of payments per unit of premium, a year. A projection with no "
            "inflation key carries it forward."
        )
    if rates := [f"{currency} {rate:g}" for currency, rate in close.rates.items()]:
        yield small_print(f"Closing rates into {close.currency}: {listing(rates, 30)}.")
    if close.whole:
        yield Charts([run_charts.by_future_year(close.whole)], 135)
    yield from retained.recoveries(pack)
    if close.reinsured:
        yield Heading("Gross, ceded and net", "The risk margin rests on the net capital")
        yield from pack.table(statements.reinsurance(close))
        yield small_print(*merged_notes({s.name: s.net.notes for s in close.provided if s.net}))
        yield from retained.net_claims(pack)
    covers = {s.name: s.premium_provision.notes for s in close.provided if s.premium_provision}
    if covers:
        yield Heading("The premium provision", "Gross. Future claims and expenses are discounted")
        yield from pack.table(statements.unexpired())
        yield small_print(*merged_notes(covers))
    if close.sheet.default_adjustment is not None or (covers and close.sheet.recoverables):
        yield Heading("Recoverables", "The reinsurers' share, less their expected default")
        yield from pack.table(statements.recoverables(close))
    if accounts:
        yield Heading(f"The accounts: {listing(list(accounts))}", "Gross of reinsurance")
        yield from pack.table(statements.accounts(close))
        yield small_print(*accounts.values())
    yield Heading("Conventions")
    notes = merged_notes({s.name: s.solvency.notes for s in close.provided if s.solvency})
    yield from (small_print(note) for note in notes if not (close.reinsured and note == GROSS))


def risk_page(pack: Pack) -> Page | None:
    """None if no segment gives a provision."""
    if not pack.close.provided:
        return None
    shocked = any(s.sensitivities for s in pack.close.provided)
    about = "Capital by each method, and its track record" + ("; sensitivities" if shocked else "")
    return pack.page("Risk", "Capital and sensitivities", _risk(pack), about)


def _risk(pack: Pack) -> Iterator[Block]:
    close = pack.close
    if years := close.sheet.years:
        yield Heading("The capital that the risk margin rests on", "Net, at the start of each year")
        yield tabulated(_WHOLE_CAPITAL, map(vars, years[:_MOST_YEARS]))
        yield small_print(
            "Underwriting and default risk diversify, and operational risk is added. There is no "
            "market risk. The sheet Whole capital has every year and every part.",
            *sheet_notes.not_supplied(close),
        )
    yield Heading("Capital by each method", pack.scope)
    yield from pack.table(terms := in_use(close, statements.capital(close, every_method=True)))
    yield from (Text(doubt, "alarm") for doubt in assurance.capital_errors(close))
    summed = close.total and len(close.provided) > 1 and any(t.total == "none" for t in terms)
    yield small_print(
        assurance.capital_basis(close),
        "A challenger's segments are not aggregated, so compare its sum." if summed else "",
    )
    if whole := close.whole:
        loss = run_charts.loss_distribution(whole, pack.unit)
        yield Charts([loss, run_charts.by_future_year(whole, capital=True)], 135)
    if records := list(_track_records(close)):
        yield Heading("How the methods did on real outcomes")
        yield tabulated(_RECORD, records)
        yield small_print(track_record.SCOPE, track_record.NOT_COVERED)
        yield Heading("How far real reserves missed", f"Valued at {track_record.LATER}")
        yield tabulated(_ACCURACY, map(vars, track_record.accuracy()))
        yield small_print(track_record.ACCURACY_SCOPE)
    if whole and (base := whole.solvency) and whole.sensitivities:
        yield Heading("Sensitivities", "Gross of reinsurance, with no refit")
        columns, entries = [Column("Shock", "text", "title")], list(map(vars, whole.sensitivities))
        for name in ("best_estimate", "scr"):
            columns += figures(Sensitivity, f"{name} {name}_change")
            columns.append(Column("As a share", "percent", f"{name}_share"))
            before = getattr(base, name)
            entries = [e | {f"{name}_share": _share(e[f"{name}_change"], before)} for e in entries]
        yield tabulated(columns, [vars(base) | {"title": "As reported", "role": "total"}, *entries])
    if len(close.provided) > 1 and (by_segment := statements.sensitivities(close)):
        yield Heading("The change in each segment's best estimate")
        yield from pack.table(by_segment)


def _track_records(close: Close) -> Iterator[Entry]:
    """Each method that has been measured, over one year or over the run-off."""
    for label, by_year, by_run_off, reported in (
        *((name, name, name, given) for name, given in assurance.models_used(close).items()),
        ("Standard formula", "standard_formula", "", False),
        ("Mack, Merz-Wüthrich", "merz_wuthrich", "mack", False),
    ):
        year = track_record.one_year_record(by_year, reported)
        run_off = track_record.run_off_record(by_run_off, reported)
        if record := year or run_off:
            label += ", with reported claims" if record.reported else ""
            yield {"method": label, "valued": record.valued, "year": year, "run_off": run_off}


def _share(change: float | None, base: float | None) -> float | None:
    return change / base if change is not None and base and base > 0 else None
