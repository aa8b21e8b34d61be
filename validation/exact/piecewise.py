"""The piecewise posterior with no Markov chain: every knot set, by importance sampling.

It is written from the paper, for a full annual triangle, and shares no code with the model.
The rows and τ are integrated out in closed form.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc, gammaln, logsumexp, softmax
from scipy.stats import multivariate_t

VAGUE = 0.001


@dataclass(frozen=True)
class Exact:
    mean: float
    sd: float
    inclusion: np.ndarray
    rising: float
    steep: float
    """The probability that the last slope is below −3."""
    size: float
    """The effective number of importance draws."""


def enumerate_knots(increments, dispersion, extra=0, draws=600, most_tau=np.inf):
    """With `extra` periods, the figures but `rising` are given a falling last slope."""
    seen, columns = ~np.isnan(increments), increments.shape[1]
    counts = np.nan_to_num(increments) / dispersion
    future = np.pad(~seen, ((0, 0), (0, extra)), constant_values=True)
    rng, j = np.random.default_rng(1), np.arange(columns + extra)
    sets = np.array(list(itertools.product((False, True), repeat=columns - 3)))
    logs, means, variances, slopes = [], [], [], []
    for knots in sets:
        # β₂, then ∇β₃ and each ∇²β, as the paper's formula 11 accumulates them.
        design = np.array(
            [j >= 1, *(np.maximum(j - c, 0) for c in [1, *2 + np.flatnonzero(knots)])]
        )
        theta, proposed = _propose(rng, counts, seen, design[:, :columns], draws)
        beta = theta @ design
        exposure = logsumexp(beta[:, None, :columns], b=seen, axis=2)
        likelihood = beta[:, :columns] @ counts.sum(axis=0) - exposure @ counts.sum(axis=1)
        logs.append(likelihood + _log_prior(theta, most_tau) - proposed)
        ratio = np.exp(np.minimum(beta[:, None] - exposure[..., None], 100)) * future
        means.append(ratio.sum(axis=2) @ counts.sum(axis=1))
        variances.append(ratio.sum(axis=2) ** 2 @ counts.sum(axis=1) + means[-1])
        slopes.append(beta[:, columns - 1] - beta[:, columns - 2])
    weights, rising = softmax(logs), np.array(slopes) >= 0
    removed = weights[rising].sum()
    if extra:
        weights = weights * ~rising / (1 - removed)
    mean = np.sum(weights * means)
    sd = np.sqrt(np.sum(weights * (np.array(variances) + (np.array(means) - mean) ** 2)))
    inclusion, steep = weights.sum(axis=1) @ sets, weights[np.array(slopes) < -3].sum()
    size = 1 / np.sum(weights**2)
    return Exact(mean * dispersion, sd * dispersion, inclusion, removed, steep, size)


def _log_prior(theta, most_tau):
    knots, scale = theta.shape[1] - 2, VAGUE + (theta[:, 2:] ** 2).sum(axis=1) / 2
    shape = VAGUE + knots / 2
    bends = VAGUE * np.log(VAGUE) - gammaln(VAGUE) + gammaln(shape) - shape * np.log(scale)
    bound = np.log(gammaincc(shape, scale / most_tau) + 1e-300) if knots else 0
    return bends + bound - knots / 2 * np.log(2 * np.pi) - (theta[:, :2] ** 2).sum(axis=1) / 2e4


def _propose(rng, counts, seen, design, draws):
    """A mixture of Student t's at the modes for several values of τ."""
    parts = []
    for tau in (0.003, 0.03, 0.3, 3, 50):
        prior, theta = np.diag([1e-4, 1e-4, *[1 / tau] * (len(design) - 2)]), np.zeros(len(design))
        for _ in range(100):
            shares = softmax(np.where(seen, theta @ design, -np.inf), axis=1)
            fitted = shares * counts.sum(axis=1, keepdims=True)
            curvature = (
                design @ (np.diag(fitted.sum(axis=0)) - fitted.T @ shares) @ design.T + prior
            )
            move = np.linalg.solve(
                curvature, design @ (counts - fitted).sum(axis=0) - prior @ theta
            )
            theta = theta + move / max(1, np.abs(move @ design).max())
            if np.abs(move).max() < 1e-3:
                break
        parts.append(multivariate_t(theta, np.linalg.inv(curvature), df=4))
    theta = np.concatenate([part.rvs(draws // len(parts), random_state=rng) for part in parts])
    return theta, logsumexp([part.logpdf(theta) for part in parts], axis=0)
