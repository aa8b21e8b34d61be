"""Each curve's chains, run and summarised so that the curves can be compared."""

from dataclasses import dataclass, replace

import numpy as np

from rjres.errors import NotApplicableError
from rjres.fitting.convergence import diagnose
from rjres.fitting.curve_table import curve_row, row_of_visits, with_scores
from rjres.fitting.sampling import ModelSampler, PooledChains
from rjres.fitting.task import FitTask
from rjres.models.protocol import Description
from rjres.models.registry import MODELS
from rjres.results.run import CurveResult, Diagnostics

_LEAST_VISITS = 100
"""Fewer draws than this say too little of a curve's own reserve to fill its row."""
_LEAST_STATES = 10
"""And fewer of the kept states than this say too little of its tail at other horizons."""
_ROW_DRAWS = 2_000
"""Such a curve's row comes from one chain of its own, this long. It enters no reported reserve."""
_MOST_RESERVE = 1e100
"""Its square must be finite too."""


@dataclass(frozen=True)
class Trial:
    """One curve's chains, summarised."""

    diagnostics: Diagnostics
    description: Description
    row: CurveResult | None


Trials = dict[str | None, Trial]


def rows_of(trials: Trials) -> list[CurveResult]:
    """The rows of the comparison of curves; none for a model without curves."""
    return [trial.row for trial in trials.values() if trial.row]


def try_curves(
    task: FitTask, sampler: ModelSampler, curves: tuple[str | None, ...], draws: int
) -> Trials:
    """Run each curve's chains without their cells, and score the curves."""
    samples, scores = sampler.totals(curves, draws, scored=len(curves) > 1)
    trials = {curve: summarise(task, sampler, curve, sample) for curve, sample in samples.items()}
    for row in with_scores(rows_of(trials), scores):
        trials[row.curve] = replace(trials[row.curve], row=row)
    return trials


def summarise(
    task: FitTask, sampler: ModelSampler, curve: str | None, sample: PooledChains
) -> Trial:
    """Diagnose and describe one curve's chains. Raises NotApplicableError."""
    require_finite(sample)
    diagnostics = diagnose(sample, task.run.settings.sampler.burn_in)
    description = sampler.fit.describe(curve, sample.pooled)
    if curve is None:
        return Trial(diagnostics, description, None)
    row = curve_row(curve, sample.pooled, description, task.data.triangle, diagnostics.converged)
    return Trial(diagnostics, description, row)


def split_by_curve(task: FitTask, sampler: ModelSampler, sample: PooledChains) -> Trials:
    """Chains that moved among the curves, with a row for each from the draws that visited it."""
    whole, pooled = summarise(task, sampler, None, sample), sample.pooled
    trials: Trials = {}
    triangle = task.data.triangle
    for index, curve in enumerate(MODELS[task.run.name].curves_in(task.run.settings)):
        visits = pooled.parameters["curve"] == index
        kept = pooled.workings.get("curve", pooled.parameters["curve"]) == index
        if visits.sum() >= _LEAST_VISITS and kept.sum() >= _LEAST_STATES:
            # Without the fitted tail, which is the average's, it is described by its own states.
            states = {name: values[kept] for name, values in pooled.workings.items()}
            within = replace(pooled, fitted=pooled.fitted[:, : triangle.shape[1]], workings=states)
            description, converged = (
                sampler.fit.describe(curve, within),
                whole.diagnostics.converged,
            )
            row = row_of_visits(curve, pooled, visits, description, triangle, converged)
        else:
            own = sampler.totals((curve,), _ROW_DRAWS, scored=False, chains=1)[0][curve]
            (row,) = rows_of({curve: summarise(task, sampler, curve, own)})
        trials[curve] = replace(whole, row=replace(row, probability=float(visits.mean())))
    return trials


def require_finite(sample: PooledChains) -> None:
    """Raises NotApplicableError if some draw is too large to take moments of."""
    if not np.abs(sample.pooled.reserve).max() < _MOST_RESERVE:
        raise NotApplicableError(
            "Some simulated reserves are unbounded: the data are too thin to hold this model's "
            "vague priors. Tighten the priors, or merge the segment with another."
        )
