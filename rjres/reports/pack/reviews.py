"""A page a segment, in its own currency, as an actuary reviews it."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from rjres.arrays import Floats
from rjres.declarations import Kind, sums
from rjres.reports import assurance
from rjres.reports import document as doc
from rjres.reports.document import Block, Cell, Column, Heading, Row, Table, Text, small_print
from rjres.reports.document.units import DisplayUnit
from rjres.reports.measures import figure_of, model_label
from rjres.reports.pack.attention import understood
from rjres.reports.pack.link_ratios import LinkRatios
from rjres.reports.pack.pack import Pack, in_words, shortened
from rjres.reports.pack.ultimates import Ultimates
from rjres.reports.statements import capital_by
from rjres.reports.totals import retained, size_of
from rjres.results.movement import OriginPayments
from rjres.results.run import SegmentResult, TriangleRecord
from rjres.solvency.lines import LINE_NAMES

_GRID = (65, *[51] * 13)
"""In pixels: an origin's label, and the most figures that an upright page holds."""
_ROW_HEIGHT, _DIGITS = 10.5, 7
"""A line in points, and the digits that fit a column."""
_ALL_UP_TO, _LARGEST, _FLAGGED = 14, 8, 6
"""The pages that the contents has room to list, and how they are shared."""
_MOST_STEPS, _MOST_EXPECTED = 12, 11
"""The grid's columns, less the labels' and the total's."""
_RECENT = 3
"""The short average that reserving reviews commonly set beside the long one."""
_SHADES: tuple[tuple[float, doc.Tone, doc.Tone], ...] = (
    (1.5, "very_high", "very_low"),
    (0.75, "high", "low"),
)
"""A gap in standard deviations, and the tones of a ratio that far above and below."""
_LOWER_PARTS = 265
"""Points kept for all that follows the charts, the rows of link ratios apart."""
_ORIGIN = Column("Origin", "text", span=2)


def reviews_page(pack: Pack) -> doc.Page | None:
    """None if no segment was fitted."""
    if not (fitted := [s for s in pack.close.run.segments if s.reserve and s.triangle]):
        return None
    chosen = fitted if len(fitted) <= _ALL_UP_TO else _largest_and_flagged(pack, fitted)
    about = "A page a segment: ultimates, link ratios, and actual against expected"
    if len(chosen) < len(fitted):
        about += f". These are the largest and the most flagged, of {len(fitted)}"
    sections = [_review(pack, s, s.triangle) for s in chosen if s.triangle]
    return doc.Page("Reviews", "", sections, "signing", about, unit=pack.unit, widths=_GRID)


def _largest_and_flagged(pack: Pack, fitted: Sequence[SegmentResult]) -> list[SegmentResult]:
    names = {segment.name for segment in pack.close.largest(fitted, _LARGEST)}
    stakes: dict[str, float] = {}
    for wording in (w for concern in pack.pressing for w in concern.wordings if w.main):
        for name in wording.segments:
            stakes[name] = stakes.get(name, 0) + (wording.amount or 0) / len(wording.segments)

    def flags(s: SegmentResult) -> tuple[bool, bool, float, float]:
        grave = s.status != "ok" or bool(s.unreserved or (s.movement and s.movement.breach))
        return grave, s.name in stakes, stakes.get(s.name, 0), pack.close.sizes[s.name]

    flagged = (s for s in fitted if s.name not in names and any(flags(s)[:2]))
    names |= {segment.name for segment in sorted(flagged, key=flags, reverse=True)[:_FLAGGED]}
    return [segment for segment in fitted if segment.name in names]


def _review(pack: Pack, segment: SegmentResult, record: TriangleRecord) -> doc.Section:
    ultimates, ratios = Ultimates(segment, record), LinkRatios.of(record, segment.recovered)
    table = ultimates.table(len(_GRID))
    values = (cell.value for row in table.rows for cell in row.cells if isinstance(cell, Cell))
    # A minus sign takes the room of a digit.
    amounts = (x * (10 if x < 0 else 1) for x in values if isinstance(x, float))
    money = (
        ("claims", 0) if segment.measure == "count" else (segment.currency, pack.close.thousands)
    )
    unit = DisplayUnit.fitting(amounts, size_of(segment), _DIGITS, *money)
    trend, kept = segment.carried_inflation, retained(segment)
    below = _LOWER_PARTS + min(int(ratios.known.any(axis=1).sum()), _MOST_STEPS) * _ROW_HEIGHT
    blocks = [
        *(Text(alarm, "alarm") for alarm in _alarms(segment)),
        Text(_headline(segment, unit)),
        Text(kept.warnings if kept else "", "alarm"),
        small_print(
            understood(segment, record),
            "" if trend is None else f"Payments per unit of premium trend by {trend:+z.1%} a year.",
            _warnings(pack, segment),
        ),
        Heading(
            "Ultimates by origin",
            "Gross and undiscounted. The other methods' ultimates are on the right",
        ),
        table,
        small_print(*_key(segment, [column.heading for column in table.columns])),
        doc.Fitted(lambda room: [doc.Charts(ultimates.charts(), min(max(room - below, 135), 190))]),
        doc.Fitted(partial(_link_ratios, segment, record, ratios)),
        *_against_expected(segment, ratios),
        *_own_past(segment),
    ]
    return doc.Section(shortened(segment.name), blocks, list(_facts(segment, unit)), unit)


def _alarms(segment: SegmentResult) -> Iterator[str]:
    if segment.status == "misfit":
        yield "The fit does not reproduce its own past, so do not rely on these figures."
    if segment.unconverged:
        yield "The chains have not converged, so do not rely on these figures."
    yield from assurance.incomplete([segment])


def _facts(segment: SegmentResult, unit: DisplayUnit) -> Iterator[str]:
    if segment.valuation_date:
        yield f"Valued at {in_words(segment.valuation_date)}"
    yield f"Amounts in {unit.words}"
    if segment.line_of_business:
        yield LINE_NAMES[segment.line_of_business]
    yield f"Model: {model_label(segment)}" + (", with a tail" if segment.extra_periods else "")


def _headline(segment: SegmentResult, unit: DisplayUnit) -> str:
    assert segment.reserve
    reserve, kept = segment.reserve, retained(segment)
    figures = {
        f"{figure_of(segment)}: mean": reserve.mean,
        "sd": reserve.sd,
        "best estimate": segment.solvency.best_estimate if segment.solvency else None,
        "booked": segment.booked.amount if segment.booked else None,
        "net SCR" if segment.net else "SCR": kept.scr if kept else None,
        "standard formula": capital_by(kept, "standard_formula"),
        "unearned and not provided": None
        if segment.premium_provision
        else segment.unearned or None,
    }
    text = "; ".join(f"{name} {unit(x)}" for name, x in figures.items() if x is not None) + "."
    breaches = assurance.breaches(segment.model, segment.reported is not None)
    if kept and kept.capital_method == "model" and breaches:
        text += f" The model's breach rate: {breaches}."
    return text


def _warnings(pack: Pack, segment: SegmentResult) -> str:
    numbers = [
        str(number)
        for number, concern in enumerate(pack.pressing, 1)
        if any(segment.name in wording.segments for wording in concern.wordings)
    ]
    noun = "warnings" if len(numbers) > 1 else "warning"
    return f"See Attention, {noun} {', '.join(numbers)}." if numbers else ""


def _key(segment: SegmentResult, headings: Sequence[str]) -> list[str]:
    part_earned = any(o.premium and o.earned < 1 for o in segment.by_origin)
    return [
        "CL is the chain ladder." if "CL on reported" in headings else "",
        "BF is Bornhuetter-Ferguson." if "BF" in headings else "",
        "The classical methods have no tail." if segment.extra_periods else "",
        "Ultimates are after recoveries, and link ratios before." if segment.recovered else "",
        "Ranges do not add up, since origins diversify.",
        "A part-earned origin has its earned premium." if part_earned else "",
    ]


def _link_ratios(
    segment: SegmentResult, record: TriangleRecord, found: LinkRatios, room: float
) -> Iterator[Block]:
    """The first steps of as many of the latest origins as there is `room` for."""
    steps = min(len(record.developments) - 1, _MOST_STEPS)
    if not (having := np.flatnonzero(found.known[:, :steps].any(axis=1)).tolist()):
        return
    origins = having[-int(min(max((room - _LOWER_PARTS) / _ROW_HEIGHT, 4), len(having))) :]

    def row(label: str, values: Floats, role: doc.Role = "plain") -> Row:
        return Row([label, *map(_ratio, values[:steps].tolist())], role)

    rows, ratios, gaps = [], found.ratios, found.departures
    for n in origins:
        tones = map(_shade, gaps[n], found.used[n])
        rows.append(Row([record.origins[n], *map(_ratio, ratios[n, :steps].tolist(), tones)]))
    rows += [
        row("Weighted average", found.average(), "total"),
        row(f"Latest {_RECENT}, weighted", found.recent(_RECENT)),
        row("Cumulative factor", found.cumulative, "total"),
    ]
    if segment.fit:
        paid = np.cumsum(segment.fit.pattern)
        rows.append(row("Fitted, to ultimate", paid[-1] / np.where(paid > 0, paid, np.nan)))
    ages = [record.first_age_months + n * record.development_months for n in range(steps + 1)]
    yield Heading("Link ratios", "By age in months")
    yield Table([_ORIGIN, *(Column(f"{a}–{b}", "ratio") for a, b in pairwise(ages))], rows)
    struck = (found.known & ~found.used).any()
    cut = len(origins) < int(found.known.any(axis=1).sum()) or steps < ratios.shape[1]
    yield small_print(
        "Orange is above the average and blue below: pale from 0.75 standard deviations, and "
        "strong from 1.5. The cumulative factor runs to the last column.",
        "A ratio that is struck through is left out of the averages." if struck else "",
        "The latest origins and first ages are shown, and the averages use all." if cut else "",
    )


def _ratio(value: float, tone: doc.Tone = "plain") -> Cell:
    """One of 1,000 or more needs the room of its decimals."""
    kind: Kind | None = "count" if abs(value) >= 1e3 else None
    return Cell(value if math.isfinite(value) else None, tone, kind)


def _shade(departure: float, used: bool) -> doc.Tone:
    if not used:
        return "unused"
    for gap, above, below in _SHADES:
        if abs(departure) >= gap:
            return above if departure > 0 else below
    return "plain"


def _against_expected(segment: SegmentResult, ratios: LinkRatios) -> Iterator[Block]:
    moved = segment.movement
    if moved and moved.by_origin:
        found, aside = list(moved.by_origin), "Payments since the last close, against its forecast"
    else:
        found, moved = ratios.against_earlier(), None
        aside = "The latest diagonal, against the average of the earlier link ratios"
    if not found:
        return
    level = moved.actual_percentile if moved else None
    total = OriginPayments(origin="Total", percentile=level, **sums(found, OriginPayments))
    if len(found) > _MOST_EXPECTED:
        cut = len(found) - _MOST_EXPECTED + 1
        found[:cut] = [OriginPayments(origin="Earlier", **sums(found[:cut], OriginPayments))]
    every = [*found, total]
    rows = [
        Row(("Expected", *(each.expected for each in found), Cell(total.expected, "strong"))),
        Row(("Actual", *(each.actual for each in found), Cell(total.actual, "strong"))),
        Row(("Actual less expected", *(each.actual - each.expected for each in every)), "total"),
    ]
    if any(each.percentile is not None for each in every):
        levels = (Cell(each.percentile, kind="percent", decimals=0) for each in every)
        rows.append(Row(("Percentile", *levels)))
    yield Heading("Actual against expected", aside)
    yield Table([_ORIGIN, *(Column(each.origin) for each in every)], rows)


def _own_past(segment: SegmentResult) -> Iterator[Block]:
    columns, fitted, actual, ratios = [Column("Band", "text", span=2)], [], [], []
    for band in segment.own_past:
        tone: doc.Tone = "alarm" if band.misfit else "plain"
        ratio = band.actual / band.fitted if 0 <= band.actual < 100 * band.fitted else None
        age = f"Age {band.label.replace(' to ', '–')}"
        columns.append(Column(age if band.by == "age" else band.label))
        fitted.append(Cell(band.fitted, tone))
        actual.append(Cell(band.actual, tone))
        ratios.append(Cell(ratio, tone, "percent", decimals=0))
    if segment.own_past:
        aside = "The fitted cells, by age in months and by origin"
        yield Heading("The fit against its own past", aside)
        total = Row(("Actual over fitted", *ratios), "total")
        yield Table(columns, [Row(("Fitted", *fitted)), Row(("Actual", *actual)), total])
