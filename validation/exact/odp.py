"""The odp posterior with no Markov chain, and with none of the package's code.

The rows integrate out in closed form. For each k, the free columns and the curve's parameters
are drawn by adaptive importance sampling.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

CURVES = {
    # Prior means, lower and upper bounds of α and β, and the share at time t.
    "exponential": ((-1, 0.5), (-np.inf, 0), (np.inf, np.inf), lambda a, b, t: np.exp(a - b * t)),
    "power": ((1.5, 0.5), (1, 0), (np.inf, 1), lambda a, b, t: np.expm1(np.log(a) * b**t)),
    "inverse_power": ((0.5, 1.5), (0, 0), (np.inf, np.inf), lambda a, b, t: a / t**b),
    "weibull": ((1, 0.5), (0, 0), (np.inf, np.inf), lambda a, b, t: 1 / np.expm1(a * t**b)),
}
ALPHAS = {
    # The α that gives the share g at time t.
    "exponential": lambda g, b, t: np.log(g) + b * t,
    "power": lambda g, b, t: np.exp(np.log(1 + g) / b**t),
    "inverse_power": lambda g, b, t: g * t**b,
    "weibull": lambda g, b, t: np.log(1 + 1 / g) / t**b,
}


@dataclass
class Problem:
    values: np.ndarray
    """NaN where unobserved."""
    used: np.ndarray
    curve: str = "exponential"
    extra: int = 0
    per_year: int = 1
    row_cv: float = 0.1
    column_cv: float = 1.0
    curve_sd: float = 10.0
    dispersion: float | None = None
    ultimates: np.ndarray | None = None
    flip: bool = True


@dataclass
class Posterior:
    dispersion: float
    mean: float
    mean_error: float
    sd: float
    truncation: np.ndarray
    by_origin: np.ndarray
    log_evidence: float
    size: float
    """The effective number of importance draws."""


def chain_ladder(amounts, used):
    """By iterative proportional fitting."""
    rows, columns = amounts.sum(axis=1), np.ones(amounts.shape[1])
    for _ in range(2000):
        columns = amounts.sum(axis=0) / (rows @ used)
        rows = amounts.sum(axis=1) / (used @ columns)
    rows, columns = rows * columns.sum(), columns / columns.sum()
    cells = used & np.outer(rows > 0, columns > 0)
    means = np.outer(rows, columns)[cells]
    freedom = cells.sum() - np.count_nonzero(rows) - np.count_nonzero(columns) + 1
    return rows, columns, np.sum((amounts[cells] - means) ** 2 / means) / freedom


class Target:
    def __init__(self, problem):
        self.problem = problem
        amounts = np.where(problem.used, problem.values, 0)
        self.amounts = np.abs(amounts) if problem.flip else amounts
        self.m, self.c, dispersion = chain_ladder(self.amounts, problem.used)
        self.dispersion = problem.dispersion or dispersion
        if problem.ultimates is not None:
            self.m = np.where(np.isnan(problem.ultimates), self.m, problem.ultimates)
        self.live = np.append(self.c > 0, np.ones(problem.extra, dtype=bool))
        # With a tail, a column of zeros after the peak has its share wherever it is on the curve.
        self.late = (np.arange(len(self.live)) > self.c.argmax()) & (problem.extra > 0)
        self.negative = (self.amounts != amounts)[self.m > 0]

    def shares(self, k, x):
        """Every column's share, and the log prior density of the unbounded coordinates x."""
        problem, (centres, lows, highs, share) = self.problem, CURVES[self.problem.curve]
        years = np.arange(k, len(self.live)) / problem.per_year
        if highs[1] == 1:
            beta = special.expit(x[:, 1])
            log_prior = special.log_expit(x[:, 1]) + special.log_expit(-x[:, 1])
        else:
            beta, log_prior = np.exp(x[:, 1]), x[:, 1].copy()
        # The first coordinate is the log share in column k, which the data pin down.
        alpha, nearby = (
            ALPHAS[problem.curve](np.exp(x[:, 0] + 1j * step), beta, years[0])
            for step in (0, 1e-20)
        )
        alpha = alpha.real
        log_prior += np.log(np.abs(nearby.imag) / 1e-20)
        for value, centre, low, high in zip((alpha, beta), centres, lows, highs, strict=True):
            sd = problem.curve_sd
            mass = special.ndtr((high - centre) / sd) - special.ndtr((low - centre) / sd)
            log_prior -= ((value - centre) / sd) ** 2 / 2 + np.log(sd * mass)
        shares = np.zeros((len(x), len(self.live)))
        shares[:, k:] = share(alpha[:, None], beta[:, None], years) / problem.per_year
        free, v = np.flatnonzero(self.live[:k]), problem.column_cv**-2
        shares[:, free] = np.exp(x[:, 2:])
        scaled = shares[:, free] * v / self.c[free]
        priors = v * np.log(scaled) - scaled - special.gammaln(v)
        on_curve = self.late & (np.arange(len(self.live)) >= k)
        return shares * (self.live | on_curve), log_prior + priors.sum(axis=1)

    def rows(self, shares):
        """The shape and rate of each fitted row's gamma posterior."""
        s, fitted = self.problem.row_cv**-2, self.m > 0
        developed = shares[:, : len(self.c)] @ self.problem.used[fitted].T
        shape = s + self.amounts[fitted].sum(axis=1) / self.dispersion
        return shape, s / self.m[fitted] + developed / self.dispersion

    def log_density(self, k, x):
        with np.errstate(all="ignore"):
            shares, log_prior = self.shares(k, x)
            shape, rate = self.rows(shares)
            counts = self.amounts.sum(axis=0) / self.dispersion
            total = log_prior + special.xlogy(counts, shares[:, : len(self.c)]).sum(axis=1)
            total -= np.log(rate) @ shape
        return np.where(np.isfinite(total), total, -np.inf)

    def moments(self, k, x):
        """Each origin's mean reserve, and the total's variance, given the shares."""
        with np.errstate(over="ignore"):
            shares = self.shares(k, x)[0]
        shape, rate = self.rows(shares)
        counted = self.problem.used[self.m > 0].sum(axis=0) * (self.c > 0)
        chance = np.full(len(self.live), self.negative[:, k:].sum() / counted[k:].sum())
        chance[: len(counted)] = self.negative.sum(axis=0) / np.maximum(counted, 1)
        sign = 1 - 2 * chance
        future = np.pad(
            np.isnan(self.problem.values),
            ((0, 0), (0, self.problem.extra)),
            "constant",
            constant_values=True,
        )
        future = future[self.m > 0].T
        mean, variance = shape / rate, shape / rate**2
        net = (shares * sign) @ future
        spread = variance * net**2 + self.dispersion * mean * (shares @ future)
        spread += (variance + mean**2) * ((shares**2 * (1 - sign**2)) @ future)
        return mean * net, spread.sum(axis=1)


def _weighted_draws(target, k, draws, rng):
    first = target.c[k:][target.c[k:] > 0][0] * target.problem.per_year
    start = np.concatenate([[np.log(first), -0.5], np.log(target.c[:k][target.live[:k]])])
    if target.log_density(k, start[None])[0] < -1e20:
        start[1] = 2.0  # A steep power curve needs a vast α to reach a late column.
    centre = optimize.minimize(lambda x: min(-target.log_density(k, x[None])[0], 1e30), start).x
    steps = 1e-4 * np.eye(len(centre))

    def corners(sign, other):
        points = centre + sign * steps[:, None] + other * steps[None]
        return target.log_density(k, points.reshape(-1, len(centre))).reshape(steps.shape)

    curvature = (corners(1, -1) + corners(-1, 1) - corners(1, 1) - corners(-1, -1)) / 4e-8
    values, vectors = np.linalg.eigh(curvature)
    shape = (vectors / np.maximum(values, 0.2)) @ vectors.T
    for size in (3000, 3000, 3000, 3000, draws):
        proposal = stats.multivariate_t(centre, 1.3 * shape, df=3)
        x = proposal.rvs(size, random_state=rng)
        log_weights = target.log_density(k, x) - proposal.logpdf(x) - np.log(size)
        weights = special.softmax(log_weights)
        centre = weights @ x
        shape = 0.7 * ((x - centre).T * weights) @ (x - centre) + 0.3 * shape
    kept = weights > 1e-12
    return x[kept], log_weights[kept]


def exact_posterior(problem, draws=30_000):
    target, rng = Target(problem), np.random.default_rng(0)
    ks, log_weights, means, variances = [], [], [], []
    for k in range(1, np.flatnonzero(target.c)[-1] + 1):
        x, logs = _weighted_draws(target, k, draws, rng)
        for found, part in zip(
            (ks, log_weights, means, variances),
            (np.full(len(x), k), logs, *target.moments(k, x)),
            strict=True,
        ):
            found.append(part)
    ks, log_weights, means, variances = map(np.concatenate, (ks, log_weights, means, variances))
    weights, totals = special.softmax(log_weights), means.sum(axis=1)
    mean = weights @ totals
    by_origin = np.zeros(len(target.m))
    by_origin[target.m > 0] = weights @ means
    return Posterior(
        dispersion=target.dispersion,
        mean=mean,
        mean_error=np.linalg.norm(weights * (totals - mean)),
        sd=np.sqrt(weights @ (variances + (totals - mean) ** 2)),
        truncation=np.bincount(ks, weights),
        by_origin=by_origin,
        log_evidence=special.logsumexp(log_weights),
        size=1 / (weights @ weights),
    )
