"""The one-year test: reserve at the cut, reserve again a year later, and score the loss."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from rjres.arrays import Floats
from rjres.backtest.cut import Cut, known_at, window
from rjres.backtest.request import worst
from rjres.backtest.scores import forecast
from rjres.errors import NotApplicableError
from rjres.fitting.fit import Fitted, fit_model
from rjres.fitting.sampling import Mapper
from rjres.fitting.task import ModelRun
from rjres.models.classical.chain_ladder import fit_ladder
from rjres.models.classical.mack import mack
from rjres.results.backtest import MERZ_WUTHRICH, STANDARD_FORMULA, OneYearAttempt
from rjres.results.run import Status
from rjres.solvency.capital import standard_formula
from rjres.solvency.one_year import one_year_losses
from rjres.spec.job import SegmentJob
from rjres.text import named
from rjres.triangle import SegmentData

_LOG_NORMAL_POINTS = 20_000
"""Evenly spaced quantiles stand for the log-normal. A hundred of them lie past 99.5%."""


@dataclass(frozen=True)
class YearLater:
    """The origins and columns of the cut, with one more year of cells."""

    opening: SegmentJob
    data: SegmentData
    payments: float

    @property
    def run_off(self) -> bool:
        """Whether no cell is left to project, so that the closing reserve is 0."""
        return not self.data.triangle.future().any()


def year_later(known: Cut) -> YearLater:
    """Raises NotApplicableError unless the whole of the next year has been observed."""
    earlier = known.job.triangle
    (origins, columns), year = earlier.shape, earlier.calendar.periods_per_year
    if not earlier.future().any():
        raise NotApplicableError("Every origin had reached the last column at the cut.")
    data = window(known_at(known.whole, known.diagonal + year), slice(0, origins), columns)
    # A source that the opening fit lacked would move the reserve by more than the year's news.
    if known.job.data.reported is None:
        data = replace(data, reported=None)
    if known.job.data.tail_benchmark is None:
        data = replace(data, tail_benchmark=None)
    later = data.triangle
    after_gap = later.observed[:, 1:] & ~later.observed[:, :-1] & ~later.lumped[:, 1:]
    lacking = later.elapsed != np.minimum(earlier.elapsed + year, columns)
    lacking |= (after_gap & earlier.future()[:, :-1]).any(axis=1)
    if lacking.any():
        raise NotApplicableError(
            "It needs the whole year after the cut, which the triangle does not have for "
            f"{named('origin', earlier.origins, lacking)}."
        )
    return YearLater(known.job, data, float(later.increments[earlier.future()].sum()))


def model_attempt(
    later: YearLater, run: ModelRun, opening: Fitted, mapper: Mapper
) -> OneYearAttempt:
    """The model's one-year forecast, against payments + closing reserve − opening reserve.

    The closing reserve is from a refit that estimates everything anew, the choice of curve
    included, as a run would. The capital is the forecast's 99.5% point. Nothing is discounted.
    """
    pooled, status, closing = opening.sample.pooled, opening.result.status, 0.0
    assert pooled.cells is not None
    losses = one_year_losses(pooled.cells, np.ones(pooled.cells.by_period.shape[1]))
    if losses.projection is None:
        return failed_attempt(
            run.name, "The draws are too few for a one-year view. Raise sampler.draws."
        )
    if not later.run_off:
        task = later.opening.task(run)
        task = replace(task, data=later.data, stream=task.stream.child("a year later"))
        try:
            refit = fit_model(task, mapper)
        except NotApplicableError as error:
            return failed_attempt(run.name, f"It cannot be fitted a year after the cut. {error}")
        closing = float(refit.sample.pooled.reserve.mean())
        status = worst(status, refit.result.status)
    return _scored(later, run.name, status, float(pooled.reserve.mean()), closing, losses.total)


def merz_wuthrich_attempt(later: YearLater) -> OneYearAttempt:
    """The year's payments plus the closing chain-ladder reserve are taken as log-normal.

    Their mean is the opening reserve R and their sd is Merz and Wüthrich's s, so the logarithm has
    the variance σ² = log(1 + s² / R²).
    """
    try:
        opening = mack(later.opening.triangle)
        closing = float(fit_ladder(later.data.triangle).reserves.sum())
    except NotApplicableError as error:
        return failed_attempt(MERZ_WUTHRICH, str(error))
    assert opening.mean is not None
    assert opening.one_year_sd is not None
    if opening.mean <= 0:
        return failed_attempt(MERZ_WUTHRICH, "A log-normal needs a positive chain-ladder reserve.")
    sigma = math.sqrt(math.log1p((opening.one_year_sd / opening.mean) ** 2))
    scores = ndtri((np.arange(_LOG_NORMAL_POINTS) + 0.5) / _LOG_NORMAL_POINTS)
    losses = opening.mean * np.expm1(sigma * scores - sigma**2 / 2)
    return _scored(later, MERZ_WUTHRICH, "ok", opening.mean, closing, losses)


def standard_formula_attempts(job: SegmentJob, main: OneYearAttempt) -> list[OneYearAttempt]:
    """On the main model's reserve, as in a run. There is none without paid claims and a line."""
    if not job.gives_provision or job.line_of_business is None:
        return []
    if main.opening is None:
        return [failed_attempt(STANDARD_FORMULA, f"It needs the reserves of {main.method}.")]
    capital = standard_formula(job.solvency, job.line_of_business, main.opening).scr
    return [replace(main, method=STANDARD_FORMULA, capital=capital, forecast=None)]


def failed_attempt(method: str, reason: str) -> OneYearAttempt:
    """An attempt with no score, for this reason."""
    return OneYearAttempt(method=method, status="failed", error=reason)


def _scored(
    later: YearLater, method: str, status: Status, opening: float, closing: float, losses: Floats
) -> OneYearAttempt:
    loss = later.payments + closing - opening
    foreseen = forecast(losses, loss)
    return OneYearAttempt(
        method=method,
        status=status,
        opening=opening,
        closing=closing,
        loss=loss,
        capital=max(foreseen.quantile_995, 0.0) if later.opening.gives_provision else None,
        forecast=foreseen,
    )
