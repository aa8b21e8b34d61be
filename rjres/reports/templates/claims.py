"""S.19.01: paid claims, the best estimate and case reserves, gross, ceded and net."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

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


class Scope(NamedTuple):
    """What the segments of one set of blocks share."""

    line: int | None
    basis: OriginBasis
    currency: str | None
    valued: date | None
    months_run: int


class Contribution(NamedTuple):
    segment: SegmentResult
    years: SegmentYears | None
    rate: float


def claims_templates(close: Close) -> Iterator[Template]:
    """Each line's gross blocks, and then the ceded and net ones of the reinsured lines."""
    groups: dict[Scope, list[Contribution]] = defaultdict(list)
    for s in close.paid:
        years = SegmentYears(s, s.triangle) if s.triangle else None
        months = years.months_run if years else 0
        scope = Scope(line_of(s), s.origin_basis, close.currency_of(s), s.valuation_date, months)
        groups[scope].append(Contribution(s, years, close.rate(s)))
    ordered = sorted(groups.items(), key=lambda group: group[0].line or 99)
    for scope, members in ordered:
        yield from _blocks(close, scope, members, "gross")
    for scope, members in ordered:
        if any(member.segment.net for member in members):
            yield from _blocks(close, scope, members, "ceded")
            yield from _blocks(close, scope, members, "net")


def _blocks(
    close: Close, scope: Scope, members: Sequence[Contribution], share: Cession
) -> Iterator[Template]:
    paid, provided, reported = _FORMS[share]
    segments = [member.segment for member in members]
    converted = bool(close.rates) and scope.currency == close.currency
    members = [member for member in members if member.years]
    scales = [member.years for member in members if member.years]
    header, words = _heading(scope, converted)
    words += f"; in {close.run.units}" * bool(close.thousands)

    def block(form: TemplateForm, values: dict[CellCodes, float], *notes: str) -> Template:
        return replace(
            _frame(form, form is paid), scope=words, header=header, values=values, remarks=notes
        )

    blocks = [years.paid(share) for years in scales]
    notes = list(conversion_note(close))
    lacking = _lacking(members, blocks)
    gaps = (f"Left out, as not valued at a year end: {lacking}.",) if lacking else ()
    if share != "gross":
        notes.append("Past payments are shared by the quota share alone.")
    yield replace(block(paid, _cells(paid, members, blocks), *notes), gaps=gaps)

    values = _cells(provided, members, [years.best_estimate(share) for years in scales])
    yield replace(
        block(
            provided, values, *unearned_note(close, segments), *[NO_DEFAULT] * (share != "gross")
        ),
        gaps=tuple(provision_gaps(segments)),
        cautions=cautions_on(close, segments, total=False) if share != "ceded" else (),
    )

    blocks = [years.case_reserves(share) for years in scales]
    if not any(blocks):
        yield block(reported, {}, "Left empty: it needs reported claims or case reserves.")
    elif lacking := _lacking(members, blocks):
        yield block(reported, {}, f"Left empty, as there are no case reserves for {lacking}.")
    else:
        how = "Reported less paid. An origin's case reserves are discounted as its reserve is."
        if share != "gross":
            how = "Case reserves are shared by the quota share alone."
        yield block(reported, _cells(reported, members, blocks), how)


def _lacking(members: Sequence[Contribution], blocks: Sequence[YearlyAmounts | None]) -> str:
    return listing([m.segment.name for m, block in zip(members, blocks, strict=True) if not block])


def _heading(scope: Scope, converted: bool) -> tuple[dict[str, int | str], str]:
    header: dict[str, int | str] = {"Z0010": scope.line} if scope.line else {}
    header["Z0020"] = _BASES[scope.basis]
    words = [
        f"Z0010: {scope.line}, {LINE_NAMES[scope.line]}" if scope.line else NO_LINE,
        f"Z0020: {_BASES[scope.basis]}, {scope.basis} year",
    ]
    if converted:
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
    form: TemplateForm, members: Sequence[Contribution], blocks: Sequence[YearlyAmounts | None]
) -> dict[CellCodes, float]:
    """A cell is left empty if any segment's part of it is unknown."""
    places: dict[tuple[int, int], float] = defaultdict(float)

    def add_at_the_side(age: int, place: int, amount: float) -> None:
        places[age, place] += amount
        places[-1, place] += amount

    for member, block in zip(members, blocks, strict=True):
        if block is None or member.years is None:
            continue
        ages, amounts = member.years.ages.tolist(), (member.rate * block.amounts).tolist()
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
                add_at_the_side(age, YEARS + 1, member.rate * float(block.discounted[origin]))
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
