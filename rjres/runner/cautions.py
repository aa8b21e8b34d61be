"""Warnings about a model's figures that hold for every model."""

from collections.abc import Iterator
from operator import attrgetter

from rjres.fitting.task import ModelRun
from rjres.models.registry import MODELS, OPTIONAL_KEYS
from rjres.models.settings import Settings
from rjres.results.run import ModelResult
from rjres.text import amount, listing, named
from rjres.triangle import Triangle

_MATERIAL = 0.01
_LARGE_TAIL = 0.25
_FAR = 0.15


def horizon_warnings(result: ModelResult, triangle: Triangle) -> Iterator[str]:
    """Development that the curve implies and the reserve leaves out."""
    means = {point.extra_periods: point.mean for point in result.horizon}
    if not means:
        return
    periods, per_year = result.extra_periods, triangle.calendar.periods_per_year
    further = 10 * per_year if periods == 0 else 2 * periods
    mean, left_out = means[periods], means[further] - means[periods]
    if abs(left_out) <= _MATERIAL * abs(mean):
        return
    change = amount(left_out) + (f" ({left_out / mean:.1%} of the reserve)" if mean > 0 else "")
    if periods == 0:
        yield (
            f"The reserve stops at the last column, but the fitted tail would add {change} in "
            "the ten years after it. Set tail.extra_periods to include it."
        )
    else:
        last = max(means)
        limit = f", and {last} would add {amount(means[last] - mean)}" * (last > further)
        yield (
            f"The reserve has not settled at {periods} extra periods: {further} would add "
            f"{change}{limit}. "
            "Justify the horizon, or raise tail.extra_periods."
        )


def tail_warnings(result: ModelResult, triangle: Triangle) -> Iterator[str]:
    if result.reserve is None or not result.tail_reserve:
        return
    if (
        result.reserve.mean > 0
        and (share := result.tail_reserve / result.reserve.mean) > _LARGE_TAIL
    ):
        yield (
            f"{share:.0%} of the reserve lies past the last column, where there are no data. "
            "It rests on the curve alone: check it against a benchmark tail."
        )
    diagonals = triangle.diagonals
    overdue = (diagonals[:, -1] < diagonals[triangle.observed].max()) & (triangle.latest != 0)
    if overdue.any():
        yield (
            f"The whole tail is reserved for {named('origin', triangle.origins, overdue)}, which "
            "passed the last column before the valuation date. It is projected as "
            "if it began now, which overstates the reserve if some has been paid since."
        )


def chain_ladder_warnings(result: ModelResult, chain_ladder: float | None) -> Iterator[str]:
    if result.reserve is None:
        return
    if chain_ladder is None:
        yield "The chain ladder does not apply to this triangle, so nothing checks the mean."
        return
    mean = result.reserve.mean - (result.tail_reserve or 0.0)
    gap = abs(mean - chain_ladder)
    # The second test spares a reserve near nothing, whose every gap is a large share of it.
    if gap > _FAR * abs(chain_ladder) and gap > _FAR * min(result.reserve.sd, 4 * abs(mean)):
        yield (
            f"The mean reserve up to the last column, {amount(mean)}, is far from the chain "
            f"ladder's {amount(chain_ladder)}. Negative increments, exclusions, a priori ultimates "
            "or erratic late development can cause this. Find the reason before relying on "
            "either, and compare with another model."
        )


def setting_warnings(run: ModelRun) -> Iterator[str]:
    """Keys that serve another of the segment's models, and do not reach this one."""
    model, defaults = MODELS[run.name], Settings()
    keys = sorted(OPTIONAL_KEYS - model.honours)
    if unused := [
        key for key in keys if attrgetter(key)(run.settings) != attrgetter(key)(defaults)
    ]:
        yield f"The {run.name} model does not use {listing(unused)}."
    if run.settings.tail.curve == "average" and len(model.curves) == 1:
        yield f"The {run.name} model has only the {model.curves[0]} curve, so it averages none."
