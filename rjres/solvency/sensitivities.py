"""The best estimate and the SCR under six shocks, from the same draws."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats
from rjres.models.common.cells import CellTotals
from rjres.results.adjustments import Sensitivity, Shock
from rjres.results.figures import Solvency
from rjres.solvency.discounting import Schedule
from rjres.solvency.one_year import Valued
from rjres.solvency.settings import SpotCurve

TITLES: dict[Shock, str] = {
    "interest_up": "Interest rates up one point",
    "interest_down": "Interest rates down one point",
    "inflation_up": "Future inflation up one point",
    "inflation_down": "Future inflation down one point",
    "tail_halved": "Tail halved",
    "tail_doubled": "Tail doubled",
}
_INTEREST: dict[Shock, float] = {"interest_up": 0.01, "interest_down": -0.01}
_INFLATION: dict[Shock, float] = {"inflation_up": 0.01, "inflation_down": -0.01}
_TAIL: dict[Shock, float] = {"tail_halved": 0.5, "tail_doubled": 2.0}


@dataclass(frozen=True)
class Shocked:
    """The expected payments under a shock, and the present value of each draw."""

    schedule: Schedule
    valued: Valued


def shocked(
    cells: CellTotals, schedule: Schedule, tail: Floats, inflation: Floats | None
) -> dict[Shock, Shocked]:
    """`tail` is the mean tail by payment period, and `inflation` the yearly rate in each."""
    year, periods = cells.periods_per_year, len(schedule.claims)
    rates = np.zeros(periods) if inflation is None else inflation[:periods]
    weights, moved = schedule.weights, {}
    for shock, change in _INTEREST.items():
        curve = schedule.assumptions.curve or SpotCurve("", (1.0,), (0.0,))
        curve = replace(curve, rates=tuple(rate + change for rate in curve.rates))
        shifted = replace(schedule, assumptions=replace(schedule.assumptions, curve=curve))
        moved[shock] = shifted, shifted.weights
    for shock, change in _INFLATION.items():
        levels = ((1 + change / (1 + rates)) ** (1 / year)).cumprod()
        moved[shock] = replace(schedule, claims=schedule.claims * levels), weights * levels
    schedules, moved_weights = zip(*moved.values(), strict=True)
    base, *valued = Valued.each(cells.by_period, [weights, *moved_weights], year)
    shocks = dict(zip(moved, map(Shocked, schedules, valued), strict=True))
    # A draw's tail is known only in total, so it is discounted as the mean tail is.
    tail_values = cells.tail * (tail @ weights / tail.sum() if tail.sum() else 0.0)
    for shock, factor in _TAIL.items():
        shocks[shock] = Shocked(
            replace(schedule, claims=schedule.claims + (factor - 1) * tail),
            replace(base, later=base.later + (factor - 1) * tail_values),
        )
    return shocks


def sensitivities(
    base: Solvency, shocks: Mapping[Shock, Shocked], scr: Callable[[Shock], float | None]
) -> tuple[Sensitivity, ...]:
    """`scr` gives the capital under a shock, by the method in use."""
    return tuple(
        sensitivity(shock, base, float(each.schedule.present_values.sum()), scr(shock))
        for shock, each in shocks.items()
    )


def sensitivity(
    shock: Shock, base: Solvency, best_estimate: float, scr: float | None
) -> Sensitivity:
    """The shocked figures beside their changes from `base`."""
    return Sensitivity(
        shock=shock,
        title=TITLES[shock],
        best_estimate=best_estimate,
        best_estimate_change=_change(base.best_estimate, best_estimate),
        scr=scr,
        scr_change=None if scr is None or base.scr is None else _change(base.scr, scr),
    )


def _change(before: float, after: float) -> float:
    """Nothing, where a shock touches nothing and only the rounding differs."""
    return after - before if abs(after - before) > 1e-10 * abs(before) else 0.0
