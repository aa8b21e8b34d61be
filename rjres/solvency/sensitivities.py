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
_POINT = 0.01
"""One percentage point."""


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
    base = Valued.of(cells.by_period, schedule.weights, year)
    # A draw's tail is known only in total, so it is discounted as the mean tail is.
    tail_values = cells.tail * (tail @ schedule.weights / tail.sum() if tail.sum() else 0.0)

    def interest(change: float) -> Shocked:
        curve = schedule.assumptions.curve or SpotCurve("", (1.0,), (0.0,))
        curve = replace(curve, rates=tuple(rate + change for rate in curve.rates))
        moved = replace(schedule, assumptions=replace(schedule.assumptions, curve=curve))
        return Shocked(moved, Valued.of(cells.by_period, moved.weights, year))

    def prices(change: float) -> Shocked:
        levels = ((1 + change / (1 + rates)) ** (1 / year)).cumprod()
        moved = replace(schedule, claims=schedule.claims * levels)
        return Shocked(moved, Valued.of(cells.by_period, schedule.weights * levels, year))

    def tail_times(factor: float) -> Shocked:
        moved = replace(schedule, claims=schedule.claims + (factor - 1) * tail)
        return Shocked(moved, replace(base, later=base.later + (factor - 1) * tail_values))

    return {
        "interest_up": interest(_POINT),
        "interest_down": interest(-_POINT),
        "inflation_up": prices(_POINT),
        "inflation_down": prices(-_POINT),
        "tail_halved": tail_times(0.5),
        "tail_doubled": tail_times(2.0),
    }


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
