"""The pack's charts of the whole run."""

from rjres.reports.changes import signed_step, steps_of
from rjres.reports.measures import figure_of
from rjres.reports.totals import Provided, retained
from rjres.reports.workbook.densities import density, model_densities
from rjres.reports.workbook.plot_kinds import (
    GREEN,
    SLATE,
    Bar,
    Labelled,
    Plot,
    Series,
    Waterfall,
)
from rjres.reports.workbook.sheets import NAVY, RED
from rjres.reports.workbook.time_scales import future_years
from rjres.reports.workbook.units import DisplayUnit
from rjres.results.movement import Movement
from rjres.results.portfolio import Portfolio
from rjres.results.run import SegmentResult


def movement_waterfall(movement: Movement, unit: DisplayUnit) -> Waterfall:
    """From the last close's best estimate to this one."""
    level = movement.opening
    bars = [Bar("Last close", None, level, unit(level))]
    for name, title in steps_of(movement).items():
        change = signed_step(movement, name)
        bars.append(Bar(title, level, level + change, unit(change, "+" if change else "")))
        level += change
    bars.append(Bar("This close", None, movement.closing, unit(movement.closing)))
    return Waterfall("How the best estimate moved", bars)


def provision_waterfall(result: Provided, unit: DisplayUnit) -> Waterfall:
    """From the mean reserve to the best estimate plus the margin."""
    if (found := result.solvency) is None:
        return Waterfall("", ())
    best = found.best_estimate
    bars = [Bar("Mean reserve", None, found.undiscounted, unit(found.undiscounted))]
    for title, change in (("Expenses", found.expenses), ("Discount", -found.discount)):
        if change:
            bars.append(Bar(title, bars[-1].end, bars[-1].end + change, unit(change, "+")))
    bars = [*bars[: len(bars) * (len(bars) > 1)], Bar("Best estimate", None, best, unit(best))]
    if (margin := (retained(result) or found).risk_margin) is not None:
        bars.append(Bar("Risk margin", best, best + margin, unit(margin, "+")))
        bars.append(Bar("Together", None, best + margin, unit(best + margin)))
    return Waterfall("What makes up the provision", bars)


def reserve_distribution(
    result: SegmentResult | Portfolio, unit: DisplayUnit, of: str = ""
) -> Plot:
    """The undiscounted run-off, with its mean, its 99.5% point and the booked figure."""
    if (reserve := result.reserve) is None:
        return Plot("", "", "", ())
    if isinstance(result, Portfolio):
        figure, curves = "Reserve", [density("Total", reserve.histogram, reserve.draws, "filled")]
    else:
        figure, curves = figure_of(result), model_densities(result)[:2]
    marks = [("99.5%", reserve.var_995, "dashed", RED), ("Mean", reserve.mean, "dashed", SLATE)]
    if result.booked:
        marks.append(("Booked", result.booked.amount, "line", GREEN))
    return _marked(f"{figure}{of}: the whole run-off", curves, marks, unit)


def loss_distribution(result: Provided, unit: DisplayUnit) -> Plot:
    """The one-year loss, undiscounted and gross."""
    if (year := result.one_year) is None or result.reserve is None:
        return Plot("", "", "", ())
    curve = density("Loss", year.histogram, result.reserve.draws, "filled")
    marks = [("99.5%", year.var_995, "dashed", RED)]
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
        height = top * (1.02 + 0.22 * place * crowded)
        lines.append(Series(name, (at, at), (0, height), style, colour, named_at_end=True))
    figures = "      ".join(
        f"{name}: {unit(at)}" for name, at, *_ in sorted(marks, key=lambda mark: mark[1])
    )
    return Plot(title, figures, "", [*(curve for curve in curves if curve.y), *lines])


def by_future_year(result: SegmentResult | Portfolio, capital: bool = False) -> Labelled:
    """Gross payments in each future year or, with `capital`, the SCR at its start."""
    found = retained(result) if capital else result.solvency
    years = found.years if found and not (capital and found.scr is None) else ()
    values = [(year.scr or 0.0) if capital else year.payments + year.expenses for year in years]
    # The last years of a long tail are too small to see, and would squeeze the others.
    seen = max(
        (n for n, x in enumerate(values, 1) if 500 * abs(x) > max(map(abs, values))), default=0
    )
    axis, labels = future_years(result.valuation_date, seen)
    title = "Capital held in each year" if capital else "Future claims and expenses, undiscounted"
    if seen < len(values):
        axis += f", the first {seen} of {len(values)}"
    return Labelled(
        title, axis, "", labels, columns=[Series("Mean", (), values[:seen], colour=NAVY)]
    )
