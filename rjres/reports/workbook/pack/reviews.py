"""A page a segment, as an actuary reviews it."""

import math
from collections.abc import Sequence

import numpy as np

from rjres.arrays import Floats
from rjres.reports import assurance
from rjres.reports.measures import figure_of, model_label
from rjres.reports.statements import capital_by
from rjres.reports.totals import Close, retained, size_of
from rjres.reports.warning_ranking import Concern
from rjres.reports.workbook.pack.attention import understood
from rjres.reports.workbook.pack.link_ratios import LinkRatios
from rjres.reports.workbook.pack.pack import Pack, Part, shortened
from rjres.reports.workbook.pack.page import ALARM, Head, Look, Page, TableRow
from rjres.reports.workbook.pack.ultimates import Ultimates
from rjres.reports.workbook.units import DisplayUnit
from rjres.results.movement import OriginPayments
from rjres.results.run import SegmentResult, TriangleRecord
from rjres.solvency.lines import LINE_NAMES

_GRID = (65, *[51] * 13)
"""In pixels: an origin's label, and the most figures that an upright page holds."""
_SIZE, _ROW_HEIGHT, _DIGITS = 7.5, 10.5, 7
"""The type and its line in points, and the digits that then fit a column."""
_ALL_UP_TO, _LARGEST, _FLAGGED = 14, 8, 6
"""The pages that the contents has room to list, and how they are shared."""
_MOST_STEPS, _MOST_EXPECTED = 12, 11
"""The grid's columns, less the labels' and the total's."""
_RECENT = 3
"""The short average that reserving reviews commonly set beside the long one."""
_SHADES = ((1.5, "#F4B183", "#9DC3E6"), (0.75, "#FCE9DA", "#E1ECF7"))
"""A gap in standard deviations, and the colours of a ratio that far above and below."""
_LOWER_PARTS = 265
"""Points kept for all that follows the charts, the rows of link ratios apart."""


def write_reviews(pack: Pack) -> Part | None:
    """None if no segment was fitted."""
    if not (chosen := reviewed(pack.close, pack.concerns)):
        return None
    page, places = Page(pack.book, pack.plotter, "Reviews", pack.unit, _GRID, _SIZE), []
    for segment in chosen:
        page.new_page()
        places.append((segment.name, page.row, page.pages - 1))
        assert segment.triangle
        _review(page, segment, segment.triangle, pack)
    page.finish()
    about = "A page a segment: ultimates, link ratios, and actual against expected"
    if len(chosen) < (fitted := sum(1 for s in pack.close.run.segments if s.reserve)):
        about += f". These are the largest and the most flagged, of {fitted}"
    return Part(page, about, tuple(places))


def reviewed(close: Close, concerns: Sequence[Concern]) -> list[SegmentResult]:
    """Every fitted segment or, of many, the largest and those with the weightiest flags."""
    fitted = [s for s in close.run.segments if s.reserve and s.triangle]
    if len(fitted) <= _ALL_UP_TO:
        return fitted
    names = {segment.name for segment in close.largest(fitted, _LARGEST)}
    stakes: dict[str, float] = {}
    for wording in (w for c in concerns if c.rank == "decision" for w in c.wordings if w.main):
        for name in wording.segments:
            stakes[name] = stakes.get(name, 0) + (wording.amount or 0) / len(wording.segments)

    def flags(s: SegmentResult) -> tuple[bool, bool, float, float]:
        grave = s.status != "ok" or bool(s.unreserved or (s.movement and s.movement.breach))
        return grave, s.name in stakes, stakes.get(s.name, 0), close.rate(s) * size_of(s)

    flagged = (s for s in fitted if s.name not in names and any(flags(s)[:2]))
    names |= {segment.name for segment in sorted(flagged, key=flags, reverse=True)[:_FLAGGED]}
    return [segment for segment in fitted if segment.name in names]


def _review(page: Page, segment: SegmentResult, record: TriangleRecord, pack: Pack) -> None:
    ultimates, ratios = Ultimates(segment, record), LinkRatios.of(record)
    heads, entries = ultimates.table(len(_GRID))
    # A minus sign takes the room of a digit.
    amounts = (x * (10 if x < 0 else 1) for e in entries for x in e.cells if isinstance(x, float))
    money = (
        ("claims", 0) if segment.measure == "count" else (segment.currency, pack.close.thousands)
    )
    page.unit = DisplayUnit.fitting(amounts, size_of(segment), _DIGITS, *money)
    page.title(shortened(segment.name), _facts(segment, page.unit), repeat=False)
    if segment.status == "misfit":
        page.text(
            "The fit does not reproduce its own past, so do not rely on these figures.", ALARM
        )
    if assurance.is_unconverged(segment):
        page.text("The chains have not converged, so do not rely on these figures.", ALARM)
    for alarm in assurance.incomplete([segment]):
        page.text(alarm, ALARM)
    page.text(_headline(segment, page.unit))
    for doubt in kept.warnings if (kept := retained(segment)) else ():
        page.text(doubt, ALARM)
    trend = segment.carried_inflation
    page.notes(
        understood(segment, record),
        "" if trend is None else f"Payments per unit of premium trend by {trend:+z.1%} a year.",
        _warnings(segment, pack.concerns),
    )

    page.heading(
        "Ultimates by origin",
        "Gross and undiscounted. The other methods' ultimates are on the right",
    )
    page.table(heads, entries)
    page.notes(*_key(segment, [head.heading for head in heads]))
    wanted = min(int(ratios.known.any(axis=1).sum()), _MOST_STEPS) * _ROW_HEIGHT
    page.charts(ultimates.charts(), min(max(page.room - _LOWER_PARTS - wanted, 135), 190))
    _link_ratios(page, segment, record, ratios, int((page.room - _LOWER_PARTS) / _ROW_HEIGHT))
    _against_expected(page, segment, ratios)
    _own_past(page, segment)


def _facts(segment: SegmentResult, unit: DisplayUnit) -> list[str]:
    day, line = segment.valuation_date, segment.line_of_business
    return [
        *([f"Valued at {day.day} {day:%B %Y}"] if day else []),
        f"Amounts in {unit.words}",
        *([LINE_NAMES[line]] if line else []),
        f"Model: {model_label(segment)}" + ", with a tail" * bool(segment.extra_periods),
    ]


def _headline(segment: SegmentResult, unit: DisplayUnit) -> str:
    assert segment.reserve
    reserve, kept, net = segment.reserve, retained(segment), "net " * bool(segment.net)
    figures = {
        f"{figure_of(segment)}: mean": reserve.mean,
        "sd": reserve.sd,
        "best estimate": segment.solvency.best_estimate if segment.solvency else None,
        "booked": segment.booked.amount if segment.booked else None,
        f"{net}SCR": kept.scr if kept else None,
        "standard formula": capital_by(kept, "standard_formula"),
        "unearned and not provided": segment.unearned or None,
    }
    text = "; ".join(f"{name} {unit(x)}" for name, x in figures.items() if x is not None) + "."
    if kept and kept.capital_method == "model":
        breaches = assurance.breaches(segment.model, segment.reported is not None)
        text += f" The model's breach rate: {breaches}." * bool(breaches)
    return text


def _warnings(segment: SegmentResult, concerns: Sequence[Concern]) -> str:
    pressing = (concern for concern in concerns if concern.rank == "decision")
    numbers = [
        str(number)
        for number, concern in enumerate(pressing, 1)
        if any(segment.name in wording.segments for wording in concern.wordings)
    ]
    return f"See Attention, warning{'s' * (len(numbers) > 1)} {', '.join(numbers)}." * bool(numbers)


def _key(segment: SegmentResult, headings: Sequence[str]) -> list[str]:
    return [
        "CL is the chain ladder." * ("CL on reported" in headings),
        "BF is Bornhuetter-Ferguson." * ("BF" in headings),
        "The classical methods have no tail." * bool(segment.extra_periods),
        "Ranges do not add up, since origins diversify.",
        "A part-earned origin has its earned premium."
        * any(o.premium and o.earned < 1 for o in segment.by_origin),
    ]


def _link_ratios(
    page: Page, segment: SegmentResult, record: TriangleRecord, found: LinkRatios, room: int
) -> None:
    steps = range(min(len(record.developments) - 1, _MOST_STEPS))
    having = np.flatnonzero(found.known[:, : len(steps)].any(axis=1)).tolist()
    if not having:
        return
    rows, ratios, departures = having[-max(room, 4) :], found.ratios, found.departures

    def cells(values: Floats) -> list[float | None]:
        return [x if math.isfinite(x) else None for x in values[: len(steps)].tolist()]

    def entry(label: str, values: Floats, role: str, looks: dict[int, Look]) -> TableRow:
        # A ratio of 1,000 or more needs the room of its decimals.
        wide = {
            n: {"num_format": "#,##0"} for n, x in enumerate(cells(values), 1) if abs(x or 0) >= 1e3
        }
        merged = {n: {**looks.get(n, {}), **wide.get(n, {})} for n in {*looks, *wide}}
        return TableRow((label, *cells(values)), role, merged)

    entries = [
        entry(
            record.origins[row],
            ratios[row],
            "segment",
            {step + 1: _shade(departures[row, step], found.used[row, step]) for step in steps},
        )
        for row in rows
    ]
    entries += [
        entry("Weighted average", found.average(), "total", {}),
        entry(f"Latest {_RECENT}, weighted", found.recent(_RECENT), "segment", {}),
        entry("Cumulative factor", found.cumulative, "total", {}),
    ]
    if segment.fit:
        paid = np.cumsum(segment.fit.pattern)
        entries.append(
            entry("Fitted, to ultimate", paid[-1] / np.where(paid > 0, paid, np.nan), "segment", {})
        )
    ages = [record.first_age_months + n * record.development_months for n in range(len(steps) + 1)]
    page.heading("Link ratios", "By age in months")
    page.table(
        [Head("Origin", "text", 2), *(Head(f"{ages[n]}–{ages[n + 1]}", "ratio") for n in steps)],
        entries,
    )
    cut = len(rows) < int(found.known.any(axis=1).sum()) or len(steps) < ratios.shape[1]
    page.notes(
        "Orange is above the average and blue below: pale from 0.75 standard deviations, and "
        "strong from 1.5. The cumulative factor runs to the last column.",
        "A ratio that is struck through is left out of the averages."
        * bool((found.known & ~found.used).any()),
        "The latest origins and first ages are shown, and the averages use all." * cut,
    )


def _shade(departure: float, used: bool) -> Look:
    if not used:
        return {"font_strikeout": True, "font_color": "#7F7F7F"}
    for gap, above, below in _SHADES:
        if abs(departure) >= gap:
            return {"bg_color": above if departure > 0 else below}
    return {}


def _against_expected(page: Page, segment: SegmentResult, ratios: LinkRatios) -> None:
    moved = segment.movement
    if moved and moved.by_origin:
        found, aside = list(moved.by_origin), "Payments since the last close, against its forecast"
    else:
        found, moved = ratios.against_earlier(), None
        aside = "The latest diagonal, against the average of the earlier link ratios"
    if not found:
        return

    def added(label: str, parts: Sequence[OriginPayments], level: float | None) -> OriginPayments:
        expected, actual = sum(p.expected for p in parts), sum(p.actual for p in parts)
        return OriginPayments(origin=label, expected=expected, actual=actual, percentile=level)

    total = added("Total", found, moved.actual_percentile if moved else None)
    if len(found) > _MOST_EXPECTED:
        cut = len(found) - _MOST_EXPECTED + 1
        found[:cut] = [added("Earlier", found[:cut], None)]
    found.append(total)
    strong = {len(found): {"bold": True}}
    entries = [
        TableRow(("Expected", *(each.expected for each in found)), looks=strong),
        TableRow(("Actual", *(each.actual for each in found)), looks=strong),
        TableRow(
            ("Actual less expected", *(each.actual - each.expected for each in found)), "total"
        ),
    ]
    if any(each.percentile is not None for each in found):
        shares = {place: {"num_format": "0%"} for place in range(1, len(found) + 1)}
        entries.append(TableRow(("Percentile", *(each.percentile for each in found)), looks=shares))
    page.heading("Actual against expected", aside)
    page.table([Head("Origin", "text", 2), *(Head(each.origin) for each in found)], entries)


def _own_past(page: Page, segment: SegmentResult) -> None:
    if not (bands := segment.own_past):
        return
    marked = {place: ALARM for place, band in enumerate(bands, 1) if band.misfit}
    shares = {n: {"num_format": "0%", **marked.get(n, {})} for n in range(1, len(bands) + 1)}
    ratios = (b.actual / b.fitted if 0 <= b.actual < 100 * b.fitted else None for b in bands)
    page.heading("The fit against its own past", "The fitted cells, by age in months and by origin")
    page.table(
        [
            Head("Band", "text", 2),
            *(
                Head(f"Age {b.label.replace(' to ', '–')}" if b.by == "age" else b.label)
                for b in bands
            ),
        ],
        [
            TableRow(("Fitted", *(band.fitted for band in bands)), looks=marked),
            TableRow(("Actual", *(band.actual for band in bands)), looks=marked),
            TableRow(("Actual over fitted", *ratios), "total", shares),
        ],
    )
