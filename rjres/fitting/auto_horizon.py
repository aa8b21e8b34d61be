"""Turns `tail.extra_periods: auto` into a number, by a pilot run that simulates no cells."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rjres.fitting import curve_choice
from rjres.fitting.curve_table import curve_row, with_scores
from rjres.fitting.sampling import Mapper, ModelSampler
from rjres.fitting.task import FitTask
from rjres.fitting.trials import require_finite
from rjres.models.registry import MODELS

IMMATERIAL = 0.001
"""The share of the reserve that may be left out: a few Monte Carlo errors of its mean."""
_UNSPREAD = 0.01
"""With `tail.factor` the curve gives only the timing, so it runs until this share of it is left."""
_PILOT_DRAWS = 1_250
"""A chain. The models work out their horizons from about this many draws, however long the run."""


@dataclass(frozen=True)
class Horizon:
    """Extra periods."""

    likeliest: int
    by_curve: Mapping[str | None, int]
    """Where the run is to choose one curve: each curve's own, since a pilot may choose another."""


def find_horizon(task: FitTask, mapper: Mapper) -> Horizon:
    """The pilot uses the task's own random stream, so equal tasks get equal horizons.

    Raises NotApplicableError.
    """
    model, settings = MODELS[task.run.name], task.run.settings
    if not model.has_tail(settings):
        return Horizon(0, {})
    per_year = task.data.triangle.calendar.periods_per_year
    task, curves = with_periods(task, per_year), model.curves_to_run(settings)
    chooses = len(curves) > 1 and settings.tail.curve == "auto"
    by_fit = chooses and model.criterion(settings) == "adjusted_r2"
    sampler = ModelSampler(task, mapper)
    draws = min(settings.sampler.draws, _PILOT_DRAWS)
    samples, scores = sampler.totals(curves, draws, scored=len(curves) > 1 and not by_fit)
    means, rows = {}, []
    for curve, sample in samples.items():
        require_finite(sample)
        description = sampler.fit.describe(curve, sample.pooled)
        means[curve] = dict(description.horizon)
        if curve is not None:
            rows.append(curve_row(curve, sample.pooled, description, task.data.triangle, True))

    def settled(own: Mapping[int, float]) -> int:
        most = settings.tail.most_periods(per_year)
        return settled_horizon(own, most, settings.tail.factor is not None)

    by_curve = {curve: settled(own) for curve, own in means.items()}
    if len(curves) == 1:
        return Horizon(by_curve[curves[0]], {})
    if by_fit:
        return Horizon(by_curve[max(rows, key=lambda row: row.adjusted_r2 or 0).curve], by_curve)
    weights = curve_choice.decide(with_scores(rows, scores), model, settings).weights
    likeliest = settled(curve_choice.weighted_horizon(means, dict(weights.items())))
    return Horizon(likeliest, by_curve if chooses else {})


def with_periods(task: FitTask, periods: int) -> FitTask:
    """The task with that many extra periods."""
    settings = replace(task.run.settings, tail=task.run.settings.tail.with_periods(periods))
    return replace(task, run=replace(task.run, settings=settings))


def settled_horizon(means: Mapping[int, float], most: int, for_timing: bool = False) -> int:
    """The shortest horizon that leaves out little of the mean at the longest, or else `most`."""
    if not means:
        return most
    whole = means[max(means)]
    allowed = _UNSPREAD * abs(whole - means[0]) if for_timing else IMMATERIAL * abs(whole)
    settled = (n for n, mean in means.items() if abs(whole - mean) <= allowed and n >= for_timing)
    return min([*settled, most])
