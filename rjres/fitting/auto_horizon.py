"""Turns `tail.extra_periods: auto` into a number, by a pilot run that simulates no cells."""

from collections.abc import Mapping
from dataclasses import replace

from rjres.fitting import curve_choice
from rjres.fitting.curve_table import curve_row, with_scores
from rjres.fitting.sampling import Mapper, ModelSampler, serial
from rjres.fitting.task import FitTask
from rjres.fitting.trials import require_finite
from rjres.models.registry import MODELS

IMMATERIAL = 0.001
"""The share of the reserve that may be left out: a few Monte Carlo errors of its mean."""
_UNSPREAD = 0.01
"""With `tail.factor` the curve gives only the timing, so it runs until this share of it is left."""
_PILOT_DRAWS = 1_250
"""A chain. The models work out their horizons from about this many draws, however long the run."""


def with_horizon(task: FitTask, mapper: Mapper = serial) -> FitTask:
    """The task with a number of extra periods. Raises NotApplicableError.

    The pilot uses the task's own random stream, so equal tasks get equal horizons.
    """
    settings = task.run.settings
    if not settings.tail.is_auto:
        return task
    if not MODELS[task.run.name].has_tail(settings):
        return with_periods(task, 0)
    per_year = task.data.triangle.calendar.periods_per_year
    means = _pilot_means(with_periods(task, per_year), mapper)
    most = settings.tail.most_periods(per_year)
    return with_periods(task, settled_horizon(means, most, settings.tail.factor is not None))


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


def _pilot_means(task: FitTask, mapper: Mapper) -> dict[int, float]:
    """The mean reserve by horizon, on the curve or average that the run will report."""
    model, settings = MODELS[task.run.name], task.run.settings
    curves, draws = model.curves_to_run(settings), settings.sampler.draws
    # A shorter chain could rank the curves' R² differently. The other scores ignore its length.
    by_fit = len(curves) > 1 and settings.tail.curve == "auto"
    if not (by_fit and model.criterion(settings) == "adjusted_r2"):
        draws = min(draws, _PILOT_DRAWS)
    sampler = ModelSampler(task, mapper)
    samples, scores = sampler.totals(curves, draws)
    horizons, rows = {}, []
    for curve, sample in samples.items():
        require_finite(sample)
        description = sampler.fit.describe(curve, sample.pooled)
        horizons[curve] = dict(description.horizon)
        if curve is not None:
            rows.append(curve_row(curve, sample.pooled, description, task.data.triangle, True))
    if len(curves) == 1:
        return horizons[curves[0]]
    choice = curve_choice.decide(with_scores(rows, scores), model, settings)
    return curve_choice.weighted_horizon(horizons, dict(choice.weights.items()))
