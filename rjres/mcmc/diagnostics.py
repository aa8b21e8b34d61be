"""Convergence diagnostics on arrays of chains × draws.

R-hat, the effective sample sizes and the Monte Carlo errors follow Vehtari, Gelman, Simpson,
Carpenter and Bürkner (2021), and are tested against ArviZ, which is too slow to import here.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv, ndtri

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import kernel

_DIRECT_LAGS = (5, 9, 17, 33, 65, 97)
"""How many lags to try in turn. The last cost about as much as a Fourier transform."""
_TAILS = (0.05, 0.95)
"""The quantiles whose effective size is that of the tails."""
_FEWEST_RUNS = 100
"""A sticky chain will not by chance make so many moves at multiples of one number."""
_ONE_SIGMA = (0.1586553, 0.8413447)
"""The normal distribution function at −1 and 1."""


@dataclass(frozen=True)
class Mixing:
    """The rank-based diagnostics of one quantity."""

    rhat: float
    ess_bulk: float
    ess_tail: float


def mixing(draws: Floats) -> Mixing:
    """The three rank-based diagnostics at once, sharing their sort."""
    draws = _without_repeats(draws)
    scores, folded = _normal_scores(_split(draws))
    return Mixing(_worse_psrf(scores, folded), _ess(scores), ess_tail(draws))


def rhat(draws: Floats) -> float:
    """Rank-normalised split R-hat: the worse of the bulk and the folded."""
    return _worse_psrf(*_normal_scores(_split(draws)))


def ess_bulk(draws: Floats) -> float:
    """The effective size of the rank-normalised draws."""
    scores, _ = _normal_scores(_split(draws))
    return _ess(scores)


def ess_tail(draws: Floats) -> float:
    """The smaller of the effective sizes of the 5% and 95% quantiles."""
    ordered = np.sort(draws, axis=None)
    return min(_ess_quantile(draws, ordered, probability) for probability in _TAILS)


def mcse_mean(draws: Floats) -> float:
    """The Monte Carlo standard error of the mean of chains × draws."""
    return float(np.std(draws, ddof=1)) / math.sqrt(_ess(_split(draws)))


def mcse_quantile(draws: Floats, probability: float) -> float:
    """Half the gap between the order statistics one standard error either side."""
    ordered = np.sort(draws, axis=None)
    size = _ess_quantile(draws, ordered, probability)
    ranks = betaincinv(size * probability + 1, size * (1 - probability) + 1, _ONE_SIGMA)
    low = math.floor(max(ranks[0] * draws.size - 1, 0))
    high = math.ceil(min(ranks[1] * draws.size - 1, draws.size - 1))
    return float(ordered[high] - ordered[low]) / 2


def psrf(draws: Floats) -> float:
    """Gelman and Rubin's potential scale reduction factor, on whole chains.

    It is infinite for chains stuck at different values, and NaN for one chain or a constant.
    """
    chains, length = draws.shape
    if chains < 2:
        return math.nan
    means = draws.mean(axis=1)
    centred = (draws - means[:, None]).ravel()
    within = float(centred @ centred) / (chains * (length - 1))
    between = float(means.var(ddof=1))
    if within == 0:
        return math.inf if between > 0 else math.nan
    return math.sqrt((length - 1) / length + between / within)


def multivariate_psrf(draws: Floats) -> float:
    """Brooks and Gelman's (1998) factor on chains × draws × quantities, as a square root."""
    chains, length, _ = draws.shape
    means = draws.mean(axis=1)
    centred = np.moveaxis(draws - means[:, None, :], -1, 0).reshape(-1, chains * length)
    within = centred @ centred.T / (chains * (length - 1))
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
    if (draws[:, :1] != draws[:, 1:2]).any():
        return draws
    changes = np.flatnonzero((draws[:, 1:] != draws[:, :-1]).any(axis=0)) + 1
    if len(changes) < _FEWEST_RUNS:
        return draws
    return np.ascontiguousarray(draws[:, :: np.gcd.reduce(changes)])


def _split(draws: np.ndarray) -> Floats:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]], dtype=np.float64)


def _worse_psrf(scores: Floats, folded: Floats) -> float:
    return float(np.fmax(psrf(scores), psrf(folded)))


def _normal_scores(draws: Floats) -> tuple[Floats, Floats]:
    """The normal quantiles of the draws' ranks, and of the ranks of their distance from the median.

    Ties share their mean rank. The draws are even in number, as `_split` leaves them.
    """
    order = np.argsort(draws, axis=None)
    ordered = draws.take(order)
    table, scores, folded = _score_table(draws.size), np.empty(draws.size), np.empty(draws.size)
    _score_ranks(ordered, order, table, scores)
    distances, nearest = np.empty_like(ordered), np.empty_like(order)
    _fold(ordered, order, distances, nearest)
    _score_ranks(distances, nearest, table, folded)
    return scores.reshape(draws.shape), folded.reshape(draws.shape)


@kernel
def _score_ranks(ordered: Floats, order: Ints, table: Floats, scores: Floats) -> None:
    """Give each run of equal values the score of its mean rank, at the positions in `order`."""
    first = 0
    for last in range(len(ordered)):
        if last + 1 == len(ordered) or ordered[last + 1] != ordered[last]:
            score = table[first + last]
            for rank in range(first, last + 1):
                scores[order[rank]] = score
            first = last + 1


@kernel
def _fold(ordered: Floats, order: Ints, distances: Floats, nearest: Ints) -> None:
    """Merge the two sides of the median from the outside in, into rising distances from it."""
    size = len(ordered)
    median = (ordered[size // 2 - 1] + ordered[size // 2]) / 2
    low, high = 0, size - 1
    for rank in range(size - 1, -1, -1):
        is_low = median - ordered[low] > ordered[high] - median
        farther = low if is_low else high
        distances[rank], nearest[rank] = abs(ordered[farther] - median), order[farther]
        low, high = low + is_low, high - 1 + is_low


@lru_cache(maxsize=2)
def _score_table(size: int) -> Floats:
    """Blom's scores for the ranks 1, 1.5, 2, …"""
    return ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))


def _ess_quantile(draws: Floats, ordered: Floats, probability: float) -> float:
    """The effective size of whether a draw is at most that quantile."""
    rank = int(probability * (draws.size - 1))
    return _ess(_split(draws <= ordered[rank]))


def _ess(draws: Floats) -> float:
    """Effective size by Geyer's initial monotone sequence."""
    if draws.min() == draws.max():
        return float(draws.size)
    length = draws.shape[1]
    means = draws.mean(axis=1)
    centred = draws - means[:, None]
    between = means.var(ddof=1)
    for covariance in _autocovariances(centred):
        within = covariance[0] * length / (length - 1)
        correlation = 1 - (within - covariance) / (covariance[0] + between)
        correlation[0] = 1
        count = max((len(covariance) - 1) // 2, 1)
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


def _autocovariances(centred: Floats) -> Iterator[Floats]:
    """The mean over the chains, at more and more lags from 0, and lastly at all of them.

    Chains that mix well need only a few lags, which cost less than a transform.
    """
    length = centred.shape[1]
    sums: list[float] = []
    for lags in _DIRECT_LAGS:
        for lag in range(len(sums), min(lags, length)):
            sums.append(np.vecdot(centred[:, : length - lag], centred[:, lag:]).sum())
        yield np.array(sums) / centred.size
    size = 1 << (2 * length - 1).bit_length()
    spectrum = np.fft.rfft(centred, size)
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=0)
    yield np.fft.irfft(power, size)[:length] / centred.size
