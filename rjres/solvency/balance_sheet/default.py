"""Reinsurers' default: in the recoverable (Article 61), and in the capital (Articles 192-201)."""

from collections.abc import Mapping

import numpy as np

from rjres.adjustments.premium_keys import CreditKeys
from rjres.arrays import Floats
from rjres.solvency.discounting import Schedule

_PROBABILITIES = (0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042)
"""Article 199(2), by credit quality step."""
_LOST = 0.5
"""The share of an exposure that a default loses."""


def default_probability(keys: CreditKeys | None) -> float | None:
    """Within a year. None if the segment's `reinsurance` does not say."""
    if keys is None:
        return None
    step = keys.credit_quality
    return keys.default_probability if step is None else _PROBABILITIES[step]


def default_adjustment(probability: float, ceded: Floats, schedule: Schedule) -> float:
    """What comes off the value of the `ceded` amounts, by the periods of `schedule`."""
    return adjustment_of(probability, float(ceded @ schedule.factors), schedule.rate_risk(ceded))


def adjustment_of(probability: float, recoverable: float, rate_risk: float) -> float:
    """`rate_risk` is the recoverable times its modified duration. A debt has no adjustment."""
    if recoverable <= 0:
        return 0.0
    return max(_LOST * probability / (1 - probability) * rate_risk, 0.0)


def default_capital(exposures: Mapping[float, Floats]) -> Floats:
    """For type 1 exposures, with one reinsurer at each probability of default.

    An exposure is the recoverable plus half of the capital that the treaties save, by year.
    """
    p = np.array(list(exposures))
    losses = _LOST * np.maximum(np.array(list(exposures.values())), 0)
    spread = p * (1 - p)
    between = np.outer(spread, spread) / (1.25 * np.add.outer(p, p) - np.outer(p, p))
    within = np.diag(1.5 * spread / (2.5 - p))
    sd = np.sqrt((losses * ((between + within) @ losses)).sum(axis=0))
    total = losses.sum(axis=0)
    return np.select([sd <= 0.07 * total, sd <= 0.2 * total], [3 * sd, 5 * sd], total)
