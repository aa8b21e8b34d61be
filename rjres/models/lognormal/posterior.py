"""The closed-form posterior for every truncation index at once. Arrays are indices × columns.

Given σ, the column means are sufficient: each free column is one normal mean, and the columns
on the decay are one weighted regression, θ_j = α − β × clock_j.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from rjres.arrays import Floats, Ints
from rjres.models.lognormal.ratios import LogRatios

_FLAT = 1e7
"""A prior sd whose precision is lost to rounding beside that of any data."""
_TOLERANCE = 1e-6
"""The relative change in every σ² at which it has converged, far below σ²'s own uncertainty."""
_MOST_STEPS = 5000
"""A stop for expectation-maximisation, which creeps where a σ tends to 0."""


@dataclass(frozen=True)
class NormalPriors:
    """The normal priors of each free θ_j, and of α and β."""

    means: Floats
    sds: Floats
    curve_means: Floats
    """Of α and β."""
    curve_sds: Floats


@dataclass(frozen=True)
class Posterior:
    """One row for each truncation index in `ks`."""

    ks: Ints
    variances: Floats
    """σ_j²."""
    means: Floats
    """Of θ_j."""
    theta_variances: Floats
    """The posterior variance of θ_j."""
    curve: Floats
    """Indices × 2: the mean of α and β."""
    covariance: Floats
    """Indices × 2 × 2."""
    log_likelihood: Floats
    """At the posterior mean."""
    log_evidence: Floats
    """The marginal likelihood, the paper's formula 3.1."""

    @property
    def log_falling(self) -> Floats:
        """log P(β > 0)."""
        return log_ndtr(self.curve[:, 1] / np.sqrt(self.covariance[:, 1, 1]))


def empirical_bayes(ratios: LogRatios, clock: Floats, ks: Ints, priors: NormalPriors) -> Posterior:
    """The paper's section 3.1: σ maximises the marginal likelihood."""
    return _maximise(ratios, clock, ks, priors, marginal=True)


def maximum_likelihood(ratios: LogRatios, clock: Floats, ks: Ints) -> Posterior:
    """The paper's section 6.1: the h-likelihood with no prior knowledge."""
    flat = NormalPriors(ratios.means, np.full(len(clock), _FLAT), np.zeros(2), np.full(2, _FLAT))
    return _maximise(ratios, clock, ks, flat, marginal=False)


def aic(fitted: Posterior) -> Floats:
    """The paper's formula 4.2."""
    return -2 * fitted.log_likelihood + 2 * (fitted.ks + 2) + 2 * fitted.means.shape[1]


def _maximise(
    ratios: LogRatios, clock: Floats, ks: Ints, priors: NormalPriors, marginal: bool
) -> Posterior:
    """Expectation-maximisation for σ, from two starts.

    The likelihood can have two peaks: a column with little scatter either pins the decay, or is
    far from it and takes a large σ.
    """
    sharing = (ratios.variance_of[:, None] == ratios.variance_of).astype(float)
    pooling = sharing / (ratios.counts @ sharing)
    own = np.tile(ratios.squares @ pooling, (len(ks), 1))
    both = np.concatenate([ks, ks])
    variances = np.concatenate([own, np.full_like(own, own.max())])
    moving = np.arange(len(both))
    for _ in range(_MOST_STEPS):
        found = _given_variances(ratios, clock, both[moving], priors, variances[moving])
        misses = (ratios.means - found.means) ** 2 + marginal * found.theta_variances
        variances[moving] = updated = (ratios.squares + ratios.counts * misses) @ pooling
        moving = moving[np.abs(updated / found.variances - 1).max(axis=1) > _TOLERANCE]
        if not moving.size:
            break
    found = _given_variances(ratios, clock, both, priors, variances)
    best = (found.log_evidence if marginal else found.log_likelihood).reshape(2, -1).argmax(axis=0)
    return _given_variances(
        ratios, clock, ks, priors, variances[best * len(ks) + np.arange(len(ks))]
    )


def _given_variances(
    ratios: LogRatios, clock: Floats, ks: Ints, priors: NormalPriors, variances: Floats
) -> Posterior:
    """The normal posterior of every θ_j, and the evidence, for known σ_j².

    Column j's mean log ratio y_j, of n_j ratios, has the precision w_j = n_j / σ_j².

    - A free column, j < k, with the prior N(m_j, v_j) has the precision w_j + 1 / v_j and the mean
      (w_j y_j + m_j / v_j) over that.
    - For j ≥ k, with x_j = (1, −clock_j) and the prior N(m, V), (α, β) has the precision
      P = V⁻¹ + Σ w_j x_j x_j' and the mean P⁻¹ (V⁻¹ m + Σ w_j y_j x_j).
    """
    weights, free = ratios.counts / variances, np.arange(len(clock)) < ks[:, None]
    own_variances = 1 / (weights + priors.sds**-2)
    own_means = own_variances * (weights * ratios.means + priors.means / priors.sds**2)

    design, on_curve = np.stack([np.ones_like(clock), -clock]), weights * ~free
    products = (design[:, None] * design).reshape(4, -1)
    precision = (on_curve @ products.T).reshape(-1, 2, 2) + np.diag(priors.curve_sds**-2)
    covariance = np.linalg.inv(precision).astype(float)
    pull = (on_curve * ratios.means) @ design.T + priors.curve_means / priors.curve_sds**2
    curve = np.einsum("kab,kb->ka", covariance, pull)

    means = np.where(free, own_means, curve @ design)
    theta_variances = np.where(free, own_variances, covariance.reshape(-1, 4) @ products)
    squares = ratios.squares + ratios.counts * (ratios.means - means) ** 2
    deviance = (ratios.counts * np.log(2 * np.pi * variances) + squares / variances).sum(axis=1)
    # Evidence = likelihood × prior ÷ posterior, at any point: here the posterior mean.
    own = ((own_means - priors.means) / priors.sds) ** 2 + np.log(priors.sds**2 / own_variances)
    penalty = (
        (own * free).sum(axis=1)
        + (((curve - priors.curve_means) / priors.curve_sds) ** 2).sum(axis=1)
        + np.log(np.linalg.det(precision) * np.prod(priors.curve_sds**2))
    )
    evidence = -(deviance + penalty) / 2
    return Posterior(
        ks, variances, means, theta_variances, curve, covariance, -deviance / 2, evidence
    )
