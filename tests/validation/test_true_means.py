"""The simulator's claims must average to the means that it gives for them."""

from dataclasses import replace

import numpy as np
import pytest

from validation.claims import KINDS, CaseReserving, ClaimType, Delay, Kind, Recovery, simulate
from validation.claims.open_claims import mean_given_open_claims

BOOKS = 120
STANDARD_ERRORS = 4.5

# Costs vary little, so that the books' means are near normal and a small slip shows.
CLAIM = ClaimType("claim", 400, 1000, 0.3, Delay(3), Delay(9, 1.5))
PLAIN = Kind("plain", "", 36, 3, (CLAIM,), level_sd=0)
ANNUITY = replace(CLAIM, frequency=120, annuity=True, settlement=Delay(20, 2))


def with_claims(**changes):
    return replace(PLAIN, types=(replace(CLAIM, **changes),))


FEATURES = {
    "slow is large": with_claims(slow_is_large=1),
    "partial payments": with_claims(partial_share=0.7),
    "nil claims": with_claims(nil_chance=0.3),
    "recoveries": with_claims(recovery=Recovery(0.5, 0.6, Delay(6))),
    "seasons": with_claims(season=0.8, peak_month=5),
    "catastrophes": with_claims(events_per_year=2),
    "annuities": replace(PLAIN, types=(ANNUITY,)),
    "growth": replace(PLAIN, growth=0.3),
    "severity trend": replace(PLAIN, severity_trend=0.2),
    "inflation": replace(PLAIN, inflation=0.25),
    "speeding up": replace(PLAIN, speed_up=0.2),
    "levels": replace(PLAIN, level_sd=0.3),
}
EVERYTHING = replace(
    PLAIN,
    types=(
        replace(
            CLAIM,
            slow_is_large=0.7,
            partial_share=0.4,
            nil_chance=0.2,
            season=0.5,
            recovery=Recovery(0.5, 0.6, Delay(6)),
        ),
        replace(CLAIM, frequency=100, events_per_year=2),
        replace(ANNUITY, frequency=60),
    ),
    growth=0.1,
    severity_trend=0.1,
    inflation=0.15,
    speed_up=0.1,
    level_sd=0.2,
)


def largest_z(differences):
    """The largest mean over its standard error, for books down the first axis."""
    differences = np.array(differences)
    error = differences.std(axis=0, ddof=1) / np.sqrt(len(differences))
    return np.abs(differences.mean(axis=0) / error).max()


def sums(triangles, values):
    """By origin, by each early column, later, and in the future before and in the tail."""
    return [
        *values.sum(axis=1),
        *values[:, :8].sum(axis=0),
        values[:, 8:].sum(),
        triangles.reserves(values).sum(),
        triangles.reserves(values, None).sum(),
    ]


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_pays_its_true_mean_and_not_the_mean_without_it(feature):
    books = [simulate(FEATURES[feature], seed).triangles() for seed in range(BOOKS)]
    assert largest_z([sums(t, t.paid - t.mean) for t in books]) < STANDARD_ERRORS
    plain = simulate(PLAIN, 0).triangles()
    misses = np.array([sums(t, t.paid) for t in books]) - sums(plain, plain.mean)
    if feature in ("catastrophes", "levels"):
        # These move each book's mean, and leave the mean of all books where it was.
        own = np.array([sums(t, t.paid - t.mean) for t in books])
        assert largest_z(misses) < STANDARD_ERRORS
        assert misses.std() > 2 * own.std()
    else:
        assert largest_z(misses) > STANDARD_ERRORS


def test_all_features_together_pay_both_true_means_at_a_quarter_end():
    given_parameters, recoveries, given_open = [], [], []
    for seed in range(BOOKS):
        book = simulate(EVERYTHING, seed).as_at(33)
        t = book.triangles(12, 3)
        given_parameters.append(sums(t, t.paid - t.mean))
        recoveries.append(t.reserves(t.recovered - t.mean_recovered, None))
        conditional = mean_given_open_claims(book, t)
        given_open.append([t.reserves(x, None) for x in (t.paid, conditional, t.mean)])
    assert largest_z(given_parameters) < STANDARD_ERRORS
    assert largest_z(recoveries) < STANDARD_ERRORS
    actual, conditional, mean = np.swapaxes(given_open, 0, 1)
    assert largest_z(actual - conditional) < STANDARD_ERRORS
    # What the open claims tell is used in full: no part of it is left in the error.
    assert largest_z((actual - conditional) * (conditional - mean)) < STANDARD_ERRORS
    assert (actual - conditional).var() < 0.8 * (actual - mean).var()


def test_the_mean_of_an_annuity_by_hand():
    """Reported at once, and with an exponential term, it pays month t with chance e^-(t - ½)/10."""
    annuity = replace(ANNUITY, report=Delay(0.001), settlement=Delay(10))
    kind = replace(PLAIN, types=(annuity,), inflation=0.1, growth=0.2, severity_trend=0.05)
    lags = np.arange(200)
    alive = np.minimum(np.exp(-(lags - 0.5) / 10), 1)
    second_year = 120 / 12 * 1.2 * 1000 * 1.05 * alive / alive.sum() * 1.1 ** (1 + lags / 12)
    assert simulate(kind, 0).triangles(1).mean[12, :24] == pytest.approx(second_year[:24], rel=1e-3)


def test_a_season_peaks_in_its_month():
    by_month = simulate(FEATURES["seasons"], 0).triangles(1).mean.sum(axis=1)
    assert by_month[[4, 10]] == pytest.approx(400 / 12 * 1000 * np.array([1.8, 0.2]))


def test_premium_gives_the_loss_ratio():
    t = simulate(replace(EVERYTHING, types=(ANNUITY, CLAIM), level_sd=0), 0).triangles()
    assert t.mean.sum(axis=1) / t.premium == pytest.approx(0.7)


@pytest.mark.parametrize("claim_type", [replace(CLAIM, partial_share=0.5), ANNUITY])
@pytest.mark.parametrize("bias", [0.6, 1.4])
def test_case_reserves_have_the_bias_that_was_set(claim_type, bias):
    kind = replace(PLAIN, types=(claim_type,), cases=CaseReserving(bias=bias))
    differences = []
    for seed in range(BOOKS):
        book = simulate(kind, seed)
        rows = book.transactions
        known, past = book.claims.report[rows.claim] < 36, rows.month < 36
        differences.append(rows.case_movement[past].sum() - bias * rows.paid[known & ~past].sum())
    assert largest_z(differences) < STANDARD_ERRORS


def test_case_reserves_drift_by_calendar_time():
    steady, drifting = (
        simulate(replace(PLAIN, cases=CaseReserving(drift=drift)), 0).transactions
        for drift in (0, 0.1)
    )
    expected = steady.case_movement.cumsum() * 1.1 ** (steady.month / 12)
    assert drifting.case_movement.cumsum() == pytest.approx(expected, abs=0.03)


def test_the_catalogue_pays_its_true_means():
    """Each kind is tested through the pooled errors, since a few books show little of one."""
    errors = []
    for kind in KINDS.values():
        books = [simulate(kind, seed).triangles() for seed in range(4)]
        assert all(t.true_reserve() > 0 for t in books)
        errors += [t.paid.sum() / t.mean.sum() - 1 for t in books]
    assert largest_z(errors) < STANDARD_ERRORS
