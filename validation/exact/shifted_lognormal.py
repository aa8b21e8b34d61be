"""The shifted log-normal posterior with no Markov chain: quadrature over δ and the variances.

It is written from the paper, for a full triangle, and shares no code with the model. The effects
are integrated out in closed form, and ν and a numerically.
"""

import itertools

import numpy as np
from scipy import integrate, stats
from scipy.special import softmax


def noise_prior(variances, lambda_rate):
    """The density of σ² ~ IG(ν, λ). Given ν, rate × σ² is beta prime (2, ν)."""
    nus = stats.gamma(2.5, scale=1000).ppf((np.arange(4000) + 0.5) / 4000)
    return stats.betaprime(2, nus[:, None], scale=1 / lambda_rate).pdf(variances).mean(axis=0)


def shift_prior(shift, least):
    """The density of δ ~ Pareto(a, c), with a ~ Gamma(0.001, 0.001)."""

    def integrand(log_a):
        a = np.exp(log_a)
        return a**1.001 * np.exp(-0.001 * a) * (least / shift) ** a / shift

    return integrate.quad(integrand, -25, 15, points=[-5, 0, 5])[0]


def posterior_means(increments, least, lambda_rate):
    """Of the reserve, its square, δ and σ²."""
    seen, size = ~np.isnan(increments), len(increments)
    i, j = np.indices(seen.shape)
    design = np.concatenate([np.ones((size, size, 1)), np.eye(size)[i, 1:], np.eye(size)[j, 1:]], 2)
    past, future = design[seen], design[~seen]
    gaps, variances = least * np.geomspace(0.05, 50, 45), np.geomspace(1e-3, 0.3, 40)
    shifts, logs = least + gaps, np.log(increments[seen] + least + gaps[:, None])
    on_shift = np.log([shift_prior(s, least) for s in shifts]) + np.log(gaps) - logs.sum(axis=1)
    on_noise = np.log(noise_prior(variances, lambda_rate) * variances)
    on_noise -= (len(past) - 1) / 2 * np.log(variances)
    heights, parts = [], []
    # The effects' variances are ratio × σ², so that one factorisation serves every δ and σ².
    for ratios in itertools.product(np.exp(np.arange(-6, 4, 0.5)), np.exp(np.arange(3, 11, 0.5))):
        precision = past.T @ past + np.diag([0, *np.repeat(1 / np.array(ratios), size - 1)])
        covariance = np.linalg.inv(precision)
        effects = logs @ past @ covariance
        squares = (logs**2).sum(axis=1) - (effects * (logs @ past)).sum(axis=1)
        height = on_shift[:, None] + on_noise - squares[:, None] / (2 * variances)
        for ratio in ratios:
            height -= 0.001 * np.log(ratio * variances) + 0.001 / (ratio * variances)
            height -= (size - 1) / 2 * np.log(ratio)
        heights.append(height - np.linalg.slogdet(precision)[1] / 2)
        parts.append((effects @ future.T, future @ covariance @ future.T + np.eye(len(future))))
    weights = softmax(heights)
    first, second = np.zeros(2)
    for weight, (centres, spread) in zip(weights, parts, strict=True):
        for v in np.flatnonzero(weight.sum(axis=0) > 1e-7):
            cells = np.exp(centres + variances[v] * np.diag(spread) / 2)
            mean = cells.sum(axis=1) - len(future) * shifts
            variance = ((cells @ np.expm1(variances[v] * spread)) * cells).sum(axis=1)
            first += weight[:, v] @ mean
            second += weight[:, v] @ (variance + mean**2)
    delta, sigma2 = weights.sum(axis=(0, 2)) @ shifts, weights.sum(axis=(0, 1)) @ variances
    return {"reserve": first, "square": second, "delta": delta, "sigma2": sigma2}
