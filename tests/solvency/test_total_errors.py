"""The total's Monte Carlo errors, against the spread of independent repeats."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from rjres.mcmc.seeding import Stream
from rjres.results.adjustments import ExchangeRate
from rjres.results.summaries import SortedDraws, one_year_summary
from rjres.solvency.settings import PortfolioSettings
from tests.solvency.members import portfolio
from tests.solvency.test_portfolio import member

DRAWS, REPEATS = 16_000, 150
NORMAL = NormalDist()
QUANTILE_ERROR = np.sqrt(0.005 * 0.995 / DRAWS) / NORMAL.pdf(NORMAL.inv_cdf(0.995))
"""Of the 99.5% quantile of so many independent standard normals."""


def segment(name, sd, seed, rate=1.0, with_errors=True):
    loss = sd * Stream(seed).child(name).generator().standard_normal(DRAWS)
    year = replace(
        one_year_summary(SortedDraws.of(loss), sd),
        mcse_sd=sd / np.sqrt(2 * DRAWS),
        mcse_995=sd * QUANTILE_ERROR,
    )
    return replace(
        member(name, draws=DRAWS, fx=ExchangeRate("EUR", rate)),
        one_year=year if with_errors else None,
        load=lambda: dict.fromkeys(("reserve", "one_year", "capital"), loss),
    )


def one_year(members, correlation, seed=0):
    return portfolio(members, PortfolioSettings(correlation=correlation), Stream(seed)).one_year


def test_segments_that_move_together_have_only_their_own_errors():
    a, b = segment("a", 3, 0), segment("b", 8, 0, rate=0.5)
    found = one_year([a, b], 1.0)
    assert found.mcse_995 == pytest.approx(5 * QUANTILE_ERROR)
    # Two samples never have quite the same shape, so their sds do not quite add.
    kept = found.sd / (a.one_year.sd + b.one_year.sd / 2)
    assert found.mcse_sd == pytest.approx(kept * 5 / np.sqrt(2 * DRAWS))


def test_the_error_is_the_spread_of_repeats():
    def total(seed, with_errors):
        members = [segment(name, 10, seed, with_errors=with_errors) for name in "abc"]
        return one_year(members, 0.25, seed)

    repeats = [total(seed, with_errors=False) for seed in range(REPEATS)]
    reported = [total(seed, with_errors=True) for seed in range(5)]
    assert repeats[0].mcse_995 is None
    # Three standard errors of an sd from the repeats, and from the 5 × 30 trials.
    tolerance = 3 * np.hypot(1 / np.sqrt(2 * REPEATS), 1 / np.sqrt(2 * 150))
    for figure, error in (("sd", "mcse_sd"), ("var_995", "mcse_995")):
        spread = np.std([getattr(each, figure) for each in repeats], ddof=1)
        mean = np.mean([getattr(each, error) for each in reported])
        assert mean == pytest.approx(spread, rel=tolerance)
