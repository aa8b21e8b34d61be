"""Convergence diagnostics on arrays of chains × draws.

R-hat, the effective sample sizes and the Monte Carlo errors follow Vehtari, Gelman, Simpson,
Carpenter and Bürkner (2021), and are tested against ArviZ, which is too slow to import here.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv, ndtri

from rjres.arrays import Floats

_DIRECT_LAGS = 24
"""About as many lags as cost the same as a Fourier transform."""
_FEWEST_RUNS = 100
"""A sticky chain will not by chance make so many moves at multiples of one number."""
_ONE_SIGMA = (0.1586553, 0.8413447)
"""The normal distribution function at −1 and 1."""


@dataclass(frozen=True)
class Mixing:
    rhat: float
    ess_bulk: float
    ess_tail: float


def mixing(draws: Floats) -> Mixing:
    """The three rank-based diagnostics at once, sharing their sorts."""
    draws = _without_repeats(draws)
    scores = _normal_scores(_split(draws))
    return Mixing(_rank_rhat(draws, scores), _ess(scores), ess_tail(draws))


def rhat(draws: Floats) -> float:
    """Rank-normalised split R-hat: the worse of the bulk and the folded."""
    return _rank_rhat(draws, _normal_scores(_split(draws)))


def ess_bulk(draws: Floats) -> float:
    return _ess(_normal_scores(_split(draws)))


def ess_tail(draws: Floats) -> float:
    """The smaller of the effective sizes of the 5% and 95% quantiles."""
    return min(_ess(_split(draws <= point)) for point in np.quantile(draws, (0.05, 0.95)))


def mcse_mean(draws: Floats) -> float:
    """The Monte Carlo standard error of the mean of chains × draws."""
    return float(np.std(draws, ddof=1)) / math.sqrt(_ess(_split(draws)))


def mcse_quantile(draws: Floats, probability: float) -> float:
    """Half the gap between the order statistics one standard error either side."""
    ordered = np.sort(draws, axis=None)
    size = _ess(_split(draws <= np.quantile(ordered, probability)))
    ranks = betaincinv(size * probability + 1, size * (1 - probability) + 1, _ONE_SIGMA)
    low = math.floor(max(ranks[0] * ordered.size - 1, 0))
    high = math.ceil(min(ranks[1] * ordered.size - 1, ordered.size - 1))
    return float(ordered[high] - ordered[low]) / 2


def psrf(draws: Floats) -> float:
    """Gelman and Rubin's potential scale reduction factor, on whole chains.

    It is infinite for chains stuck at different values, and NaN for one chain or a constant.
    """
    chains, length = draws.shape
    if chains < 2:
        return math.nan
    within = float(draws.var(axis=1, ddof=1).mean())
    between = float(draws.mean(axis=1).var(ddof=1))
    if within == 0:
        return math.inf if between > 0 else math.nan
    return math.sqrt((length - 1) / length + between / within)


def multivariate_psrf(draws: Floats) -> float:
    """Brooks and Gelman's (1998) factor on chains × draws × quantities, as a square root."""
    chains, length, _ = draws.shape
    means = draws.mean(axis=1)
    centred = (draws - means[:, None, :]).reshape(chains * length, -1)
    within = centred.T @ centred / (chains * (length - 1))
    spread = np.sqrt(np.diag(within))
    moving = spread > 0
    if chains < 2 or not moving.any():
        return math.nan
    spread = spread[moving]
    correlation = within[np.ix_(moving, moving)] / np.outer(spread, spread)
    between = np.atleast_2d(np.cov(means[:, moving] / spread, rowvar=False))
    ratio = np.linalg.pinv(correlation, rcond=1e-10, hermitian=True) @ between
    largest = float(np.linalg.eigvals(ratio).real.max())
    return math.sqrt((length - 1) / length + (chains + 1) / chains * largest)


def _without_repeats(draws: Floats) -> Floats:
    """One of each run, where every value is repeated equally often. The repeats add nothing."""
    changes = np.flatnonzero((draws[:, 1:] != draws[:, :-1]).any(axis=0)) + 1
    if len(changes) < _FEWEST_RUNS or changes[0] == 1:
        return draws
    return draws[:, :: np.gcd.reduce(changes)]


def _split(draws: np.ndarray) -> Floats:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]], dtype=np.float64)


def _rank_rhat(draws: Floats, scores: Floats) -> float:
    halves = _split(draws)
    folded = _normal_scores(np.abs(halves - np.median(halves)))
    return float(np.fmax(psrf(scores), psrf(folded)))


def _normal_scores(draws: Floats) -> Floats:
    """Replace each draw by the normal quantile of its rank; ties share their mean rank."""
    flat = draws.ravel()
    order = np.argsort(flat)
    edges = np.flatnonzero(np.diff(flat[order], prepend=-np.inf, append=np.inf))
    scores = np.empty(flat.size)
    scores[order] = np.repeat(_score_table(flat.size)[edges[:-1] + edges[1:] - 1], np.diff(edges))
    return scores.reshape(draws.shape)


@lru_cache(maxsize=2)
def _score_table(size: int) -> Floats:
    """Blom's scores for the ranks 1, 1.5, 2, …"""
    return ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))


def _ess(draws: Floats) -> float:
    """Effective size by Geyer's initial monotone sequence."""
    if draws.min() == draws.max():
        return float(draws.size)
    length = draws.shape[1]
    means = draws.mean(axis=1)
    centred = draws - means[:, None]
    # Chains that mix well need only a few lags, which cost less than a transform.
    for lags in (min(_DIRECT_LAGS, length), length):
        covariance = _autocovariance(centred, lags)
        within = covariance[0] * length / (length - 1)
        correlation = 1 - (within - covariance) / (covariance[0] + means.var(ddof=1))
        correlation[0] = 1
        count = max((lags - 1) // 2, 1)
        pairs = correlation[: 2 * count].reshape(-1, 2).sum(axis=1)
        ended = np.flatnonzero(pairs <= 0)
        if ended.size:
            break
    last = int(ended[0]) if ended.size else count - 1
    even = correlation[2 * last]
    time = (
        2 * np.minimum.accumulate(pairs[:last]).sum() - 1 + (max(even, 0) if ended.size else even)
    )
    return float(draws.size / max(time, 1 / math.log10(draws.size)))


def _autocovariance(centred: Floats, lags: int) -> Floats:
    """The mean over the chains, at lags 0 to `lags` − 1."""
    length = centred.shape[1]
    if lags <= _DIRECT_LAGS:
        padded = np.pad(centred, ((0, 0), (0, lags))).ravel()
        sums = np.array([padded[: padded.size - lag] @ padded[lag:] for lag in range(lags)])
    else:
        size = 1 << (2 * length - 1).bit_length()
        power = np.abs(np.fft.rfft(centred, size)) ** 2
        sums = np.fft.irfft(power.sum(axis=0), size)[:lags]
    return sums / centred.size
