"""Random variates and the acceptance test, for kernels."""

import math

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step

_HEAVY = 0.04
"""The share of Student's t in `heavy_normal`: enough to reach a long tail, at little cost."""


@inlined
def accept(rng: Generator, log_ratio: float) -> bool:
    """The Metropolis-Hastings test. A NaN ratio is rejected."""
    return log_ratio >= 0 or rng.standard_exponential() > -log_ratio


@inlined
def heavy_normal(rng: Generator) -> float:
    """Mostly a standard normal, and at times Student's t on two degrees of freedom."""
    u = rng.random()
    if u >= _HEAVY:
        return rng.standard_normal()
    u /= _HEAVY
    return (2 * u - 1) / math.sqrt(2 * u * (1 - u))


@inlined
def heavy_normal_density(z: float) -> float:
    """The density of `heavy_normal`."""
    base = 2 + z * z
    normal = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    return (1 - _HEAVY) * normal + _HEAVY / (base * math.sqrt(base))


def gamma_scale(shape: Floats) -> Floats:
    """The constant that `gamma` takes with each shape, worked out once for many draws."""
    return 1 / np.sqrt(9 * np.maximum(shape, 2) - 3)


@inlined
def gamma(rng: Generator, shape: float, scale: float, budget: float) -> tuple[float, float]:
    """A standard gamma variate, by Marsaglia and Tsang (2000), and what is left of the budget.

    Their method accepts a cubed normal with probability e^−h, where h is tiny for a large shape.
    So one exponential `budget` serves many draws in place of a uniform each: every draw spends a
    cheap upper bound on h, and only the draw that exhausts it computes h. Start with a budget
    of `rng.standard_exponential()`.
    """
    if shape < 2:
        return rng.standard_gamma(shape), budget
    d = shape - 1 / 3
    while True:
        y = scale * rng.standard_normal()
        bound = 1.5 * d * (y * y) ** 2
        if y > -0.5 and budget > bound:
            return d * (1 + y) ** 3, budget - bound
        accepted = y > -1 and budget > -3 * d * (math.log1p(y) - y + y * y / 2 - y**3 / 3)
        budget = rng.standard_exponential()
        if accepted:
            return d * (1 + y) ** 3, budget


@step
def poisson(rng: Generator, mean: float) -> float:
    """A Poisson count. Numba's own allocates a list in its inner loop."""
    if mean < 24:
        return _poisson_by_inversion(rng, mean)
    if mean < 1e10:
        return _poisson_by_rejection(rng, mean)
    # Here the rejection test would lose more to rounding than the normal does to skewness.
    return np.rint(mean + math.sqrt(mean) * rng.standard_normal())


@step
def _poisson_by_inversion(rng: Generator, mean: float) -> float:
    if mean <= 0:
        return 0.0
    u, mass, count = rng.random(), math.exp(-mean), 0.0
    while u > mass > 0:
        u -= mass
        count += 1
        mass *= mean / count
    return count


@step
def _poisson_by_rejection(rng: Generator, mean: float) -> float:
    """Hörmann's transformed rejection with squeeze (PTRS, 1993), for a mean of 10 or more."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u = rng.random() - 0.5
        v = rng.random()
        edge = 0.5 - abs(u)
        count = np.floor((2 * a / edge + b) * u + mean + 0.43)
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return count
        if count >= 0 and (edge >= 0.013 or v <= edge):
            hat = math.log(v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b))
            if hat <= count * math.log(mean) - mean - math.lgamma(count + 1):
                return count


@inlined
def binomial(rng: Generator, trials: float, chance: float) -> float:
    """A binomial count. It does no set-up that a single draw would not repay."""
    if trials == 0 or chance <= 0:
        return 0.0
    if chance >= 1:
        return trials
    rarer = min(chance, 1 - chance)
    if trials * rarer < 24:
        count = _binomial_by_inversion(rng, trials, rarer)
    else:
        count = _binomial_by_rejection(rng, trials, rarer)
    return count if chance <= 0.5 else trials - count


@inlined
def _binomial_by_inversion(rng: Generator, trials: float, chance: float) -> float:
    u = rng.random()
    if u < 1 - trials * chance:  # a lower bound on P(0), which spares a sparse cell the power
        return 0.0
    odds = chance / (1 - chance)
    mass = math.exp(trials * math.log1p(-chance))
    count = 0.0
    while u > mass and mass > 0 and count < trials:
        u -= mass
        mass *= odds * (trials - count) / (count + 1)
        count += 1
    return count


@step
def _binomial_by_rejection(rng: Generator, trials: float, chance: float) -> float:
    """Hörmann's transformed rejection with squeeze (BTRS, 1993), for a mean of 10 or more."""
    sd = math.sqrt(trials * chance * (1 - chance))
    b = 1.15 + 2.53 * sd
    a = -0.0873 + 0.0248 * b + 0.01 * chance
    while True:
        u = rng.random() - 0.5
        v = rng.random()
        edge = 0.5 - abs(u)
        point = (2 * a / edge + b) * u + trials * chance + 0.5
        if not 0 <= point < trials + 1:
            continue
        count = float(math.floor(point))
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return count
        mode = float(math.floor((trials + 1) * chance))
        hat = math.log(v * (2.83 + 5.1 / b) * sd / (a / (edge * edge) + b))
        if hat <= (
            (count - mode) * math.log(chance / (1 - chance))
            + _log_factorial_ratio(mode, count)
            + _log_factorial_ratio(trials - mode, trials - count)
        ):
            return count


@step
def _log_factorial_ratio(m: float, n: float) -> float:
    """log(m! / n!), by Stirling's series where two large log-gammas would cancel."""
    if min(m, n) < 15:
        return math.lgamma(m + 1) - math.lgamma(n + 1)
    series = (1 / m - 1 / n) / 12 - (1 / m**3 - 1 / n**3) / 360
    return (m - n) * (math.log(m) - 1) + (n + 0.5) * math.log1p((m - n) / n) + series
