"""The priors. Time is in years and amounts are in average yearly ultimates, so that they mean
the same at any grain and in any currency. docs/dynamic.md gives the reason for each.
"""

from typing import NamedTuple


class Scale(NamedTuple):
    """A log-normal prior for a positive quantity, cut off at both ends."""

    median: float
    log_sd: float
    lowest: float
    highest: float


DISPERSION, CELL_CV, NIL_SIZE, RECOVERY_ODDS, RECOVERY_REACH, RECOVERY_SIZE = range(6)
"""The scales that shape one cell's distribution."""
NOISE_SCALES = 6
LEVEL_SD, SPEED_SD, CALENDAR_SD, PATTERN_SD, DECAY_SD = range(NOISE_SCALES, 11)
"""The scales that are the standard deviations of groups of coefficients."""
FIXED = -1
"""The group of a coefficient whose standard deviation is known."""

SCALES = {
    DISPERSION: Scale(0.005, 2.5, 1e-7, 1.0),
    CELL_CV: Scale(0.05, 1.0, 0.0025, 1.0),
    NIL_SIZE: Scale(0.3, 1.2, 0.02, 10.0),
    RECOVERY_ODDS: Scale(0.3, 1.5, 0.003, 30.0),
    RECOVERY_REACH: Scale(1.0, 1.5, 0.01, 1000.0),
    RECOVERY_SIZE: Scale(0.5, 0.7, 0.05, 4.0),
    LEVEL_SD: Scale(0.08, 0.7, 0.01, 1.0),
    SPEED_SD: Scale(0.05, 0.5, 0.01, 0.2),
    CALENDAR_SD: Scale(0.08, 0.4, 0.02, 0.25),
    PATTERN_SD: Scale(0.8, 0.5, 0.2, 5.0),
    DECAY_SD: Scale(0.25, 0.8, 0.05, 5.0),
}
LEVEL_SD_WITHOUT_PREMIUM = Scale(0.15, 0.7, 0.01, 1.0)

OVERALL_MEAN, OVERALL_SD = -1.0, 3.0
"""The log of the curve's height at time 0."""
USUAL_DECAY, SLOWEST_DECAY = 0.5, 0.05
"""The centre and the floor of β, the curve's rate of decay a year."""
SPEED_TREND_SD = 0.015
"""Centred on zero: settlement is as likely to slow down as to speed up."""
GROWTH_SD = 0.1
"""The yearly trend in the origins' levels, where no premium accounts for it."""
UNPRICED_SD = 1.0
"""How far an origin with no premium may lie from what its neighbours' premium suggests."""
SHOCK_VARIANCE, MOST_SHOCK_DISPERSION = 0.01, 0.1
"""One shock hits every future payment, for changes of which the triangle shows no trace. Its log
has this variance plus φ, up to this limit, as a small and noisy book changes more easily."""
RECOVERY_VARIANCE = 0.3
"""What a recovery has in squared coefficient of variation beyond a payment."""
