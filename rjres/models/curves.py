"""The tail curves. A new one is written here, and named in `settings.Curve`.

Time t is in years from the first column, and a curve gives the share paid per year. Each is a
straight line under a link: share = link(level − slope × clock(t)), with slope > 0 exactly where
the curve falls. The samplers work in (level, slope), where the posterior is near Gaussian.

| curve         | share              | level     | slope  | clock |
|---------------|--------------------|-----------|--------|-------|
| exponential   | exp(α − βt)        | α         | β      | t     |
| power         | α^(β^t) − 1        | log log α | −log β | t     |
| inverse_power | α / t^β            | log α     | β      | log t |
| weibull       | 1 / (exp(αt^β) − 1) | −log α    | β      | log t |
"""

import math
from typing import get_args

import numpy as np

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, kernel, step
from rjres.models.settings import Curve

NAMES: tuple[str, ...] = get_args(Curve)
EXPONENTIAL, POWER, INVERSE_POWER, WEIBULL = range(4)

CENTRES = ((-1.0, 0.5), (1.5, 0.5), (0.5, 1.5), (1.0, 0.5))
"""The prior means of α and β: Gremillet, Vilar Zanón and Miehé, section 4.1."""
REGIONS = (
    ((-math.inf, math.inf), (0.0, math.inf)),
    ((1.0, math.inf), (0.0, 1.0)),
    ((0.0, math.inf), (0.0, math.inf)),
    ((0.0, math.inf), (0.0, math.inf)),
)
"""The ranges of α and β where the curve is positive and falling."""


def clock(curve: int, years: Floats) -> Floats:
    """The curve's own time. The first column is never on a curve, and gets 0."""
    if curve in (INVERSE_POWER, WEIBULL):
        return np.log(np.where(years > 0, years, 1.0))
    return years.copy()


@inlined
def share(curve: int, line: float) -> tuple[float, float]:
    """The share per year, and its logarithm, at `line` = level − slope × clock."""
    if curve == POWER:
        y = math.exp(line)
        if y < 0.25:
            # Series for (e^y − 1) / y and its logarithm: exact to 1e-15, and much faster.
            z = y * y
            log_ratio = y / 2 + z * (
                1 / 24 + z * (-1 / 2880 + z * (1 / 181440 + z * (-1 / 9676800 + z / 479001600)))
            )
            return math.exp(line + log_ratio), line + log_ratio
        value = math.exp(y) - 1
        return value, math.log(value)
    if curve == WEIBULL:
        y = math.exp(-line)
        if y > 700:
            return 0.0, -y
        value = 1 / (math.exp(y) - 1 if y > 0.25 else math.expm1(y))
        return value, math.log(value)
    return math.exp(line), line


@inlined
def natural(curve: int, level: float, slope: float) -> tuple[float, float, float]:
    """α, β, and the logarithm of the Jacobian |∂(α, β) / ∂(level, slope)|."""
    if curve == POWER:
        log_alpha = math.exp(level)
        return math.exp(log_alpha), math.exp(-slope), log_alpha + level - slope
    if curve == INVERSE_POWER:
        return math.exp(level), slope, level
    if curve == WEIBULL:
        return math.exp(-level), slope, -level
    return level, slope, 0.0


@step
def working(curve: int, alpha: float, beta: float) -> tuple[float, float]:
    """Level and slope: the inverse of `natural`, for α and β inside the curve's region."""
    if curve == POWER:
        return math.log(math.log(alpha)), -math.log(beta)
    if curve == INVERSE_POWER:
        return math.log(alpha), beta
    if curve == WEIBULL:
        return -math.log(alpha), beta
    return alpha, beta


def shares(curve: int, lines: Floats) -> Floats:
    """`share` over an array: the shares and their logarithms, stacked on a new first axis."""
    out = np.empty((2, lines.size))
    _fill_shares(curve, np.ascontiguousarray(lines).ravel(), out)
    return out.reshape(2, *lines.shape)


@kernel
def _fill_shares(curve: int, lines: Floats, out: Floats) -> None:
    for n in range(len(lines)):
        out[0, n], out[1, n] = share(curve, lines[n])


def elasticity(curve: int, lines: Floats) -> Floats:
    """The derivative of the share's logarithm along the line."""
    lines = np.clip(lines, -5, 5)
    return (shares(curve, lines + 1e-4)[1] - shares(curve, lines - 1e-4)[1]) / 2e-4


@kernel
def parameters(curve: int, level: float, slope: float) -> tuple[float, float]:
    """α and β, for Python."""
    return natural(curve, level, slope)[:2]


def log_prior_constant(curve: int, sd: float) -> float:
    """What makes exp(−((α − a)² + (β − b)²) / 2sd²) a density on the curve's region."""
    constant = -math.log(2 * math.pi * sd**2)
    for centre, bounds in zip(CENTRES[curve], REGIONS[curve], strict=True):
        low, high = (math.erf((bound - centre) / (sd * math.sqrt(2))) for bound in bounds)
        constant -= math.log((high - low) / 2)
    return constant
