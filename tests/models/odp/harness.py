"""Runs chains, and judges them in Monte Carlo standard errors."""

import numpy as np

from rjres.mcmc.diagnostics import mcse_mean
from rjres.mcmc.seeding import Stream
from rjres.models.protocol import ChainRequest

ERRORS = 4.5
"""A few thousand comparisons are made; a correct sampler fails one with probability 7e-6."""


def run(fit, curve="exponential", draws=10_000, burn_in=1_000, **request):
    request = {"cells": False, **request}
    return [
        fit.sample(ChainRequest(Stream(0).child(chain), curve, draws, burn_in, **request))
        for chain in range(4)
    ]


def stacked(chains, name="reserve"):
    return np.array([c.reserve if name == "reserve" else c.parameters[name] for c in chains])


def assert_mean(draws, expected, error=0.0):
    """`error` is the expected value's own standard error."""
    draws = np.asarray(draws, dtype=float)
    tolerance = ERRORS * np.hypot(mcse_mean(draws), error)
    assert abs(draws.mean() - expected) <= tolerance, (draws.mean(), expected, tolerance)


def assert_posterior(chains, exact):
    assert exact.size > 2_000, "the importance sample is too poor to judge by"
    reserve, k = stacked(chains), stacked(chains, "k")
    assert_mean(reserve, exact.mean, exact.mean_error)
    squares = (reserve - exact.mean) ** 2
    assert_mean(squares, exact.sd**2, squares.std() / np.sqrt(exact.size))
    for index, chance in enumerate(exact.truncation):
        assert_mean(k == index, chance, np.sqrt(chance * (1 - chance) / exact.size) + 1 / k.size)
