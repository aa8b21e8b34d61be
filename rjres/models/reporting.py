"""Tables and warnings that several models make from their draws."""

from collections.abc import Iterator, Mapping

import numpy as np

from rjres.arrays import Floats
from rjres.errors import NotApplicableError
from rjres.models.horizon import horizons
from rjres.models.protocol import Table
from rjres.text import amount
from rjres.triangle import Triangle

LEAST_FALLING = 0.02
"""The least posterior probability of a falling last slope that a tail may rest on."""
_RARE = 0.001


def interval_table(draws: Mapping[str, Floats]) -> Table:
    rows = tuple(
        (name, float(x.mean()), float(x.std()), *np.quantile(x, (0.025, 0.5, 0.975)).tolist())
        for name, x in draws.items()
    )
    columns = ("Parameter", "Mean", "Sd", "2.5%", "Median", "97.5%")
    return Table("parameters", "Parameters", columns, rows, ("text",) + 5 * ("number",))


def slope_table(rising: float) -> Table:
    rows = (("The last slope is level or rising", rising),)
    return Table("slope", "The last slope", ("Event", "Probability"), rows, ("text", "percent"))


def slope_warnings(rising: float, extra_periods: int) -> Iterator[str]:
    if extra_periods and rising >= 0.005:
        yield (
            f"A tail needs a falling last slope, so the {rising:.0%} of the posterior in which it "
            "is level or rising has been removed. This also moves the reserve before the tail."
        )
    elif rising > 0.5:
        yield (
            f"Development is more likely rising than falling at the last column ({rising:.0%}), "
            "so the triangle has not run off and says little about its tail."
        )


def no_falling_slope() -> NotApplicableError:
    return NotApplicableError(
        f"The last slope is rising in over {1 - LEAST_FALLING:.0%} of the posterior, so there is "
        "no decay to carry into a tail. Set tail.extra_periods to 0, or use the odp model, whose "
        "curves always fall."
    )


def dominance_warnings(reserve: Floats) -> Iterator[str]:
    """Warn when the mean or the sd hangs on the most extreme thousandth of the draws."""
    if (count := int(_RARE * len(reserve))) == 0:
        return
    rest = reserve[np.argpartition(np.abs(reserve - np.median(reserve)), -count)[:-count]]
    shifted = abs(reserve.mean() - rest.mean()) > 0.05 * max(abs(rest.mean()), rest.std())
    if shifted or reserve.std() > 1.5 * rest.std():
        yield (
            f"A few extreme draws dominate the figures: without the most extreme {_RARE:.1%}, the "
            f"mean falls from {amount(reserve.mean())} to {amount(rest.mean())} and the sd from "
            f"{amount(reserve.std())} to {amount(rest.std())}. The data are too thin or erratic "
            "for this model: rely on its quantiles only, or use the odp model."
        )


def horizon_means(
    triangle: Triangle, extra_periods: int, mean: float, tails: Floats
) -> tuple[tuple[int, float], ...]:
    """The run's mean moved to each horizon. `tails` is the expected tail after 1, 2, … periods."""
    tails = np.concatenate([[0], tails])
    points = horizons(triangle, extra_periods)
    return tuple((point, mean + float(tails[point] - tails[extra_periods])) for point in points)
