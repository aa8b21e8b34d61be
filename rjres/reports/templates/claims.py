"""S.19.01: paid claims, the best estimate and case reserves, gross, ceded and net."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from rjres.declarations import converted
from rjres.reports.templates.template import (
    NO_DEFAULT,
    NO_LINE,
    CellCodes,
    Template,
    cautions_on,
    conversion_note,
    line_of,
    provision_gaps,
    unearned_note,
)
from rjres.reports.templates.years import YEARS, Cession, SegmentYears, YearlyAmounts
from rjres.reports.totals import Close
from rjres.results.run import SegmentResult
from rjres.solvency.lines import LINE_NAMES
from rjres.text import listing
from rjres.triangle.segment_data import OriginBasis


class TemplateForm(NamedTuple):
    title: str
    last_row: int
    """The code of year N."""
    first_column: int


_FORMS: dict[Cession, tuple[TemplateForm, TemplateForm, TemplateForm]] = {
    "gross": (
        TemplateForm("Gross claims paid (non-cumulative)", 250, 10),
        TemplateForm("Gross undiscounted best estimate claims provisions", 250, 200),
        TemplateForm("Gross reported but not settled claims (RBNS)", 250, 400),
    ),
    "ceded": (
        TemplateForm("Reinsurance recoveries (non-cumulative)", 450, 600),
        TemplateForm(
            "Undiscounted best estimate claims provisions: reinsurance recoverable", 450, 800
        ),
        TemplateForm("Reinsurance RBNS claims", 450, 1000),
    ),
    "net": (
        TemplateForm("Net claims paid (non-cumulative)", 650, 1200),
        TemplateForm("Net undiscounted best estimate claims provisions", 650, 1400),
        TemplateForm("Net RBNS claims", 650, 1600),
    ),
}
_BASES: dict[OriginBasis, int] = {"accident": 1, "underwriting": 2}
_LARGE_LINE, _OF_LINE, _OF_WHOLE = 0.1, 0.25, 0.05
"""Shares of the gross best estimate, from the instructions to S.19.01: a line above the first is
split, into each currency above the second of that line or the third of the whole."""
_BEFORE_COVER = "{} are before any adverse development cover."
_EARLIER = (
    "Earlier diagonals are those of the earlier closes. A cell is empty unless every segment was "
    "fitted at that year end, and previous leads back to it."
)
_AFTER_DEFAULT = "The discounted column is after the adjustment for the reinsurers' default."
_Parts = Mapping[str, YearlyAmounts | None]
"""One block's amounts by segment, in the run's currency."""


class Scope(NamedTuple):
    """What the segments of one set of blocks share."""

    line: int | None
    basis: OriginBasis
    currency: str | None
    valued: date | None
    months_run: int


def claims_templates(close: Close) -> Iterator[Template]:
    """Each line's gross blocks, and then the ceded and net ones of the reinsured lines."""
    groups: dict[Scope, list[SegmentResult]] = defaultdict(list)
    # Balances are differences of large sums, so they are taken before any conversion.
    years = {s.name: SegmentYears(s, s.triangle) for s in close.run.segments if s.triangle}
    for s in close.paid:
        months = years[s.name].months_run if s.name in years else 0
        groups[Scope(line_of(s), s.origin_basis, s.currency, s.valuation_date, months)].append(s)
    ordered = sorted(groups.items(), key=lambda group: group[0].line or 99)
    for scope, segments in ordered:
        yield from _blocks(close, scope, segments, years, "gross")
    for scope, segments in ordered:
        if any(segment.net for segment in segments):
            yield from _blocks(close, scope, segments, years, "ceded")
            yield from _blocks(close, scope, segments, years, "net")


def currency_templates(close: Close) -> Iterator[Template]:
    """The sets that a large line adds for each large currency, in that currency."""
    if not close.rates:
        return
    own = [
        replace(s, fx=None, currency=str(s.currency).strip().upper()) for s in close.run.segments
    ]
    places = {s.name: (line_of(s), s.currency) for s in own}
    held: dict[tuple[int | None, str | None], float] = defaultdict(float)
    for s in close.provided:
        held[places[s.name]] += s.solvency.best_estimate if s.solvency else 0

    def is_due(line: int | None, currency: str | None) -> bool:
        in_line, whole = sum(x for (n, _), x in held.items() if n == line), sum(held.values())
        least = min(_OF_LINE * in_line, _OF_WHOLE * whole)
        return line is not None and in_line > _LARGE_LINE * whole and held[line, currency] > least

    due = tuple(s for s in own if is_due(*places[s.name]))
    for each in claims_templates(Close(replace(close.run, segments=due))):
        scope = f"{each.scope}; Z0040: 1, in its own currency"
        yield replace(each, scope=scope, header=each.header | {"Z0040": 1})


def _blocks(
    close: Close,
    scope: Scope,
    segments: Sequence[SegmentResult],
    years: Mapping[str, SegmentYears],
    share: Cession,
) -> Iterator[Template]:
    paid, provided, reported = _FORMS[share]
    header, words = _heading(scope, bool(close.rates) and scope.currency == close.currency)
    words += f"; in {close.run.units}" if close.thousands else ""

    def block(form: TemplateForm, parts: _Parts, *notes: str) -> Template:
        frame, values = _frame(form, form is paid), _cells(form, parts, years)
        return replace(frame, scope=words, header=header, values=values, remarks=notes)

    def amounts(of: Callable[[SegmentYears, Cession], YearlyAmounts | None]) -> _Parts:
        names = (segment.name for segment in segments if segment.name in years)
        return {name: converted(of(years[name], share), close.own[name].rate) for name in names}

    parts, notes = amounts(SegmentYears.paid), list(conversion_note(close))
    lacking = _lacking(parts)
    gaps = (f"Left out, as not valued at a year end: {lacking}.",) if lacking else ()
    if share != "gross":
        notes.append(_BEFORE_COVER.format("Past payments"))
    yield replace(block(paid, parts, *notes), gaps=gaps)

    notes = [*unearned_note(segments), *([] if share == "gross" else _default_notes(segments))]
    notes += [_EARLIER] if any(segment.history for segment in segments) else []
    yield replace(
        block(provided, amounts(SegmentYears.best_estimate), *notes),
        gaps=tuple(provision_gaps(segments)),
        cautions=cautions_on(close, segments, total=False) if share != "ceded" else (),
    )

    parts = amounts(SegmentYears.case_reserves)
    if not any(parts.values()):
        yield block(reported, {}, "Left empty: it needs reported claims or case reserves.")
    elif lacking := _lacking(parts):
        yield block(reported, {}, f"Left empty, as there are no case reserves for {lacking}.")
    elif share != "gross":
        yield block(reported, parts, _BEFORE_COVER.format("Case reserves"))
    else:
        how = "Reported less paid. An origin's case reserves are discounted as its reserve is."
        yield block(reported, parts, how)


def _default_notes(segments: Sequence[SegmentResult]) -> Iterator[str]:
    allowed = {s.name: s.net.default_adjustment is not None for s in segments if s.net}
    if not any(allowed.values()):
        yield NO_DEFAULT
    elif lacking := [name for name, is_allowed in allowed.items() if not is_allowed]:
        yield f"{_AFTER_DEFAULT} None is made for {listing(lacking)}."
    else:
        yield _AFTER_DEFAULT


def _lacking(parts: _Parts) -> str:
    return listing([name for name, part in parts.items() if part is None])


def _heading(scope: Scope, in_total: bool) -> tuple[dict[str, int | str], str]:
    header: dict[str, int | str] = {"Z0010": scope.line} if scope.line else {}
    header["Z0020"] = _BASES[scope.basis]
    words = [
        f"Z0010: {scope.line}, {LINE_NAMES[scope.line]}" if scope.line else NO_LINE,
        f"Z0020: {_BASES[scope.basis]}, {scope.basis} year",
    ]
    if in_total:
        header |= {"Z0030": "Total", "Z0040": 2}
        words += ["Z0030: Total", f"Z0040: 2, in {scope.currency}"]
    elif scope.currency:
        header["Z0030"] = scope.currency
        words.append(f"Z0030: {scope.currency}")
    if scope.months_run:
        until = f", to {scope.valued}" if scope.valued else ""
        words.append(f"year N has run {scope.months_run} months{until}")
    elif scope.valued:
        words.append(f"year N ends {scope.valued}")
    return header, "; ".join(words)


def _row(form: TemplateForm, age: int) -> str:
    return f"R{form.last_row - 10 * min(age, YEARS):04}"


def _column(form: TemplateForm, place: int) -> str:
    """The development years are places 0 to 15, and the side columns follow."""
    return f"C{form.first_column + 10 * place:04}"


def _cells(
    form: TemplateForm, parts: _Parts, years: Mapping[str, SegmentYears]
) -> dict[CellCodes, float]:
    """A cell is left empty if any segment's part of it is unknown."""
    places: dict[tuple[int, int], float] = defaultdict(float)

    def add_at_the_side(age: int, place: int, amount: float) -> None:
        places[age, place] += amount
        places[-1, place] += amount

    for name, block in parts.items():
        if block is None:
            continue
        ages, amounts = years[name].ages.tolist(), block.amounts.tolist()
        cells = np.argwhere(block.filled).tolist()
        for origin, years_ago in sorted(cells, key=lambda cell: (cell[0], -cell[1])):
            age, amount = min(ages[origin], YEARS), amounts[origin][years_ago]
            # The Prior row holds only the current year.
            if age == YEARS and years_ago:
                continue
            places[age, age - years_ago] += amount
            if block.discounted is None:
                add_at_the_side(age, YEARS + 2, amount)
            if years_ago == 0 and block.discounted is None:
                add_at_the_side(age, YEARS + 1, amount)
            elif years_ago == 0 and block.discounted is not None:
                add_at_the_side(age, YEARS + 1, float(block.discounted[origin]))
    return {
        (_row(form, age), _column(form, place)): amount
        for (age, place), amount in places.items()
        if not math.isnan(amount)
    }


def _frame(form: TemplateForm, payments: bool) -> Template:
    ages, total = range(YEARS, -1, -1), _row(form, -1)
    years = {_column(form, n): str(n) if n < YEARS else "15 & +" for n in range(YEARS + 1)}
    sides = ("In current year", "Sum of years") if payments else ("Year end (discounted)",)
    closed = {(total, code) for code in years}
    for age in ages:
        opened = range(age + 1) if age < YEARS else (YEARS,)
        closed |= {(_row(form, age), code) for n, code in enumerate(years) if n not in opened}
    labels = {_row(form, age): {0: "N", YEARS: "Prior"}.get(age, f"N-{age}") for age in ages}
    return Template(
        "S.19.01",
        form.title,
        rows=labels | {total: "Total"},
        columns=years | {_column(form, n): side for n, side in enumerate(sides, YEARS + 1)},
        closed=frozenset(closed),
    )
