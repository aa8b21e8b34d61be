"""The figures of S.19.01, S.17.01 and S.18.01, in the layout and codes of EIOPA's templates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from rjres.results.run import RunResult, SegmentResult, TriangleRecord
from rjres.solvency.lines import LINE_NAMES
from rjres.text import listing

Cell = tuple[str, str]
"""A row's code and a column's."""

_NO_LINE = "No line given"
_YEARS = 15


@dataclass(frozen=True)
class Template:
    code: str
    title: str
    scope: str = ""
    rows: dict[str, str] = field(default_factory=dict)
    """Labels by code."""
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[Cell, float] = field(default_factory=dict)
    """An open cell with no value is one that a claims run cannot know."""
    closed: frozenset[Cell] = frozenset()
    notes: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        cells = {f"{row}/{column}": value for (row, column), value in self.values.items()}
        return {
            "code": self.code,
            "title": self.title,
            "scope": self.scope,
            "cells": cells,
            "notes": self.notes,
        }


def templates(run: RunResult) -> list[Template]:
    """Only paid claims fill a template."""
    run = replace(run, segments=tuple(s for s in run.segments if s.measure == "paid"))
    if run.portfolio is None or not run.segments:
        return []
    return [*_claims_triangles(run), _provisions(run), _cash_flows(run)]


def _line(segment: SegmentResult) -> int | None:
    """Proportional reinsurance, lines 13 to 24, is reported with its direct line."""
    line = segment.line_of_business
    return line - 12 if line and 13 <= line <= 24 else line


def _incomplete(segments: Sequence[SegmentResult]) -> tuple[str, ...]:
    failed = [segment.name for segment in segments if segment.status == "failed"]
    return (f"Incomplete: {listing(failed)} could not be fitted.",) if failed else ()


def _claims_triangles(run: RunResult) -> Iterator[Template]:
    groups = defaultdict(list)
    for segment in run.segments:
        groups[_line(segment), segment.currency, segment.valuation_date].append(segment)
    for (line, currency, valued), segments in sorted(groups.items(), key=lambda g: g[0][0] or 99):
        scope = "; ".join(
            [f"Z0010: {line}, {LINE_NAMES[line]}" if line else _NO_LINE]
            + ([f"Z0030: {currency}"] if currency else [])
            + ([f"year N ends {valued}"] if valued else [])
        )
        paid: dict[Cell, float] = defaultdict(float)
        provided: dict[Cell, float] = defaultdict(float)
        mid_year = []
        for segment in segments:
            if (record := segment.triangle) is None:
                continue
            if record.origin_months == 12 and _months_to_valuation(record) % 12:
                mid_year.append(segment.name)
                continue
            _add_payments(paid, record)
            _add_provisions(provided, segment, record)
        notes = (
            (f"Left out, as not valued at a year end: {listing(mid_year)}.",) if mid_year else ()
        )
        yield _block("Gross claims paid (non-cumulative)", scope, 10, paid, notes)
        title = "Gross undiscounted best estimate claims provisions"
        yield _block(title, scope, 200, provided, (*notes, *_incomplete(segments)))
        yield _block("Gross reported but not settled claims (RBNS)", scope, 400, {}, ())


def _month_of(record: TriangleRecord, row: int, column: int) -> int:
    """When a cell ends, in months from the start of the first origin."""
    return row * record.origin_months + record.first_age_months + column * record.development_months


def _observed(record: TriangleRecord) -> Iterator[tuple[int, int, float]]:
    for row, values in enumerate(record.increments):
        yield from (
            (row, column, value) for column, value in enumerate(values) if value is not None
        )


def _months_to_valuation(record: TriangleRecord) -> int:
    return max((_month_of(record, row, column) for row, column, _ in _observed(record)), default=0)


def _age(record: TriangleRecord, row: int, valuation: int) -> int:
    """The k of the origin's year N-k."""
    return max((valuation - 1 - row * record.origin_months) // 12, 0)


def _row(age: int) -> str:
    return f"R{250 - 10 * min(age, _YEARS):04}"


def _add(
    values: dict[Cell, float], age: int, column: int, amount: float, side: bool = False
) -> None:
    for row in (_row(age), "R0260") if side else (_row(age),):
        values[row, f"C{column:04}"] += amount


def _add_payments(values: dict[Cell, float], record: TriangleRecord) -> None:
    valuation = _months_to_valuation(record)
    for row, column, amount in _observed(record):
        age, years_ago = (
            _age(record, row, valuation),
            (valuation - _month_of(record, row, column)) // 12,
        )
        # The Prior row holds only the current year's payments.
        if age < _YEARS or years_ago == 0:
            _add(values, age, 10 + 10 * min(age - years_ago, _YEARS), amount)
            _add(values, age, 180, amount, side=True)
        if years_ago == 0:
            _add(values, age, 170, amount, side=True)


def _add_provisions(
    values: dict[Cell, float], segment: SegmentResult, record: TriangleRecord
) -> None:
    valuation = _months_to_valuation(record)
    for row, origin in enumerate(segment.by_origin):
        age = _age(record, row, valuation)
        _add(values, age, 200 + 10 * min(age, _YEARS), origin.mean)
        _add(values, age, 360, origin.discounted, side=True)


def _block(
    title: str, scope: str, first: int, values: dict[Cell, float], notes: tuple[str, ...]
) -> Template:
    ages = range(_YEARS, -1, -1)
    years = {f"C{first + 10 * n:04}": str(n) if n < _YEARS else "15 & +" for n in range(_YEARS + 1)}
    sides = ("In current year", "Sum of years") if first == 10 else ("Year end (discounted)",)
    closed = {("R0260", code) for code in years}
    for age in ages:
        opened = range(age + 1) if age < _YEARS else (_YEARS,)
        closed |= {(_row(age), code) for n, code in enumerate(years) if n not in opened}
    labels = {_row(age): {0: "N", _YEARS: "Prior"}.get(age, f"N-{age}") for age in ages}
    return Template(
        "S.19.01",
        title,
        scope,
        rows=labels | {"R0260": "Total"},
        columns=years | {f"C{first + 160 + 10 * n:04}": side for n, side in enumerate(sides)},
        values=dict(values),
        closed=frozenset(closed),
        notes=notes,
    )


_PROVISION_ROWS = {
    "R0010": "Technical provisions calculated as a whole",
    "R0060": "Premium provisions: gross",
    "R0140": "Premium provisions: recoverable",
    "R0150": "Premium provisions: net",
    "R0160": "Claims provisions: gross",
    "R0170": "   of which direct business",
    "R0180": "   of which accepted proportional reinsurance",
    "R0190": "   of which accepted non-proportional reinsurance",
    "R0240": "Claims provisions: recoverable",
    "R0250": "Claims provisions: net",
    "R0260": "Total best estimate: gross",
    "R0270": "Total best estimate: net",
    "R0280": "Risk margin (reserve risk only)",
    "R0320": "Technical provisions: total",
    "R0330": "Recoverable from reinsurance: total",
    "R0340": "Technical provisions less recoverables",
    "R0360": "Claims provisions: homogeneous risk groups",
    "R0410": "Claims provisions: future claims (discounted)",
    "R0420": "Claims provisions: future expenses (discounted)",
    "R0430": "Claims provisions: future premiums",
    "R0440": "Claims provisions: other inflows",
}
_LINE_CODES = {line: f"C{20 + 10 * n:04}" for n, line in enumerate((*range(1, 13), *range(25, 29)))}


def _provisions(run: RunResult) -> Template:
    assert run.portfolio is not None
    title = "Non-life technical provisions"
    if run.portfolio.reason:
        return Template("S.17.01", title, notes=(run.portfolio.reason,))
    margins = {share.name: share.risk_margin for share in run.portfolio.segments}
    values: dict[Cell, float] = defaultdict(float)
    for segment in run.segments:
        if (found := segment.solvency) is None:
            continue
        figures = {
            "R0160": found.best_estimate,
            "R0280": margins.get(segment.name),
            "R0360": 1,
            "R0410": found.discounted_claims,
            "R0420": found.discounted_expenses,
        }
        if line := segment.line_of_business:
            figures["R0170" if line <= 12 else "R0180" if line <= 24 else "R0190"] = (
                found.best_estimate
            )
        for row, value in figures.items():
            if value is not None:
                values[row, _LINE_CODES.get(_line(segment) or 0, "none")] += value
                values[row, "C0180"] += value
    columns = {code: LINE_NAMES[line] for line, code in _LINE_CODES.items()}
    if ("R0160", "none") in values:
        columns["none"] = _NO_LINE
    notes = (
        "R0160 exceeds the total of C0360 in S.19.01 by R0420, since that template leaves out "
        "expenses.",
        *_incomplete(run.segments),
    )
    return Template(
        "S.17.01",
        title,
        "",
        _PROVISION_ROWS,
        columns | {"C0180": "Total"},
        dict(values),
        notes=notes,
    )


_FLOWS = ("benefits", "expenses", "premiums", "other inflows")


def _cash_flows(run: RunResult) -> Template:
    assert run.portfolio is not None
    title = "Projection of future cash flows (undiscounted)"
    if run.portfolio.solvency is None:
        return Template("S.18.01", title, notes=(run.portfolio.reason or "",))
    rows = {f"R{10 * year:04}": str(year) if year < 31 else "31 & after" for year in range(1, 32)}
    values = {(row, column): 0.0 for row in rows for column in ("C0050", "C0060")}
    for year in run.portfolio.solvency.years:
        row = f"R{10 * min(year.year, 31):04}"
        values[row, "C0050"] += year.payments
        values[row, "C0060"] += year.expenses
    labels = [f"{kind} provision: {flow}" for kind in ("Premium", "Claims") for flow in _FLOWS]
    columns = {f"C{10 * n:04}": label for n, label in enumerate([*labels, "Recoverable"], 1)}
    return Template("S.18.01", title, "", rows, columns, values, notes=_incomplete(run.segments))
