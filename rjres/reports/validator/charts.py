"""The validator's charts of a segment, against real years and ages."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rjres.reports.densities import distributions
from rjres.reports.document import Block, Charts, Page, Section, Text
from rjres.reports.document.charts import BLUE, NAVY, ORANGE, Chart, Labelled, Plot, Series
from rjres.reports.measures import LATEST, RESERVE
from rjres.reports.time_scales import AgeAxis, future_years, origin_start
from rjres.reports.totals import Close
from rjres.results.figures import Fan
from rjres.results.run import FitRecord, SegmentResult, TriangleRecord

MOST_CHARTED = 12
"""Each takes a dozen charts, and Excel is slow to open many hundreds."""
_MOST_CELLS = 1500
"""More residuals than this are a blot, so only their mean and spread are drawn."""


def charts_page(close: Close) -> Page:
    """Up to a dozen charts for each of the largest segments."""
    segments, blocks = close.run.segments, list[Block]()
    charted = close.largest([s for s in segments if s.status != "failed"], MOST_CHARTED)
    if len(charted) < len(segments):
        shown = f"The {len(charted)} largest fitted segments, of {len(segments)}."
        blocks.append(Text(f"{shown} The tables cover all."))
    for s in charted:
        plots = [*_model_plots(s, s.triangle), *curve_plots(s, s.triangle)] if s.triangle else []
        blocks.append(Section(s.name, [Charts(plots)]))
    about = "Patterns, residuals, traces and tails"
    return Page("Charts", "Charts", blocks, about=about, widths=[17] * 10)


def _model_plots(segment: SegmentResult, record: TriangleRecord) -> Iterator[Chart]:
    if (fit := segment.fit) is None:
        return
    figure, ages = RESERVE[segment.measure], AgeAxis(record, len(fit.pattern))
    yield distributions(segment, f"{figure}: distribution", "Undiscounted")
    yield pattern_plot(segment, fit, ages)
    if fit.fans:
        yield fan_chart(fit.fans[-1], ages, LATEST[segment.measure])
    yield from residual_plots(fit, record)
    kept = segment.diagnostics.draws if segment.diagnostics else 0
    second = "k" if "k" in fit.traces else next(reversed(fit.traces))
    for name in dict.fromkeys(("reserve", second)):
        traces = []
        for n, draws in enumerate(fit.traces[name][:4], 1):
            step = max(kept // len(draws), 1)
            traces.append(Series(f"Chain {n}", range(0, step * len(draws), step), draws, "thin"))
        yield Plot(f"Trace of {name}", "Draw", name, traces, zoomed=True)
    if found := segment.solvency:
        title, labels = future_years(segment.valuation_date, len(found.years))
        payments = Series("Mean", (), [year.payments for year in found.years], colour=NAVY)
        yield Labelled("Future payments", title, "Mean claims", labels, columns=[payments])


def pattern_plot(segment: SegmentResult, fit: FitRecord, ages: AgeAxis) -> Plot:
    """The fitted share of each period, beside the observed one."""
    fitted = "Fitted, with the tail" if segment.extra_periods else "Fitted"
    pattern = [
        Series(fitted, ages.of(len(fit.pattern)), fit.pattern),
        Series("Observed", ages.of(len(fit.observed_pattern)), fit.observed_pattern, "points"),
    ]
    return Plot("Development pattern", ages.title, "Share in the period", pattern, shares=True)


def fan_chart(fan: Fan, ages: AgeAxis, figure: str) -> Labelled:
    """One origin's cumulative amount, which `figure` names, with its bands."""

    def joined(values: Sequence[float | None]) -> list[float]:
        """A band has no width until the last observed column."""
        line = [0.0]
        for column, value in enumerate(values):
            seen = fan.observed[column] if column < len(fan.observed) else None
            line.append(next(v for v in (value, seen, line[-1]) if v is not None))
        return line[1:]

    levels = sorted(fan.quantiles, key=float)
    bands = [
        (f"{float(a):.0%} to {float(b):.0%}", joined(fan.quantiles[a]), joined(fan.quantiles[b]))
        for a, b in zip(levels[: len(levels) // 2], reversed(levels), strict=False)
    ]
    mean = Series("Mean", (), fan.mean, colour=NAVY)
    lines = [mean, Series("Observed", (), fan.observed, "points", ORANGE)]
    title, labels = f"Development of origin {fan.origin}", ages.labels(len(fan.mean))
    return Labelled(title, ages.title, f"{figure}, cumulative", labels, lines, bands=bands)


def residual_plots(fit: FitRecord, record: TriangleRecord) -> Iterator[Plot]:
    """By origin, by age and by calendar period."""
    cells = [
        (row, column, value)
        for row, values in enumerate(fit.residuals)
        for column, value in enumerate(values)
        if value is not None
    ]
    if not cells:
        return
    ages = AgeAxis(record, len(record.developments))
    by_age, (first, dated) = ages.of(len(record.developments)), origin_start(record)
    per_origin, per_column = record.origin_months / 12, record.development_months / 12
    since = "" if dated else ", counting the first as 1"
    for axis, title, places in (
        ("origin", f"Origin year{since}", [first + row * per_origin for row, *_ in cells]),
        ("age", ages.title, [by_age[column] for _, column, _ in cells]),
        (
            "calendar period",
            f"Calendar year{since}",
            [round(first + row * per_origin + column * per_column, 6) for row, column, _ in cells],
        ),
    ):
        series = _scatter(places, [value for *_, value in cells])
        yield Plot(f"Residuals by {axis}", title, "Scaled residual", series, years=axis != "age")


def _scatter(places: Sequence[float], residuals: Sequence[float]) -> list[Series]:
    groups = defaultdict(list)
    for place, value in sorted(zip(places, residuals, strict=True)):
        groups[place].append(value)
    x = list(groups)
    mean = Series("Mean", x, [sum(group) / len(group) for group in groups.values()], colour=NAVY)
    if len(places) <= _MOST_CELLS:
        return [Series("Cells", places, residuals, "points", BLUE), mean]
    return [
        Series("Least", x, [group[0] for group in groups.values()], "thin", BLUE),
        mean,
        Series("Greatest", x, [group[-1] for group in groups.values()], "thin", BLUE),
    ]


def curve_plots(segment: SegmentResult, record: TriangleRecord) -> Iterator[Plot]:
    """Where each tail curve starts, its mean by horizon, and its late development."""
    rows, columns = segment.curves, len(record.developments)
    if ks := [int(k) for row in rows for k, chance in row.truncation.items() if chance >= 0.001]:
        ages, span = AgeAxis(record, columns), range(min(ks), max(ks) + 1)
        x = [round(age, 2) for age in ages.of(span.stop)[span.start :]]
        chances = [Series(r.curve, x, [r.truncation.get(str(k), 0) for k in span]) for r in rows]
        yield Plot("Where the curve starts", ages.title, "P(k)", chances, bars=True, shares=True)
    horizons = {row.curve: row.horizon for row in rows} or {segment.model: segment.horizon}
    months = record.development_months
    series = [
        Series(name, [p.extra_periods * months / 12 for p in points], [p.mean for p in points])
        for name, points in horizons.items()
    ]
    yield Plot("Mean by horizon", "Years past the last column", "Mean", series, zoomed=True)
    if len(rows) > 1:
        ages, first = AgeAxis(record, len(rows[0].pattern)), columns // 3
        late = [Series(r.curve, ages.of(len(r.pattern))[first:], r.pattern[first:]) for r in rows]
        yield Plot(
            "Late development by curve", ages.title, "Share in the period", late, shares=True
        )
