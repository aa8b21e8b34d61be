"""The pack's charts of the whole run."""

from rjres.reports.densities import density, model_densities
from rjres.reports.document import charts
from rjres.reports.document.charts import Bar, Labelled, Plot, Series, Waterfall
from rjres.reports.document.units import DisplayUnit
from rjres.reports.measures import figure_of
from rjres.reports.statements import steps_of
from rjres.reports.time_scales import future_years
from rjres.reports.totals import SegmentOrTotal, retained
from rjres.results.balance_sheet import Provisions
from rjres.results.portfolio import Portfolio


def movement_waterfall(result: SegmentOrTotal, unit: DisplayUnit) -> Waterfall:
    """From the last close's best estimate to this one."""
    movement = result.movement
    assert movement
    bars = [Bar("Last close", None, movement.opening, unit(movement.opening))]
    for step in steps_of(movement):
        level, change = bars[-1].end, step.of(result) or 0.0
        bars.append(Bar(step.heading, level, level + change, unit(change, "change")))
    bars.append(Bar("This close", None, movement.closing, unit(movement.closing)))
    return Waterfall("How the best estimate moved", bars)


def provision_waterfall(result: SegmentOrTotal, sheet: Provisions, unit: DisplayUnit) -> Waterfall:
    """From the mean reserve to the gross technical provisions."""
    found = result.solvency
    assert found
    best = found.best_estimate
    bars = [Bar("Mean reserve", None, found.undiscounted, unit(found.undiscounted))]
    for title, change in (("Expenses", found.expenses), ("Discount", -found.discount)):
        if change:
            bars.append(Bar(title, bars[-1].end, bars[-1].end + change, unit(change, "change")))
    bars = [*(bars if len(bars) > 1 else ()), Bar("Claims provision", None, best, unit(best))]
    if (total := sheet.technical_provisions) is not None:
        steps = {"Premium provision": sheet.premium_provision, "Risk margin": sheet.risk_margin}
        for title, step in steps.items():
            if step is not None:
                bars.append(Bar(title, bars[-1].end, bars[-1].end + step, unit(step, "change")))
        bars.append(Bar("Together", None, total, unit(total)))
    return Waterfall("What makes up the provision", bars)


def reserve_distribution(result: SegmentOrTotal, unit: DisplayUnit, of: str = "") -> Plot:
    """The undiscounted run-off, with its mean, 99.5% point and booked figure. `of` says whose."""
    reserve = result.reserve
    assert reserve
    if isinstance(result, Portfolio):
        figure, curves = "Reserve", [density("Total", reserve.histogram, reserve.draws, "filled")]
    else:
        figure, curves = figure_of(result), model_densities(result)[:2]
    marks = [
        ("99.5%", reserve.var_995, "dashed", charts.RED),
        ("Mean", reserve.mean, "dashed", charts.SLATE),
    ]
    if result.booked:
        marks.append(("Booked", result.booked.amount, "line", charts.GREEN))
    return _marked(f"{figure}{of}: the whole run-off", curves, marks, unit)


def loss_distribution(result: SegmentOrTotal, unit: DisplayUnit) -> Plot:
    """The one-year loss, undiscounted and gross."""
    if (year := result.one_year) is None or result.reserve is None:
        return Plot("", "", "", ())
    curve = density("Loss", year.histogram, result.reserve.draws, "filled")
    marks = [("99.5%", year.var_995, "dashed", charts.RED)]
    return _marked("One-year loss, gross and undiscounted", [curve], marks, unit)


def _marked(
    title: str, curves: list[Series], marks: list[tuple[str, float, str, str]], unit: DisplayUnit
) -> Plot:
    if not curves[0].y:
        return Plot("", "", "", ())
    top = max(y or 0.0 for curve in curves for y in curve.y)
    # A mark near an earlier one is drawn taller, so that their labels cannot meet.
    xs, lines = [x or 0.0 for curve in curves for x in curve.x], []
    for place, (name, at, style, colour) in enumerate(marks):
        crowded = any(abs(at - other) < 0.2 * (max(xs) - min(xs)) for _, other, *_ in marks[:place])
        height = top * (1.02 + 0.22 * place if crowded else 1.02)
        lines.append(Series(name, (at, at), (0, height), style, colour, named_at_end=True))
    figures = "      ".join(
        f"{name}: {unit(at)}" for name, at, *_ in sorted(marks, key=lambda mark: mark[1])
    )
    return Plot(title, figures, "", [*(curve for curve in curves if curve.y), *lines])


def by_future_year(result: SegmentOrTotal, capital: bool = False) -> Labelled:
    """Gross payments in each future year or, with `capital`, the SCR at its start."""
    found = retained(result) if capital else result.solvency
    years = found.years if found and not (capital and found.scr is None) else ()
    values = [(year.scr or 0.0) if capital else year.payments + year.expenses for year in years]
    # The last years of a long tail are too small to see, and would squeeze the others.
    least = max(map(abs, values), default=0) / 500
    seen = max((n for n, x in enumerate(values, 1) if abs(x) > least), default=0)
    axis, labels = future_years(result.valuation_date, seen)
    title = (
        "Reserve-risk capital by year" if capital else "Future claims and expenses, undiscounted"
    )
    if seen < len(values):
        axis += f", the first {seen} of {len(values)}"
    mean = Series("Mean", (), values[:seen], colour=charts.NAVY)
    return Labelled(title, axis, "", labels, columns=[mean])
