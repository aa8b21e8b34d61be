"""The sampler. Amounts are in multiples of the largest.

The paper's ν, λ and a are integrated out exactly. Every effect and variance depends strongly on
δ, so a move of δ carries them all along a tabulated path of their typical values.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import kernel, step
from rjres.mcmc.variates import accept, heavy_normal

VAGUE = 0.001
"""The shape and rate of the paper's priors for the effects' variances and for a, and ν's rate."""
NU_SHAPE, LAMBDA_SHAPE = 2.5, 2.0
"""The shapes of the paper's gamma priors for ν and λ."""
GAP, NOISE, ROWS, COLUMNS = range(4)
"""The places in `scales` of the logarithms of δ − c, σ², and the two effects' variances."""


class Data(NamedTuple):
    """What no move changes. The first three are by used cell."""

    amounts: Floats
    rows: Ints
    columns: Ints
    height: int
    cell_counts: Floats
    """By effect."""
    least: float
    """c, where the Pareto prior of δ starts."""
    lambda_rate: float
    hierarchical: bool
    """If not, δ is fixed and the other priors are flat."""
    path_scales: Floats
    """Typical scales, at evenly spaced values of log(δ − c). The last bounds δ."""
    path_effects: Floats


class State(NamedTuple):
    """Where a chain is."""

    effects: Floats
    """μ, the rows, the columns."""
    scales: Floats
    logs: Floats
    """log(X + δ), by cell."""


@kernel
def fill_block(
    rng: Generator, data: Data, state: State, spare: State, step_size: float, block: Floats
) -> int:
    """Fill each row of the block with the scales, then the effects. Counts the δ accepted."""
    accepted, width = 0, len(state.effects)
    _take_logs(data, state)
    for n in range(len(block)):
        for place in (ROWS, COLUMNS):
            _draw_effects(rng, data, state, spare.effects, place)
        squares = _residual_squares(data, state)
        _draw_noise(rng, data, state, squares)
        if data.hierarchical:
            accepted += _move_shift(rng, data, state, spare, step_size, squares)
        for m in range(4):
            block[n, m] = state.scales[m]
        for m in range(width):
            block[n, 4 + m] = state.effects[m]
    return accepted


@step
def _draw_effects(rng: Generator, data: Data, state: State, sums: Floats, place: int) -> None:
    """Draw μ together with the rows or the columns, and then their variance."""
    effects, middle, of_rows = state.effects, 1 + data.height, place == ROWS
    own, first, stop = (data.rows, 1, middle) if of_rows else (data.columns, middle, len(effects))
    other, others_first = (data.columns, middle) if of_rows else (data.rows, 1)
    noise = math.exp(state.scales[NOISE])
    ridge = noise * math.exp(-state.scales[place]) if data.hierarchical else 0.0
    for m in range(first, stop):
        sums[m] = 0.0
    for cell in range(len(own)):
        sums[first + own[cell]] += state.logs[cell] - effects[others_first + other[cell]]
    weight, total = data.cell_counts[first], sums[first]
    for m in range(first + 1, stop):
        share = ridge / (ridge + data.cell_counts[m])
        weight += share * data.cell_counts[m]
        total += share * sums[m]
    effects[0] = (total + math.sqrt(noise * weight) * rng.standard_normal()) / weight
    squares = 0.0
    for m in range(first + 1, stop):
        weight, total = data.cell_counts[m] + ridge, sums[m] - data.cell_counts[m] * effects[0]
        effects[m] = (total + math.sqrt(noise * weight) * rng.standard_normal()) / weight
        squares += effects[m] ** 2
    shape = VAGUE + (stop - first - 1) / 2
    state.scales[place] = math.log((VAGUE + squares / 2) / rng.standard_gamma(shape))


@step
def _draw_noise(rng: Generator, data: Data, state: State, squares: float) -> None:
    """Propose from the posterior under a flat prior on log σ², and accept by the real prior."""
    new = math.log(squares / 2 / rng.standard_gamma(len(state.logs) / 2))
    old, rate = state.scales[NOISE], data.lambda_rate
    if not data.hierarchical or accept(rng, noise_prior(new, rate) - noise_prior(old, rate)):
        state.scales[NOISE] = new


@step
def _move_shift(
    rng: Generator, data: Data, old: State, new: State, step_size: float, squares: float
) -> bool:
    """A random-walk Metropolis move of log(δ − c), which takes everything else with it.

    Each other log scale moves as the path does between the old δ and the new. Each effect keeps its
    offset from the path, multiplied by σ_new / σ_old. The Jacobian is that ratio to the power of
    the number of free effects.
    """
    gap = old.scales[GAP] + step_size * heavy_normal(rng)
    if gap > data.path_scales[-1, GAP]:
        return False
    here, there = _locate(data, old.scales[GAP]), _locate(data, gap)
    for m in range(4):
        move = _on_path(data.path_scales, there, m) - _on_path(data.path_scales, here, m)
        new.scales[m] = old.scales[m] + move
    new.scales[GAP] = gap
    log_stretch = (new.scales[NOISE] - old.scales[NOISE]) / 2
    stretch = math.exp(log_stretch)
    for m in range(len(old.effects)):
        offset = old.effects[m] - _on_path(data.path_effects, here, m)
        new.effects[m] = _on_path(data.path_effects, there, m) + stretch * offset
    _take_logs(data, new)
    log_jacobian = (len(old.effects) - 2) * log_stretch
    gain = _log_posterior(data, new, _residual_squares(data, new))
    if not accept(rng, gain - _log_posterior(data, old, squares) + log_jacobian):
        return False
    _copy(new.effects, old.effects)
    _copy(new.scales, old.scales)
    _copy(new.logs, old.logs)
    return True


@step
def _log_posterior(data: Data, state: State, squares: float) -> float:
    """The density of the effects and the scales, up to a constant."""
    scales, middle = state.scales, 1 + data.height
    total = -(len(state.logs) * scales[NOISE] + squares * math.exp(-scales[NOISE])) / 2
    for cell in range(len(state.logs)):
        total -= state.logs[cell]
    total += _effects_prior(state.effects, 2, middle, scales[ROWS])
    total += _effects_prior(state.effects, middle + 1, len(state.effects), scales[COLUMNS])
    # Pareto(a, c) over a ~ Gamma(0.001, 0.001) is (0.001 + log(δ/c))^−1.001 / δ.
    excess = math.log1p(math.exp(scales[GAP]) / data.least)
    total += scales[GAP] - excess - (1 + VAGUE) * math.log(VAGUE + excess)
    return total + noise_prior(scales[NOISE], data.lambda_rate)


@step
def noise_prior(log_noise: float, lambda_rate: float) -> float:
    """Of log σ²: inverse gamma (ν, λ), over ν ~ Gamma(2.5, 0.001) and λ ~ Gamma(2, rate)."""
    lift = math.log1p(lambda_rate * math.exp(log_noise))
    rate = VAGUE + lift
    return 2 * (log_noise - lift) - (NU_SHAPE + 2) * math.log(rate) + math.log(NU_SHAPE + 1 + rate)


@step
def _effects_prior(effects: Floats, first: int, stop: int, log_variance: float) -> float:
    squares = 0.0
    for m in range(first, stop):
        squares += effects[m] ** 2
    shape, scale = VAGUE + (stop - first) / 2, VAGUE + squares / 2
    return -shape * log_variance - scale * math.exp(-log_variance)


@step
def _residual_squares(data: Data, state: State) -> float:
    effects, squares = state.effects, 0.0
    for cell in range(len(state.logs)):
        mean = effects[1 + data.rows[cell]] + effects[1 + data.height + data.columns[cell]]
        squares += (state.logs[cell] - effects[0] - mean) ** 2
    return squares


@step
def _take_logs(data: Data, state: State) -> None:
    shift = data.least + math.exp(state.scales[GAP])
    for cell in range(len(state.logs)):
        state.logs[cell] = math.log(data.amounts[cell] + shift)


@step
def _locate(data: Data, gap: float) -> tuple[int, float]:
    """The node of the path before log(δ − c), and the share of the way to the next."""
    nodes = data.path_scales
    place = max((gap - nodes[0, GAP]) / (nodes[1, GAP] - nodes[0, GAP]), 0.0)
    node = min(int(place), len(nodes) - 2)
    return node, place - node


@step
def _on_path(path: Floats, place: tuple[int, float], m: int) -> float:
    node, share = place
    return path[node, m] + share * (path[node + 1, m] - path[node, m])


@step
def _copy(source: Floats, target: Floats) -> None:
    for m in range(len(source)):
        target[m] = source[m]


@kernel
def project(
    rng: Generator,
    rows: Floats,
    columns: Floats,
    noise: tuple[Floats, Floats],
    elapsed: Ints,
    cells: Floats,
    reserve: Floats,
) -> None:
    """Each future cell is row × column × exp N(0, σ²) − δ. `noise` holds σ and δ."""
    sds, shifts = noise
    for n in range(len(reserve)):
        total = 0.0
        for i in range(len(elapsed)):
            for j in range(elapsed[i], columns.shape[1]):
                median, amount = rows[n, i] * columns[n, j], 0.0
                if median > 0:
                    amount = median * math.exp(sds[n] * rng.standard_normal()) - shifts[n]
                cells[n, i, j] = amount
                total += amount
        reserve[n] = total
