"""The model set up on one triangle."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp, softmax

from rjres.arrays import Floats, Ints
from rjres.cautions import Caution, Remark, as_note
from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.common.blockwise import run_chain
from rjres.models.common.causes import Projections
from rjres.models.common.horizon import overdue_levels
from rjres.models.common.reporting import LEAST_FALLING, no_falling_slope
from rjres.models.lognormal import MODEL, ColumnPrior, CurvePrior, LognormalOptions
from rjres.models.lognormal.description import describe
from rjres.models.lognormal.posterior import (
    NormalPriors,
    Posterior,
    aic,
    empirical_bayes,
    maximum_likelihood,
)
from rjres.models.lognormal.predictive import IndependentDraws, Predictive, clock
from rjres.models.lognormal.ratios import LogRatios, log_ratios
from rjres.models.protocol import Chain, ChainRequest, CurveScore, Description
from rjres.models.settings import Settings
from rjres.text import listing, named
from rjres.triangle import Triangle

_COLUMN_SD = 2.0
"""Of a free log ratio about its observed mean: a factor of seven either way, so the data decide."""
_CURVE_SD = 10.0
"""Of α and β. Vague, as in `odp`, since the paper's priors were picked for its own triangle."""


def fit(triangle: Triangle, settings: Settings) -> "LognormalFit":
    """Work out the posterior under each decay. Raises NotApplicableError."""
    options = settings.options or LognormalOptions()
    assert isinstance(options, LognormalOptions)
    ratios = log_ratios(triangle)
    ks, priors = _indices(ratios, options), _priors(triangle, ratios, options)
    predictives = {}
    for curve in MODEL.curves:
        times = clock(triangle, curve, triangle.shape[1])
        posterior = empirical_bayes(ratios, times, ks, priors)
        choice = _choice(ratios, times, posterior, options)
        extra_periods = settings.tail.periods
        predictives[curve] = Predictive(triangle, ratios, curve, extra_periods, posterior, choice)
    warnings = ratios.warnings
    if options.k == "individual":
        text = "With k: individual no decay is fitted, so the curve named plays no part."
        warnings += (as_note(text),)
    if (
        settings.tail.periods
        and (zeros := np.logical_and.accumulate(ratios.empty[::-1])[::-1]).any()
    ):
        columns = named("development", triangle.developments, zeros)
        text = (
            f"A logarithm cannot take the zeros of {columns}, so the lognormal model's tail "
            "passes over them, and is too high if payments have ended. The odp and dynamic "
            "models count them as evidence."
        )
        warnings += (Caution(text, "late_zeros"),)
    return LognormalFit(settings.tail.curve, options, priors, predictives, warnings)


@dataclass(frozen=True, eq=False)
class LognormalFit:
    """Both decays' posteriors, from which chains draw independently."""

    asked: str
    """The value of `tail.curve`."""
    options: LognormalOptions
    priors: NormalPriors
    predictives: dict[str, Predictive]
    warnings: tuple[Remark, ...]
    dispersion: None = None

    def sample(self, request: ChainRequest) -> Chain:
        """The draws are independent, so there is nothing to burn in."""
        predictive = self.predictives[str(request.curve)]
        if (
            predictive.extrapolates
            and predictive.falling < LEAST_FALLING
            and self._reports(predictive)
        ):
            raise no_falling_slope()
        simulator = IndependentDraws(predictive, request.stream.generator())
        run = run_chain(simulator, predictive.triangle, predictive.extra_periods, request)
        rows, columns = run.thinned["row"], run.thinned["column"]
        names = () if self.options.k == "individual" else ("k", "alpha", "beta")
        return Chain(
            reserve=run.reserve,
            parameters={name: run.scalars[name] for name in names},
            fitted=rows.T @ columns / len(rows),
            cells=run.cells,
            vectors=run.vectors,
            workings={
                "volume": rows.sum(axis=1),
                "overdue": overdue_levels(predictive.triangle, rows),
                **{name: run.thinned[name] for name in ("index", "alpha", "beta")},
            },
        )

    def describe(self, curve: str | None, pooled: Chain) -> Description:
        predictive = self.predictives[str(curve)]
        return describe(predictive, pooled, self._reports(predictive))

    def projections(self, pooled: Chain) -> Projections:
        """It develops each origin's amount to date, so only its factors are its own."""
        future = next(iter(self.predictives.values())).triangle.future()
        return {"pattern": (pooled.fitted[:, : future.shape[1]] * future).sum(axis=1).tolist()}

    def score_curves(self, stream: Stream) -> tuple[CurveScore, ...]:
        """Each decay's posterior probability, also with α's and β's prior sds ÷ 10 and × 10."""
        by_width = [
            softmax([self._log_evidence(each, width) for each in self.predictives.values()])
            for width in (1.0, 0.1, 10.0)
        ]
        return tuple(
            CurveScore(curve, usual, narrow, wide)
            for curve, (usual, narrow, wide) in zip(
                self.predictives, np.transpose(by_width).tolist(), strict=True
            )
        )

    def _reports(self, predictive: Predictive) -> bool:
        """A decay that is only compared, and loses, must not stop the one that wins."""
        if self.asked == "auto":
            return predictive is max(self.predictives.values(), key=self._log_evidence)
        return self.asked in ("average", predictive.curve)

    def _log_evidence(self, predictive: Predictive, width: float = 1) -> float:
        found = predictive.posterior
        if width != 1:
            priors = replace(self.priors, curve_sds=self.priors.curve_sds * width)
            times = predictive.clock[: predictive.triangle.shape[1]]
            found = empirical_bayes(predictive.ratios, times, found.ks, priors)
        evidence = found.log_evidence + (found.log_falling if predictive.extrapolates else 0)
        fixed = isinstance(self.options.k, int)
        return float(logsumexp(evidence[predictive.choice > 0] if fixed else evidence))


def _indices(ratios: LogRatios, options: LognormalOptions) -> Ints:
    """The truncation indices that leave two columns with data on the decay."""
    seen = np.flatnonzero(ratios.seen)
    if options.k == "individual":
        if not ratios.empty[seen[-1] + 1 :].all():
            raise NotApplicableError(
                "The last development period has no usable ratio, and "
                "model_options.lognormal.k: individual has no decay to reach it by. "
                "Set k to average."
            )
        return np.array([len(ratios.counts)])
    if len(seen) < 2:
        raise NotApplicableError(
            "A decay needs two development periods after the first with positive increments. "
            "Use the odp model."
        )
    if isinstance(options.k, int) and options.k > seen[-2]:
        raise NotApplicableError(
            f"model_options.lognormal.k is {options.k}, but on this triangle it can be at most "
            f"{seen[-2]}: the decay needs two development periods with data."
        )
    return np.arange(1, seen[-2] + 1)


def _choice(
    ratios: LogRatios, times: Floats, found: Posterior, options: LognormalOptions
) -> Floats:
    """The weight of each truncation index: its posterior probability, or 1 for the one chosen."""
    match options.k:
        case "average" | "individual":
            return softmax(found.log_evidence)
        case "most_probable":
            k = found.ks[found.log_evidence.argmax()]
        case "aic":
            k = found.ks[aic(maximum_likelihood(ratios, times, found.ks)).argmin()]
        case _:
            k = options.k
    return (found.ks == k).astype(float)


def _priors(triangle: Triangle, ratios: LogRatios, options: LognormalOptions) -> NormalPriors:
    given, labels = options.columns.means, triangle.developments
    if unknown := [label for label in given if label not in labels[1:]]:
        raise NotApplicableError(
            f"model_options.lognormal.columns.means names development {listing(unknown)}, but "
            f"the developments with a ratio are {listing(labels[1:])}."
        )
    seen = np.flatnonzero(ratios.seen)
    own = np.interp(np.arange(len(labels)), seen, ratios.means[seen])
    means = np.array([given.get(label, mean) for label, mean in zip(labels, own, strict=True)])
    sds = _sd(options.columns, means, _COLUMN_SD)
    # With no data to narrow it, a vague prior would inflate a column's mean by exp(sd² / 2).
    scatter = np.sqrt(ratios.squares / np.maximum(ratios.counts, 1))[ratios.variance_of]
    guessed = ~ratios.seen & ~np.isin(labels, list(given))
    curve = options.alpha, options.beta
    return NormalPriors(
        means=means,
        sds=np.where(guessed, np.minimum(sds, scatter), sds),
        curve_means=np.array([prior.mean for prior in curve]),
        curve_sds=np.array([_sd(prior, np.array(prior.mean), _CURVE_SD) for prior in curve]),
    )


def _sd(prior: ColumnPrior | CurvePrior, means: Floats, default: float) -> Floats:
    if prior.cv is None:
        return np.full_like(means, prior.sd or default)
    return np.maximum(prior.cv * np.abs(means), 1e-6)
