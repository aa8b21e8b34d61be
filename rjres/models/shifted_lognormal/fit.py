"""The model set up on one triangle."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rjres.arrays import Draws, Floats, Mask
from rjres.cautions import Caution, Remark
from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.common import reporting
from rjres.models.common.blockwise import run_chain
from rjres.models.common.gaps import (
    Origins,
    column_warnings,
    interpolation,
    seen_and_paid,
    sort_origins,
)
from rjres.models.protocol import Chain, ChainRequest, CurveScore, Description
from rjres.models.settings import Settings
from rjres.models.shifted_lognormal import ShiftedLognormalOptions
from rjres.models.shifted_lognormal.least_squares import MOST_ESTIMATE, TwoWay
from rjres.models.shifted_lognormal.sweep import GAP, NOISE, Data, project
from rjres.models.shifted_lognormal.walker import Walker, hierarchy, plug_in
from rjres.results.run import Table
from rjres.text import amount
from rjres.triangle import Triangle

_LEAST_FREEDOM = 3
"""With fewer residual degrees of freedom, σ² has no posterior mean under a flat prior."""


class ShiftEstimates(NamedTuple):
    """The shifts are in the triangle's own units."""

    shift: float
    """The maximum-likelihood δ."""
    variance: float
    """The residual variance of log(X + δ) there."""
    least_shift: float
    """Where δ's prior starts."""


def fit(triangle: Triangle, settings: Settings) -> "ShiftedFit":
    """Estimate δ, and set up the hierarchy or the plug-in. Raises NotApplicableError."""
    options = settings.options or ShiftedLognormalOptions()
    assert isinstance(options, ShiftedLognormalOptions)
    origins = sort_origins(triangle)
    amounts = np.where(triangle.used, triangle.increments, 0.0)
    seen, paid = seen_and_paid(triangle, origins)
    inside, unit = np.ix_(origins.fitted, paid), float(np.abs(amounts).max())
    cells = TwoWay(amounts[inside] / unit, triangle.used[inside])
    if cells.freedom < _LEAST_FREEDOM:
        raise NotApplicableError(
            f"The shifted_lognormal model needs {_LEAST_FREEDOM} more usable cells than row and "
            "column effects, outside the rows and columns of zeros, and this triangle has "
            f"{cells.freedom}. Use the odp model, or merge the segment with another."
        )
    least = _least_shift(cells.amounts)
    estimate = cells.estimate_shift(least)
    variance = cells.fit(estimate)[1]
    beyond = "it projects nothing: this model has no tail, and the reserve may be too low"
    warnings = [*origins.warnings, *column_warnings(triangle, seen & ~paid, ~seen, beyond)]
    projected = paid | (~seen & (np.arange(len(seen)) < np.flatnonzero(seen)[-1]))
    if options.shift == "sampled":
        data = hierarchy(cells, least, options.variance or variance)
    elif options.shift == "plug_in":
        data = plug_in(cells, estimate)
    else:
        data = plug_in(cells, _given_shift(options.shift, cells.amounts * unit) / unit)
    if min(variance, cells.fit(data.least)[1]) < 1e-12:
        raise NotApplicableError(
            "The shifted_lognormal model fits every cell exactly, so the data show no variance. "
            "Use the odp model with a given dispersion."
        )
    if isinstance(options.shift, str):
        warnings += _shift_warnings(cells, least, estimate, unit)
    estimates = ShiftEstimates(estimate * unit, variance, least * unit)
    return ShiftedFit(triangle, origins, paid, projected, unit, data, estimates, tuple(warnings))


@dataclass(frozen=True, eq=False)
class ShiftedFit:
    """The model on one triangle, with amounts in multiples of `unit`."""

    triangle: Triangle
    origins: Origins
    paid: Mask
    """The columns in the fit."""
    projected: Mask
    """Those, and the columns with no usable cell that lie among them."""
    unit: float
    data: Data
    estimates: ShiftEstimates
    warnings: tuple[Remark, ...]
    dispersion: None = None

    def sample(self, request: ChainRequest) -> Chain:
        simulator = _Simulator(self, request.stream.generator())
        simulator.walker.burn_in(request.burn_in)
        run = run_chain(simulator, self.triangle, 0, request)
        rows, columns = run.thinned["row"], run.thinned["column"]
        lifted = (rows.T * np.exp(run.thinned["sigma2"] / 2)) @ columns / len(rows)
        return Chain(
            reserve=run.reserve,
            parameters=run.scalars,
            fitted=np.where(lifted > 0, lifted - run.thinned["delta"].mean(), 0.0),
            cells=run.cells,
            acceptance={"delta": simulator.walker.acceptance} if self.data.hierarchical else {},
            vectors=run.vectors,
            workings={"effects": run.thinned["effects"]},
        )

    def describe(self, curve: str | None, pooled: Chain) -> Description:
        names = (
            "Maximum-likelihood shift",
            "Residual variance at that shift",
            "Least shift that the prior allows",
        )
        rows = tuple(zip(names, self.estimates, strict=True))
        estimates = Table("shift", "The shift", ("Estimate", "Value"), rows, ("text", "number"))
        return Description(
            tables=(estimates, reporting.interval_table(self._parameters(pooled))),
            warnings=tuple(reporting.dominance_warnings(pooled.reserve)),
        )

    def score_curves(self, stream: Stream) -> tuple[CurveScore, ...]:
        return ()

    def _parameters(self, pooled: Chain) -> dict[str, Floats]:
        triangle = self.triangle
        rows, columns = np.split(pooled.workings["effects"].T[1:], [self.data.height])
        origins = [f"Origin {triangle.origins[i]}" for i in np.flatnonzero(self.origins.fitted)]
        periods = [f"Development {triangle.developments[j]}" for j in np.flatnonzero(self.paid)]
        return {
            "Shift, δ": pooled.parameters["delta"],
            "Constant, μ": pooled.parameters["mu"],
            "Variance, σ²": pooled.parameters["sigma2"],
            **dict(zip(origins[1:], rows[1:], strict=True)),
            **dict(zip(periods[1:], columns[1:], strict=True)),
        }


class _Simulator:
    def __init__(self, fit: ShiftedFit, rng: Generator) -> None:
        self._fit, self._rng, self._elapsed = fit, rng, fit.triangle.elapsed
        self._extension = interpolation(np.flatnonzero(fit.paid), np.arange(len(fit.paid)))
        self.walker = Walker(rng, fit.data, fit.estimates.shift / fit.unit)

    def draw(self, count: int) -> Draws:
        fit, middle = self._fit, 1 + self._fit.data.height
        scales, effects = self.walker.draw(count)
        mu = effects[:, 0] + np.log(fit.unit)
        return {
            "delta": fit.unit * (fit.data.least + np.exp(scales[:, GAP])),
            "mu": mu,
            "sigma2": np.exp(scales[:, NOISE]),
            "effects": effects,
            "row": fit.origins.levels(self._rng, np.exp(mu[:, None] + effects[:, 1:middle])),
            "column": np.exp(effects[:, middle:] @ self._extension) * fit.projected,
        }

    def project(self, block: Draws, cells: Floats, reserve: Floats) -> None:
        noise = np.sqrt(block["sigma2"]), block["delta"]
        project(self._rng, block["row"], block["column"], noise, self._elapsed, cells, reserve)


def _least_shift(amounts: Floats) -> float:
    """c, where the Pareto prior of δ starts.

    The paper starts it at minus the smallest increment, which needs a negative one and leaves no
    proper posterior if two cells share it. So half the smallest non-zero size is added, which is
    on the scale of the rounding. If every increment is positive, c is a hundredth of the smallest.
    """
    lowest, finest = float(amounts.min()), float(np.abs(amounts[amounts != 0]).min())
    return lowest / 100 if lowest > 0 else max(finest / 2, 1e-9) - lowest


def _given_shift(shift: float, amounts: Floats) -> float:
    if shift + amounts.min() <= 1e-12 * shift:
        raise NotApplicableError(
            f"model_options.shifted_lognormal.shift must be above {0 - amounts.min():g}, so that "
            f"every shifted increment is positive, but it is {shift:g}. Raise it, or use plug_in."
        )
    return shift


def _shift_warnings(cells: TwoWay, least: float, estimate: float, unit: float) -> list[Remark]:
    if estimate == least + MOST_ESTIMATE:
        text = (
            "The likelihood rises with the shift without end, so the shift is large and the model "
            "is close to adding origin and development effects, not multiplying them."
        )
        return [Caution(text, "shift")]
    if estimate == least and cells.amounts.min() <= 0:
        text = (
            f"The likelihood is highest at the least shift allowed, {amount(least * unit)}, so the "
            "figures depend on that limit. Compare them with the odp model's."
        )
        return [Caution(text, "shift")]
    return []
