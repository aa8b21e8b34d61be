"""Results as a notebook wants them: in a few lines, and as records that a data frame takes."""

from collections.abc import Iterator, Sequence
from dataclasses import is_dataclass
from typing import Any

from rjres.declarations import value_at
from rjres.errors import InputError
from rjres.text import amount, counted, listing, printable

_MOST_SEGMENTS = 8
_HEADLINES = ("reserve.mean", "reserve.sd", "solvency.best_estimate", "solvency.scr")


def brief(record: Any) -> str:
    """A record's own numbers. Its texts, lists and inner records are left out."""
    numbers = (f"{k}={amount(x)}" for k, x in vars(record).items() if isinstance(x, float))
    return f"{type(record).__name__}({', '.join([*numbers, '…'])})"


def headline(result: Any) -> str:
    """A model's, a segment's or the total's chief figures, in one line."""
    names = (getattr(result, key, None) for key in ("name", "model", "status", "currency"))
    figures = [
        f"{path} {amount(x)}" for path in _HEADLINES if (x := value_at(result, path)) is not None
    ]
    warnings = [counted(len(result.warnings), "warning")] if result.warnings else []
    fault = getattr(result, "error", None) or getattr(result, "reason", None)
    words = ", ".join(filter(None, [*names, *figures, *warnings, fault]))
    return printable(f"<{type(result).__name__}: {words}>")


def run_in_brief(run: Any) -> str:
    """A line for each of the first segments, those with a fault first, and one for the total."""
    title = (run.name, run.valuation_date, run.units, counted(len(run.segments), "segment"))
    shown = sorted(run.segments, key=lambda segment: segment.status == "ok")[:_MOST_SEGMENTS]
    lines = [printable(f"RunResult: {', '.join(str(part) for part in title if part)}")]
    lines += map(headline, shown)
    if more := len(run.segments) - len(shown):
        lines.append(f"and {more} more")
    if run.portfolio and len(run.segments) > 1:
        lines.append(headline(run.portfolio))
    return "\n  ".join(lines)


def segment_records(segments: Sequence[Any], table: object) -> list[dict[str, Any]]:
    """A row for each segment or, for the path of one of their lists, for each of its entries.

    Every row has the same keys. Amounts are in the segment's own currency.
    """
    names = dict.fromkeys(["segments", *(path for each in segments for path in _lists(each))])
    if not isinstance(table, str) or table not in names:
        raise InputError(
            f"These results have no table {table!r:.60}. They have "
            f"{listing(['figures', *names], most=60)}."
        )
    rows = [
        {"segment": segment.name, "currency": segment.currency, **dict(_flat(entry))}
        for segment in segments
        for entry in ([segment] if table == "segments" else value_at(segment, table) or ())
    ]
    filled = (key for row in rows for key, value in row.items() if value is not None)
    keys = dict.fromkeys(["segment", "currency", *filled])
    return [{key: row.get(key) for key in keys} for row in rows]


def _lists(record: Any, prefix: str = "") -> Iterator[str]:
    for name, value in vars(record).items():
        if is_dataclass(value):
            yield from _lists(value, f"{prefix}{name}.")
        elif isinstance(value, tuple) and value and is_dataclass(value[0]):
            yield prefix + name


def _flat(record: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in (record if isinstance(record, dict) else vars(record)).items():
        if is_dataclass(value) or isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        elif not isinstance(value, tuple):
            yield prefix + name, value
