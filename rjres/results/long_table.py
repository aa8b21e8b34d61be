"""Every amount of a run as one long table, found from the declarations of the records.

A measure is named by its path in results.json, so it belongs to one level: an origin, a segment or
the total. The rows of one measure and basis therefore never hold both a total and its parts.
"""

from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cache
from typing import Any, Literal, NamedTuple

from rjres.declarations import Money, declared
from rjres.results.balance_sheet import BalanceSheet
from rjres.results.run import RunResult, SegmentResult

Side = Literal["gross", "ceded", "net"]

_LEFT_OUT = frozenset(
    {"benchmarks", "challengers", "closed", "diagnostics", "restated", "risk_drivers"}
    | {"history", "development", "net_development"}
)
"""Other methods' figures, and workings."""
_NET_WORKINGS = ("model_mean", "adjustments")
"""Only a segment with a net triangle has these, so they would not add up over the segments."""
_ENTRY_KEYS = ("kind", "shock", "method", "regime")
"""The fields that tell a list's entries apart, and so go into a measure's name."""
_SIDE_NAMES = ("gross", "net", "ceded", "held", "reinsurance_held")
_GROSS_NAMES = {
    "net.ceded_reserve": "reserve.mean",
    "net.ceded_best_estimate": "solvency.best_estimate",
    "net.ceded.": "reserve.",
    "net.by_origin.paid": "by_origin.latest",
}
"""Where dropping `net` or `ceded` from a path would not give that of the gross figure."""


class FigureRow(NamedTuple):
    """The total has no `segment`, and a segment as a whole no `origin`."""

    segment: str | None
    origin: str | None
    measure: str
    basis: Side
    currency: str | None
    value: float


class _Key(NamedTuple):
    segment: str | None
    origin: str | None
    measure: str
    basis: Side


def figure_rows(run: RunResult) -> Iterator[FigureRow]:
    """In the run's currency, where `fx` leads to it. A total that lacks a segment is left out."""
    segments = [segment.in_run_currency() for segment in run.segments]
    tables = [
        _opened_as_signed(_table(segment, _prefix(segment), segment.name), own)
        for segment, own in zip(segments, run.segments, strict=True)
    ]
    netted = {key.measure for table in tables for key in table if key.basis == "net"}
    for segment, table in zip(segments, tables, strict=True):
        status: str = segment.status
        if status == "ok" and segment.unreserved:
            status = "incomplete"
        yield FigureRow(segment.name, None, f"status.{status}", "gross", None, 1.0)
        for key, value in _with_other_sides(table, netted).items():
            yield FigureRow(*key, segment.currency, value)
    is_whole = all(segment.solvency and not segment.unreserved for segment in segments)
    is_whole = is_whole and bool(run.portfolio and run.portfolio.solvency)
    for measure in _marks(run.balance_sheet, is_whole):
        yield FigureRow(None, None, measure, "gross", None, 1.0)
    if (total := run.portfolio) and total.solvency and not total.missing:
        for key, value in _table(total, "portfolio.", None).items():
            yield FigureRow(*key, total.currency, value)


def _marks(sheet: BalanceSheet | None, is_whole: bool) -> Iterator[str]:
    """As page one marks the totals. `is_whole` says that they hold every segment's claims."""
    if not (is_whole and sheet):
        yield f"portfolio.status.{'complete' if is_whole else 'incomplete'}"
        return
    is_claims_only = sheet.premium_provision is None and sheet.risk_margin is not None
    status = "complete" if sheet.complete else "claims_only" if is_claims_only else "incomplete"
    yield f"portfolio.status.{'incomplete' if status == 'incomplete' else 'complete'}"
    yield f"balance_sheet.status.{status}"
    if sheet.missing:
        yield "balance_sheet.not_all_supplied"


def _prefix(segment: SegmentResult) -> str:
    """Amounts that are no part of the provision have names of their own."""
    if segment.solvency:
        return ""
    return "count." if segment.measure == "count" else "no_provision."


def _table(record: object, prefix: str, segment: str | None) -> dict[_Key, float]:
    """Entries of one kind, such as two loads, are added up."""
    amounts: dict[tuple[str | None, str | None, str], float] = {}
    for name, origin, path, value in _amounts(record, prefix, segment, None):
        amounts[name, origin, path] = amounts.get((name, origin, path), 0.0) + value
    return {_Key(name, origin, *_measure(path)): x for (name, origin, path), x in amounts.items()}


def _amounts(
    record: Any, prefix: str, segment: str | None, origin: str | None
) -> Iterator[tuple[str | None, str | None, str, float]]:
    figures = declared(record.__class__)
    for name, value in vars(record).items():
        if prefix.endswith("net.") and name in _NET_WORKINGS:
            continue
        if name in figures:
            if isinstance(figures[name], Money) and isinstance(value, int | float):
                yield segment, origin, prefix + name, value
        elif name in _LEFT_OUT:
            continue
        elif is_dataclass(value):
            yield from _amounts(value, f"{prefix}{name}.", segment, origin)
        elif isinstance(value, tuple):
            for entry in filter(is_dataclass, value):
                fields = vars(entry)
                kind = next((f"{fields[key]}." for key in _ENTRY_KEYS if key in fields), "")
                own = fields.get("name") if name == "segments" else None
                # Lists by period, by curve and so on have no column to tell their entries apart.
                if kind or own or "origin" in fields:
                    path = f"{prefix}{name}.{kind}"
                    yield from _amounts(entry, path, own or segment, fields.get("origin", origin))


@cache
def _measure(path: str) -> tuple[str, Side]:
    """The path without `net` and `ceded`, and the basis that they stand for."""
    path = path.replace("portfolio.balance_sheet.", "balance_sheet.")
    sides = {part.partition("_")[0] for part in path.split(".")}
    is_default = path.endswith("default_adjustment") and "movement." not in path
    basis: Side = "gross"
    if sides & {"ceded", "recoverables"} or "held." in path or is_default:
        basis = "ceded"
    elif "net" in sides or path.startswith("balance_sheet.capital."):
        basis = "net"
    for own, gross in _GROSS_NAMES.items():
        path = path.replace(own, gross)
    parts = (part for part in path.split(".") if part not in _SIDE_NAMES)
    return ".".join(part.removeprefix("net_").removeprefix("ceded_") for part in parts), basis


def _opened_as_signed(table: dict[_Key, float], own: SegmentResult) -> dict[_Key, float]:
    """Each walk opens at the last close's exchange rate, and the rate's change is a step of it."""
    last_rate = own.movement.opening_rate if own.movement else None
    if last_rate is None or last_rate == own.rate:
        return table
    restated = dict(table)
    for key, opening in table.items():
        step = key._replace(measure=key.measure.removesuffix("opening") + "exchange_rates")
        if key.measure.endswith(".opening") and step in table:
            restated[key] = opening * last_rate / own.rate
            restated[step] += opening - restated[key]
    return restated


def _with_other_sides(table: dict[_Key, float], netted: set[str]) -> dict[_Key, float]:
    """A segment with no reinsurance is its own net, so that net rows add up over all segments.
    An origin's ceded amount is its gross less its net."""
    gross = {key: value for key, value in table.items() if key.basis == "gross"}
    if all(key.basis != "net" for key in table):
        return table | {k._replace(basis="net"): x for k, x in gross.items() if k.measure in netted}
    ceded = {
        key._replace(basis="ceded"): value - table[key._replace(basis="net")]
        for key, value in gross.items()
        if key.measure.startswith("by_origin.") and key._replace(basis="net") in table
    }
    return table | {key: value for key, value in ceded.items() if key not in table}
