"""The charts of a segment."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rjres.reports.workbook.kit import NAVY, Book
from rjres.reports.workbook.plots import COLOURS, Plot, Plotter, Series
from rjres.results.figures import Histogram
from rjres.results.run import CurveResult, SegmentResult

MOST_CHARTED = 12


def largest(segments: Sequence[SegmentResult], count: int = MOST_CHARTED) -> list[SegmentResult]:
    """The fitted segments with the largest reserves, in the run's order."""
    fitted = [segment for segment in segments if segment.status != "failed"]
    chosen = {s.name for s in sorted(fitted, key=size_of, reverse=True)[:count]}
    return [segment for segment in fitted if segment.name in chosen]


def size_of(segment: SegmentResult) -> float:
    if segment.reserve:
        return max(abs(segment.reserve.mean), segment.reserve.sd)
    if segment.curves:
        return max(abs(segment.curves[0].mean), segment.curves[0].sd)
    rows = segment.triangle.increments if segment.triangle else ()
    return max((abs(value) for row in rows for value in row if value), default=0)


def charts_sheet(book: Book, plotter: Plotter, segments: Sequence[SegmentResult]) -> None:
    sheet, charted = book.sheet("Charts", "Charts", [18] * 10), largest(segments)
    if len(charted) < len(segments):
        sheet.note(
            f"The {len(charted)} largest fitted segments, of {len(segments)}. The tables cover all."
        )
    breaks = []
    for segment in charted:
        breaks.append(sheet.row)
        sheet.heading(segment.name)
        plots = [*_model_plots(segment), *_curve_plots(segment)]
        plotter.draw(sheet, plots)
    sheet.page.set_portrait()
    sheet.page.set_h_pagebreaks(breaks[1:])
    sheet.page.print_area(0, 0, sheet.row, 9)


def density(name: str, histogram: Histogram, unit: float) -> Series:
    """The chance for each `unit` of amount, so that histograms with other bins compare."""
    bins = list(pairwise(histogram.edges))
    heights = [
        share * unit / ((high - low) or unit)
        for share, (low, high) in zip(histogram.shares, bins, strict=True)
    ]
    return Series(name, [(low + high) / 2 for low, high in bins], heights)


def distributions(segment: SegmentResult, title: str) -> Plot:
    histograms = {
        r.model: r.reserve.histogram for r in (segment, *segment.challengers) if r.reserve
    }
    if segment.benchmarks and segment.benchmarks.bootstrap.histogram:
        histograms["bootstrap" + ", no tail" * bool(segment.extra_periods)] = (
            segment.benchmarks.bootstrap.histogram
        )
    edges = next(iter(histograms.values())).edges
    unit = (edges[1] - edges[0]) or 1.0
    series = [density(name, histogram, unit) for name, histogram in histograms.items()]
    return Plot(title, "Undiscounted reserve", "Probability per bin", series, shares=True)


def _model_plots(segment: SegmentResult) -> Iterator[Plot]:
    if (fit := segment.fit) is None or segment.triangle is None:
        return
    yield distributions(segment, "Reserve distribution")
    pattern = [
        Series(
            "Fitted, with the tail" if segment.extra_periods else "Fitted",
            range(len(fit.pattern)),
            fit.pattern,
        ),
        Series("Observed", range(len(fit.observed_pattern)), fit.observed_pattern, "points"),
    ]
    yield Plot(
        "Development pattern", "Development period, from 0", "Share paid", pattern, shares=True
    )
    if fit.fans:
        fan = fit.fans[-1]
        x = range(len(fan.mean))
        bands = [
            Series(
                f"{float(level):.1%}".replace(".0", ""),
                x,
                values,
                "dashed",
                COLOURS[4 - (n in (0, len(fan.quantiles) - 1))],
            )
            for n, (level, values) in enumerate(fan.quantiles.items())
        ]
        known = Series("Observed", range(len(fan.observed)), fan.observed, "points", COLOURS[1])
        series = [Series("Mean", x, fan.mean, colour=NAVY), known, *bands]
        yield Plot(
            f"Development fan: origin {fan.origin}",
            "Development period, from 0",
            "Cumulative",
            series,
        )
    yield from _residual_plots(segment)
    for name in ("reserve", "k" if "k" in fit.traces else next(reversed(fit.traces))):
        traces = [
            Series(f"Chain {n + 1}", range(len(draws)), draws, "thin")
            for n, draws in enumerate(fit.traces[name][:4])
        ]
        yield Plot(f"Trace of {name}", "Evenly spaced draws", name, traces, zoomed=True)
    flows = segment.cash_flows
    payments = Series("Mean", [flow.period for flow in flows], [flow.mean for flow in flows])
    yield Plot("Future payments", "Future period", "Mean payment", [payments], bars=True)


def _residual_plots(segment: SegmentResult) -> Iterator[Plot]:
    assert segment.fit and segment.triangle
    step = segment.triangle.origin_months // segment.triangle.development_months
    cells = [
        (row, column, value)
        for row, values in enumerate(segment.fit.residuals)
        for column, value in enumerate(values)
        if value is not None
    ]
    residuals = [value for *_, value in cells]
    for axis, places in (
        ("origin", [row for row, *_ in cells]),
        ("development", [column for _, column, _ in cells]),
        ("calendar", [row * step + column for row, column, _ in cells]),
    ):
        groups = defaultdict(list)
        for place, value in sorted(zip(places, residuals, strict=True)):
            groups[place].append(value)
        means = [sum(group) / len(group) for group in groups.values()]
        series = [
            Series("Cells", places, residuals, "points", COLOURS[4]),
            Series("Mean", list(groups), means, colour=NAVY),
        ]
        yield Plot(
            f"Residuals by {axis} period",
            f"{axis.capitalize()} period, from 0",
            "Scaled residual",
            series,
        )


def _curve_plots(segment: SegmentResult) -> Iterator[Plot]:
    rows = segment.curves
    if ks := [int(k) for row in rows for k, chance in row.truncation.items() if chance >= 0.001]:
        x = range(min(ks), max(ks) + 1)
        chances = [Series(row.curve, x, [row.truncation.get(str(k), 0) for k in x]) for row in rows]
        yield Plot(
            "Truncation index",
            "k, the first column on the curve",
            "P(k)",
            chances,
            bars=True,
            shares=True,
        )
    horizons = {row.curve: row.horizon for row in rows} or {segment.model: segment.horizon}
    series = [
        Series(name, [p.extra_periods for p in points], [p.mean for p in points])
        for name, points in horizons.items()
    ]
    yield Plot("Reserve by horizon", "Extra periods", "Mean reserve", series, zoomed=True)
    if len(rows) > 1:
        yield Plot(
            "Late development by curve",
            "Development period, from 0",
            "Share paid",
            _late(segment, rows),
            shares=True,
        )


def _late(segment: SegmentResult, rows: Sequence[CurveResult]) -> list[Series]:
    first = len(segment.triangle.developments) // 3 if segment.triangle else 0
    return [Series(row.curve, range(first, len(row.pattern)), row.pattern[first:]) for row in rows]
