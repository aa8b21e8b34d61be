"""Books whose truth is known, and short chains on them."""

from dataclasses import replace

import numpy as np

from rjres.mcmc.diagnostics import mcse_mean
from rjres.mcmc.seeding import Stream
from rjres.models.dynamic import MODEL
from rjres.models.protocol import ChainRequest
from rjres.models.settings import Priors, Settings, Tail
from rjres.triangle import SegmentData, Triangle

ROWS, COLUMNS = np.indices((10, 10))
KNOWN = ROWS + COLUMNS < 10


def fit(data, extra_periods=0, priors=None):
    data = SegmentData(data) if isinstance(data, Triangle) else data
    tail = Tail(extra_periods=extra_periods)
    return MODEL.fit(data, Settings(tail=tail, priors=Priors(**priors or {})))


def sample(data, extra_periods=0, draws=2000, chain=0, curve="exponential", priors=None, **options):
    request = ChainRequest(Stream(0).child(chain), curve, draws, 400, **options)
    return fit(data, extra_periods, priors).sample(request)


def agree(first, second):
    error = np.hypot(mcse_mean(first[None]), mcse_mean(second[None]))
    return abs(first.mean() - second.mean()) < 4 * error


def square(delays=2.0, ultimates=1e4, noise=0.03):
    """Exponential delays to payment, by origin."""
    unpaid = np.exp(-np.arange(11) / np.broadcast_to(delays, 10)[:, None])
    means = -np.diff(unpaid) * np.broadcast_to(ultimates, 10)[:, None]
    return means * np.random.default_rng(0).lognormal(-(noise**2) / 2, noise, means.shape)


def upper(values, premium=None):
    return replace(Triangle.from_increments(np.where(KNOWN, values, np.nan)), premium=premium)


def with_cases(values, cases, premium=None):
    """A segment with these payments, and these case reserves at the end of each cell."""
    return SegmentData(upper(values, premium), upper(values + np.diff(cases, prepend=0)))


def unpaid(values, beyond=0.0):
    """What is still to be paid after each cell, as a claims handler would put it within 3%."""
    remaining = values.sum(axis=1, keepdims=True) - values.cumsum(axis=1) + beyond
    return remaining * np.random.default_rng(1).normal(1, 0.03, values.shape)


def holds(draws, truth, share=0.5):
    """Whether the truth is in that central share of the draws."""
    low, high = np.quantile(draws, (0.5 - share / 2, 0.5 + share / 2))
    return low < truth < high
