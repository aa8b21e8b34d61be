"""The sampler against an exact posterior, against its prior, and with faults planted in it."""

import numpy as np
import pytest
from numba import njit

from rjres.mcmc.diagnostics import mcse_mean
from rjres.mcmc.seeding import Stream
from rjres.models.dynamic import chain, jumps, scale_moves
from rjres.models.dynamic.fit import DynamicFit
from rjres.models.dynamic.indices import CALENDAR_SD, FIRST_GROUP, NOISE_SCALES, SCALES
from rjres.models.dynamic.metric import colour, multiply
from rjres.models.dynamic.state import LIKELIHOOD, POSITION, Scratch
from rjres.models.dynamic.sweep import States
from rjres.models.protocol import ChainRequest
from tests.models.dynamic.reference import (
    KNOWN,
    SIZE,
    Reference,
    coefficient_sds,
    prior_draws,
    small_posterior,
)
from tests.models.harness import with_fault

LIMIT = 4.2
"""Monte Carlo standard errors. Some hundred figures are compared at once."""


@pytest.fixture(scope="module")
def posterior():
    return small_posterior()


def observed(posterior):
    amounts = np.array([posterior.book.amounts, posterior.book.cases.amounts])
    return amounts, posterior.likelihood.bands.log_ratios


def tuned(posterior, likelihood=None):
    walker = chain.Walker(np.random.default_rng(0), posterior.likelihood, posterior.prior(None))
    walker.burn_in(200)
    walker.likelihood = likelihood or posterior.likelihood
    return walker


def figures(prior, states):
    """Draws × functions of every part of the state."""
    used = [n for n in range(SCALES) if n < FIRST_GROUP or n in prior.group]
    scales = ((states.log_scales - prior.scales[:, 0]) / prior.scales[:, 1])[:, used]
    unit = states.coefficients / coefficient_sds(prior, states.log_scales)
    unit *= np.arange(len(prior.sd)) < prior.shared + states.k[:, None]
    squares = [(unit[:, prior.group == g] ** 2).mean(axis=1) for g in np.unique(prior.group)]
    chances = [states.k == k for k in range(1, SIZE)] + [states.curve == c for c in range(4)]
    positions = [states.position, (states.position - 70) ** 2]
    fixed = unit[:, : prior.shared][:, prior.group[: prior.shared] < 0]
    return np.column_stack([scales, scales**2, fixed, *squares, *chances, *positions])


def chain_errors(found, wanted, wanted_errors):
    errors = np.hypot([mcse_mean(column[None]) for column in found.T], wanted_errors)
    return np.abs(found.mean(axis=0) - wanted) / errors


def place(state, states, n):
    state.coefficients[:], state.log_scales[:] = states.coefficients[n], states.log_scales[n]
    state.model[:], state.values[POSITION] = (states.k[n], states.curve[n]), states.position[n]


def drift(before, after):
    """In standard errors, for independent pairs that should have the same distribution."""
    change = (after - before)[:, (after != before).any(axis=0)]
    return np.abs(change.mean(axis=0)) / change.std(axis=0) * np.sqrt(len(change))


@pytest.mark.parametrize("idle", [False, True])
def test_the_likelihood_and_its_gradient_are_those_of_the_formulas(idle):
    posterior = small_posterior(idle)
    assert posterior.likelihood.cells.idle.sum() == 3 * idle
    walker = tuned(posterior)
    walker._tuning.gradient_sum[:] = 0
    state = walker._advance(1, tune=True)
    size = state.coefficients.shape[1]
    nudges = 1e-6 * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    around = States(*(np.repeat(values, len(nudges), axis=0) for values in state))
    around.coefficients[:] += nudges
    values = Reference(posterior, around).log_likelihood(*observed(posterior))
    assert walker.state.values[LIKELIHOOD] == pytest.approx(values[0], rel=1e-10)
    slopes = (values[1 : size + 1] - values[size + 1 :]) / 2e-6
    np.testing.assert_allclose(walker._tuning.gradient_sum, slopes, rtol=1e-5, atol=1e-6)


def test_the_posterior_and_the_reserve_match_importance_sampling_from_the_prior():
    posterior = small_posterior(excluded=[0])  # with every cell, a few weights would dominate
    rng, prior = np.random.default_rng(1), posterior.prior(None)
    states = prior_draws(rng, prior, 100_000)
    weights = Reference(posterior, states).log_likelihood(*observed(posterior))
    weights = np.exp(weights - weights.max())
    weights /= weights.sum()
    assert 1 / (weights**2).sum() > 500
    picks = rng.choice(len(weights), 40_000, p=weights)
    picked = States(*(values[picks] for values in states))
    squares = Reference(posterior, picked).future(rng, observed(posterior)[0]) * posterior.book.unit

    def outcomes(reserve, youngest, closing):
        return np.column_stack(
            [np.arcsinh(v / 100) ** p for v in (reserve, youngest, closing) for p in (1, 2)]
        )

    def exact(values):
        """The means, and their errors with repeats of one prior draw counted together."""
        means = values.mean(axis=0)
        sums = np.array([np.bincount(picks, column) for column in (values - means).T])
        return means, np.sqrt((sums**2).sum(axis=1)) / len(picks)

    found = figures(prior, tuned(posterior).run(20_000))
    assert chain_errors(found, *exact(figures(prior, picked))).max() < LIMIT
    ran = DynamicFit(posterior).sample(ChainRequest(Stream(0), None, 40_000, 400))
    found = outcomes(ran.reserve, ran.cells.by_origin[:, -1], ran.cells.signals[:, -1])
    wanted = outcomes(squares[0, ~KNOWN].sum(0), squares[0, -1, 1:].sum(0), squares[1, -1, 1])
    assert chain_errors(found, *exact(wanted)).max() < LIMIT


def test_the_prior_is_recovered_with_the_likelihood_off(posterior):
    """The proposals stay shaped by the data, so that their ratios have work to do."""
    cells, loadings, bands = likelihood = posterior.likelihood
    off = (cells._replace(spans=0 * cells.spans), loadings, bands._replace(precisions=np.zeros(2)))
    walker, prior = tuned(posterior, likelihood._make(off)), posterior.prior(None)
    wanted = figures(prior, prior_draws(np.random.default_rng(2), prior, 50_000))
    errors = wanted.std(axis=0) / np.sqrt(len(wanted))
    assert chain_errors(figures(prior, walker.run(60_000)), wanted.mean(0), errors).max() < LIMIT


def test_the_joint_distribution_of_parameters_and_data_is_kept(posterior):
    """Geweke (2004): parameters that gave the data are a draw from their posterior."""
    rng, prior, count = np.random.default_rng(3), posterior.prior(None), 3000
    before = prior_draws(rng, prior, count)
    amounts, ratios = Reference(posterior, before).data(rng)
    walker, after = tuned(small_posterior()), []
    cells, listed = walker.likelihood.cells, KNOWN.sum()
    for n in range(count):
        cells.amounts[:, :listed] = amounts[:, KNOWN, n]
        cells.opening[1:listed] = np.maximum(cells.amounts[1, : listed - 1], 0)
        walker.likelihood.bands.log_ratios[:] = ratios[n]
        place(walker.state, before, n)
        after.append([values[-1] for values in walker.run(12)])
    after = States(*map(np.array, zip(*after, strict=True)))
    both = (
        np.column_stack(
            [figures(prior, s), Reference(posterior, s).log_likelihood(amounts, ratios)]
        )
        for s in (before, after)
    )
    assert drift(*both).max() < LIMIT


def prior_drift(posterior, move, count):
    """How far one uncompiled move takes draws from the prior, with the likelihood off."""
    rng, prior, walker = np.random.default_rng(4), posterior.prior(None), tuned(posterior)
    before, state = prior_draws(rng, prior, count), walker.state
    # The approximation was factorised under these scales.
    tuned_sds = walker._approximation.precisions[: len(prior.sd)] ** -0.5
    free = np.arange(len(prior.sd)) < prior.shared + before.k[:, None]
    after = States(*(values.copy() for values in before))
    if move.holds_scales:
        stretch = np.where(free, tuned_sds / coefficient_sds(prior, before.log_scales), 1)
    else:
        stretch = np.ones_like(before.coefficients)
    for n in range(count):
        place(state, before, n)
        state.coefficients[:] *= stretch[n]
        state.values[LIKELIHOOD] = 0
        move(rng, walker, Scratch(*walker._scratch))
        after.log_scales[n], after.position[n] = state.log_scales, state.values[POSITION]
        after.k[n], after.curve[n] = state.model
    middle = before.position.mean()
    columns = (
        np.column_stack([s.log_scales, s.k, s.position, np.abs(s.position - middle), s.curve])
        for s in (before, after)
    )
    return drift(*columns).max()


SOLVERS = {"colour": njit(colour.py_func), "multiply": njit(multiply.py_func)}
"""Their vectors exist only in compiled code."""


def uncompiled_jump(right, wrong):
    names = with_fault(jumps, right, wrong) | {"evaluate": lambda *_: 0.0} | SOLVERS
    names["jump"].__globals__.update(names)

    def move(rng, walker, scratch):
        shared = (walker.prior, walker._approximation, walker.state, scratch)
        names["jump"](rng, None, None, *shared, True)

    move.holds_scales = True
    return move


JACOBIAN = "math.log(math.sqrt(precisions[a]) / factor.pivots[a])"
PROPOSAL = "math.log(chances[place + 1] - chances[place])"


@pytest.mark.parametrize(
    ("right", "wrong", "caught"),
    [
        (PROPOSAL, PROPOSAL, False),
        (PROPOSAL, "0", True),
        (JACOBIAN, "math.log(1 / factor.pivots[a])", True),
    ],
)
def test_a_jump_with_a_wrong_ratio_is_caught(posterior, right, wrong, caught):
    assert (prior_drift(posterior, uncompiled_jump(right, wrong), 1000) > LIMIT) == caught


@pytest.mark.parametrize(("wrong", "caught"), [("count * (new - old)", False), ("0", True)])
def test_a_scale_move_without_the_normals_constant_is_caught(posterior, wrong, caught):
    refit = with_fault(scale_moves, "count * (new - old)", wrong)["refit_group"]

    def move(rng, walker, scratch):
        refit(rng, walker.prior, walker.state, CALENDAR_SD)

    move.holds_scales = False
    assert (prior_drift(posterior, move, 1000) > LIMIT) == caught


TRADED = "log_jacobian -= math.log(factor)"


@pytest.mark.parametrize(("wrong", "caught"), [(TRADED, False), ("pass", True)])
def test_a_trade_of_noise_without_its_jacobian_is_caught(posterior, wrong, caught):
    names = with_fault(scale_moves, TRADED, wrong) | {"log_density": lambda *_: 0.0}
    names["judge_noise"].__globals__.update(names)

    def move(rng, walker, scratch):
        walker._room.by_measure[:], trial = 0, scratch.trial_scales
        for _ in range(50):
            trial[:] = walker.state.log_scales
            own, sizes = trial[:NOISE_SCALES], np.full(5, 0.06)
            jacobian = names["trade_noise"](rng, own, sizes, scratch.weights)
            shared = (walker._room, walker.prior.scales, walker.state, trial)
            names["judge_noise"](rng, None, *shared, 0, jacobian)

    move.holds_scales = False
    assert (prior_drift(posterior, move, 2000) > LIMIT) == caught


STRETCHED = "math.log(stretch * shrink)"


@pytest.mark.parametrize(("wrong", "caught"), [(STRETCHED, False), ("0", True)])
def test_a_partial_stretch_without_its_jacobian_is_caught(posterior, wrong, caught):
    names = with_fault(scale_moves, STRETCHED, wrong) | {"evaluate": lambda *_: 0.0}
    names["stretch_group"].__globals__.update(names)

    def move(rng, walker, scratch):
        known, shared = np.full(len(walker.prior.sd), 50.0), (walker.prior, walker.state, scratch)
        names["stretch_group"](rng, None, None, *shared, CALENDAR_SD, 0.5, known)

    move.holds_scales = False
    assert (prior_drift(posterior, move, 1000) > LIMIT) == caught
