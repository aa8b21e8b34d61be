"""The tail curves. To add one, define it here and put it at the end of `CURVES`.

Time t is in years from the first column, and a curve gives the share paid per year. Each is a
straight line under a link: share = link(level − slope × clock(t)), with slope > 0 exactly where
the curve falls. The samplers work in (level, slope), where the posterior is near Gaussian.

Importing this module loads no compiler. `curves` compiles `share`, `natural` and `working` into
the kernels, so those use only arithmetic, `math` and NumPy's scalar functions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rjres.arrays import Floats

Numbers = Any
"""A float, or an array of them."""

_POSITIVE, _ANY = (0.0, math.inf), (-math.inf, math.inf)


@dataclass(frozen=True)
class TailCurve:
    """Everything that the models know of one curve."""

    name: str
    """Its value of `tail.curve`."""
    clock: Callable[[Floats], Floats]
    """From years to the curve's own time. The first column is never on a curve, and gets 0."""
    share: Callable[[float], tuple[float, float]]
    """The link: the share per year, and its logarithm, at level − slope × clock."""
    natural: Callable[[Numbers, Numbers], tuple[Numbers, Numbers, Numbers]]
    """From level and slope to α, β and log |∂(α, β) / ∂(level, slope)|."""
    working: Callable[[Numbers, Numbers], tuple[Numbers, Numbers]]
    """From α and β, inside the region, to level and slope."""
    centre: tuple[float, float]
    """The prior means of α and β in `odp`: Gremillet, Vilar Zanón and Miehé, section 4.1."""
    region: tuple[tuple[float, float], tuple[float, float]]
    """The ranges of α and β where the curve is positive and falling."""


def _years(years: Floats) -> Floats:
    return years.copy()


def _log_years(years: Floats) -> Floats:
    return np.log(np.where(years > 0, years, 1.0))


def _log_link(line: float) -> tuple[float, float]:
    return math.exp(line), line


def _power_link(line: float) -> tuple[float, float]:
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


def _weibull_link(line: float) -> tuple[float, float]:
    y = math.exp(-line)
    if y > 700:  # e^y would overflow
        return 0.0, -y
    value = 1 / (math.exp(y) - 1 if y > 0.25 else math.expm1(y))
    return value, math.log(value)


# exp(α − βt)
EXPONENTIAL = TailCurve(
    name="exponential",
    clock=_years,
    share=_log_link,
    natural=lambda level, slope: (level, slope, 0.0),
    working=lambda alpha, beta: (alpha, beta),
    centre=(-1.0, 0.5),
    region=(_ANY, _POSITIVE),
)

# α^(β^t) − 1
POWER = TailCurve(
    name="power",
    clock=_years,
    share=_power_link,
    natural=lambda level, slope: (
        np.exp(np.exp(level)),
        np.exp(-slope),
        np.exp(level) + level - slope,
    ),
    working=lambda alpha, beta: (np.log(np.log(alpha)), -np.log(beta)),
    centre=(1.5, 0.5),
    region=((1.0, math.inf), (0.0, 1.0)),
)

# α / t^β
INVERSE_POWER = TailCurve(
    name="inverse_power",
    clock=_log_years,
    share=_log_link,
    natural=lambda level, slope: (np.exp(level), slope, level),
    working=lambda alpha, beta: (np.log(alpha), beta),
    centre=(0.5, 1.5),
    region=(_POSITIVE, _POSITIVE),
)

# 1 / (exp(αt^β) − 1)
WEIBULL = TailCurve(
    name="weibull",
    clock=_log_years,
    share=_weibull_link,
    natural=lambda level, slope: (np.exp(-level), slope, -level),
    working=lambda alpha, beta: (-np.log(alpha), beta),
    centre=(1.0, 0.5),
    region=(_POSITIVE, _POSITIVE),
)

CURVES = (EXPONENTIAL, POWER, INVERSE_POWER, WEIBULL)
"""Chain dumps name a curve by its place here, so the order is fixed."""

NAMES = tuple(curve.name for curve in CURVES)
