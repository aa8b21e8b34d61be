"""The sampler must keep the joint distribution of parameters and data (Geweke, 2004)."""

import math
from types import FunctionType

import numba
import numpy as np
import pytest

from rjres.mcmc.diagnostics import mcse_mean
from rjres.mcmc.jit import step
from rjres.models.dynamic import MODEL, chain, moves, priors
from rjres.models.dynamic.design import DECAY, HEIGHT
from rjres.models.dynamic.noise import draw_amount, expected_amount, log_density, noise_of
from rjres.models.dynamic.target import locate
from rjres.models.settings import Settings
from rjres.triangle import SegmentData, Triangle

LIMIT = 4.0
"""Monte Carlo standard errors. Some thirty figures are compared at once."""


def small_target():
    rows, columns = np.indices((5, 5))
    values = np.where(rows + columns < 5, 100 * 0.6**columns + rows, np.nan)
    return MODEL.fit(SegmentData(Triangle.from_increments(values)), Settings()).target


def noisy_target():
    """Priors under which the data are noisy, so that redrawing them moves the chain quickly."""
    target = small_target()
    scales, sd = target.scales.copy(), target.sd.copy()
    scales[priors.DISPERSION, :2] = math.log(0.04), 0.6
    scales[priors.CELL_CV, :2] = math.log(0.3), 0.5
    sd[HEIGHT] = 0.4
    return target._replace(scales=scales, sd=sd)


def figures(target, sweeps):
    standard = (sweeps.log_scales - target.scales[:, 0]) / target.scales[:, 1]
    sd = target.sd * np.where(target.group < 0, 1, np.exp(sweeps.log_scales[:, target.group]))
    unit = sweeps.coefficients / sd
    squares = [(unit[:, target.group == g] ** 2).mean(axis=1) for g in np.unique(target.group)]
    chances = [sweeps.k == k for k in range(1, 5)]
    return np.column_stack([standard, standard**2, unit[:, :2], *squares, *chances])


def prior_draws(target, count=200_000):
    """Independent draws, by rejection."""
    rng = np.random.default_rng(0)
    centres, sds, lowest, highest = target.scales.T
    log_scales = rng.normal(centres, sds, (count, len(sds)))
    sd = target.sd * np.where(target.group < 0, 1, np.exp(log_scales[:, target.group]))
    k = rng.integers(1, 5, count)
    coefficients = rng.normal(0, sd) * (np.arange(len(target.sd)) < target.shared + k[:, None])
    kept = ((lowest <= log_scales) & (log_scales <= highest)).all(axis=1)
    kept &= priors.USUAL_DECAY + coefficients[:, DECAY] >= priors.SLOWEST_DECAY
    return chain.Sweeps(coefficients[kept], log_scales[kept], k[kept])


def worst_error(target, sweeps):
    found, wanted = figures(target, sweeps), figures(target, prior_draws(target))
    errors = np.array([mcse_mean(column[None]) for column in found.T])
    errors = np.hypot(errors, wanted.std(axis=0) / math.sqrt(len(wanted)))
    return np.max(np.abs(found.mean(axis=0) - wanted.mean(axis=0)) / errors)


@numba.njit
def redraw(rng, target, state):
    locate(target, state.here)
    noise = noise_of(state.log_scales)
    for c, line in enumerate(state.here.lines):
        amount = draw_amount(rng, noise, math.exp(line))
        target.amounts[c] = amount
        target.log_amounts[c] = math.log(abs(amount)) if amount else 0.0


def joint_error(count):
    """Sweep, redraw the data from the parameters, and repeat: the parameters follow the prior."""
    rng, target = np.random.default_rng(1), noisy_target()
    walker = chain.Walker(rng, target, target.amounts.copy())
    walker.burn_in(100)
    kept = []
    for _ in range(count + 500):
        redraw(rng, target, walker.state)
        kept.append(walker.run(1))
    return worst_error(target, chain.Sweeps(*map(np.concatenate, zip(*kept[500:], strict=True))))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # the start averages over no cells
def test_the_prior_is_recovered_with_the_likelihood_off():
    target = small_target()
    by_cell = ("amounts", "log_amounts", "places", "tilt")
    target = target._replace(**{name: getattr(target, name)[:0] for name in by_cell})
    walker = chain.Walker(np.random.default_rng(2), target, np.zeros(0))
    walker.burn_in(200)
    assert worst_error(target, walker.run(60_000)) < LIMIT


def test_the_joint_distribution_of_parameters_and_data_is_kept():
    assert joint_error(40_000) < LIMIT


def rebuilt(compiled, **replacements):
    source = compiled.py_func
    return FunctionType(source.__code__, {**source.__globals__, **replacements})


def test_a_jump_that_forgets_its_jacobian_is_caught(monkeypatch):
    @step
    def wrong_ratio(work, low, high):
        total = 0.0
        for a in range(low, high):
            total += (work.momentum[a] - work.gradient[a]) ** 2 / 2
        return total

    jump = step(rebuilt(moves.jump, _birth_ratio=wrong_ratio))
    sweep = numba.njit(error_model="numpy")(rebuilt(chain._sweep, jump=jump))
    monkeypatch.setattr(chain, "_sweep", sweep)
    assert joint_error(10_000) > LIMIT


LOG_SCALES = np.log([0.05, 0.2, 0.5, 0.8, 2.0, 0.6])


@numba.njit
def density_and_slope(amount, line):
    return log_density(noise_of(LOG_SCALES), amount, math.log(abs(amount) + 1e-300), line)


@numba.njit
def mean_and_draws(rng, size, draws):
    noise = noise_of(LOG_SCALES)
    for n in range(len(draws)):
        draws[n] = draw_amount(rng, noise, size)
    return expected_amount(noise, size)


@pytest.mark.parametrize("size", [1e-7, 0.01, 0.1, 3.0])
def test_a_cells_density_adds_to_one_and_has_the_slope_it_claims(size):
    line, logs = math.log(size), np.arange(-20, 8, 0.02)
    amounts = np.concatenate([np.exp(logs), -np.exp(logs)])
    moving = sum(math.exp(density_and_slope(amount, line)[0]) for amount in amounts)
    nil = math.exp(density_and_slope(0.0, line)[0])
    assert moving * 0.02 / math.sqrt(2 * math.pi) == pytest.approx(1 - nil, rel=1e-6)
    for amount in (0.0, 0.2, -0.05):
        below, above = (density_and_slope(amount, line + h)[0] for h in (-1e-5, 1e-5))
        assert density_and_slope(amount, line)[1] == pytest.approx((above - below) / 2e-5, rel=1e-5)


@pytest.mark.parametrize("size", [0.01, 0.1, 3.0])
def test_simulated_cells_have_the_stated_mean(size):
    draws = np.zeros(200_000)
    mean = mean_and_draws(np.random.default_rng(3), size, draws)
    assert abs(draws.mean() - mean) < LIMIT * draws.std() / math.sqrt(len(draws))
