"""Tables and warnings that several models make from their draws."""

from collections.abc import Iterator, Mapping

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Caution, Remark
from rjres.errors import NotApplicableError
from rjres.models.common.horizon import horizons
from rjres.results.run import Row, Table
from rjres.triangle import Triangle

LEAST_FALLING = 0.02
"""The least posterior probability of a falling last slope that a tail may rest on."""
_LEAST_RISING, _NOTABLE_RISING = 0.005, 0.05
"""The share of the posterior removed for a rising slope that gets a note, and a decision."""
_RARE = 0.001
"""The share of draws set aside to test the mean: too rare to touch the 99.5% quantile."""
_DOUBTFUL, _UNSTABLE = 0.05, 0.25
"""How far that may move the mean before a warning, and before a refusal. Under a normal law it
moves it by at most 0.004 sd."""


def interval_table(draws: Mapping[str, Floats]) -> Table:
    """Each parameter's posterior mean, sd, median and central 95% interval."""
    rows: tuple[Row, ...] = tuple(
        (name, float(x.mean()), float(x.std()), *np.quantile(x, (0.025, 0.5, 0.975)).tolist())
        for name, x in draws.items()
    )
    columns = ("Parameter", "Mean", "Sd", "2.5%", "Median", "97.5%")
    return Table("parameters", "Parameters", columns, rows, ("text",) + 5 * ("number",))


def slope_table(rising: float) -> Table:
    """The posterior probability that development is not falling at the last column."""
    rows = (("The last slope is level or rising", rising),)
    return Table("slope", "The last slope", ("Event", "Probability"), rows, ("text", "percent"))


def slope_warnings(rising: float, extrapolated: bool) -> Iterator[Remark]:
    """What that probability means for a tail, whether or not one is `extrapolated`."""
    if extrapolated and rising >= _LEAST_RISING:
        yield Caution(
            f"Projecting past the last usable column needs a falling last slope, so the "
            f"{rising:.0%} of the posterior in which it is level or rising has been removed.",
            "rising_slope",
            rank="decision" if rising >= _NOTABLE_RISING else "note",
        )
    elif rising > 0.5:
        yield Caution(
            f"Development is more likely rising than falling at the last column ({rising:.0%}), "
            "so the triangle has not run off and says little about its tail.",
            "rising_slope",
        )


def no_falling_slope() -> NotApplicableError:
    """The refusal of a tail that almost none of the posterior supports."""
    return NotApplicableError(
        f"The last slope is rising in over {1 - LEAST_FALLING:.0%} of the posterior, so there is "
        "no decay to carry past the last usable column. Project no further than that, or use the "
        "odp model, whose curves always fall."
    )


def dominance_warnings(reserve: Floats, refuse: bool = True) -> Iterator[Remark]:
    """Warn when the mean hangs on the most extreme thousandth of the draws.

    With `refuse`, a mean that would change out of recognition with the seed is an error.
    """
    count = max(int(_RARE * len(reserve)), 1)
    if len(reserve) < 100:
        return
    rest = reserve[np.argpartition(np.abs(reserve - np.median(reserve)), -count)[:-count]]
    with np.errstate(over="ignore", invalid="ignore"):
        mean, rest_mean, rest_sd = reserve.mean(), rest.mean(), rest.std()
    moved = abs(mean - rest_mean)
    if moved <= _DOUBTFUL * max(abs(rest_mean), rest_sd):
        return
    finding = (
        f"without the most extreme {count / len(reserve):.1%} of the draws, the mean goes from "
        f"{mean:.4g} to {rest_mean:.4g}"
    )
    if refuse and not moved <= _UNSTABLE * np.abs(rest).mean():
        raise NotApplicableError(
            f"The data are too thin or erratic for this model to have a stable mean: {finding}. "
            "Use the odp or dynamic model, whose priors bound the reserve."
        )
    yield Caution(
        f"A few draws dominate the mean: {finding}. The data are thin or erratic for this "
        "model, so rely on its quantiles only, or use the odp or dynamic model.",
        "unstable_mean",
        moved if np.isfinite(moved) else None,
    )


def horizon_means(
    triangle: Triangle, extra_periods: int, mean: float, tails: Floats
) -> tuple[tuple[int, float], ...]:
    """The run's mean moved to each horizon. `tails` is the expected tail after 1, 2, … periods."""
    tails = np.concatenate([[0], tails])
    points = horizons(triangle, extra_periods)
    return tuple((point, mean + float(tails[point] - tails[extra_periods])) for point in points)
