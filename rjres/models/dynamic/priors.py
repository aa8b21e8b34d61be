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


# One cell's distribution, for payments and for case reserves alike.
DISPERSION = Scale(0.005, 2.5, 1e-7, 1.0)
"""It spans books of a few claims and of millions."""
CELL_CV = Scale(0.08, 1.0, 0.0025, 1.0)
NIL_SIZE = Scale(0.3, 1.2, 0.02, 10.0)
RECOVERY_ODDS = Scale(0.3, 1.5, 0.003, 30.0)
CASE_RECOVERY_ODDS = Scale(0.03, 1.5, 0.0003, 30.0)
"""A negative case reserve is rarer than a negative payment."""
RECOVERY_REACH = Scale(1.0, 1.5, 0.01, 1000.0)
RECOVERY_SIZE = Scale(0.5, 0.7, 0.05, 4.0)

# The origins' levels.
OVERALL_SD = 2.0
"""Of the log of the mean level, about a rough fit."""
LEVEL_SD = Scale(0.06, 0.7, 0.01, 1.0)
LEVEL_SD_WITHOUT_PREMIUM = Scale(0.15, 0.7, 0.01, 1.0)
GROWTH_SD = 0.1
"""The yearly trend in the levels, where no premium accounts for it."""
ELASTICITY_SD = 0.2
"""Claims go as premium to a power near 1: part of a change in premium is one of rates."""
UNPRICED_SD = 1.0
"""How far an origin with no usable premium may lie from its rough size."""
A_PRIORI_LOG_SD = 0.3
"""How far the spread about the a priori ultimates may be from `priors.row_cv`."""

# What drifts.
SPEED_SD = Scale(0.05, 0.6, 0.01, 0.25)
SPEED_TREND_SD = 0.02
"""Centred on zero: settlement is as likely to slow down as to speed up."""
CALENDAR_SD = Scale(0.2, 0.5, 0.02, 0.35)
CALENDAR_POWER, CALENDAR_NOISE_RANGE = 0.35, (0.05, 3.0)
"""A noisy book changes more easily. The median of CALENDAR_SD is multiplied by this power of the
book's rough dispersion over the median of DISPERSION, with that ratio held in this range."""

# The pattern and its tail.
PATTERN_SD = Scale(0.8, 0.5, 0.2, 5.0)
DURATION = Scale(1.3, 0.65, 0.08, 20.0)
"""The same for every curve. Its upper end keeps a barely decaying one from setting the mean."""
CREDIBILITY, BENCHMARK_SD, LEAST_BENCHMARK_SD = 0.5, 0.3, 0.02
"""A benchmark's log ratios have the sd BENCHMARK_SD × √(1 / credibility − 1), or the least."""

# Case reserves.
STRENGTH_SD = Scale(0.08, 0.6, 0.01, 0.5)
LAST_ADEQUACY_SD = 0.4
"""At the last column, case reserves are about what remains to be paid, with this log sd."""
ADEQUACY_SD = Scale(0.5, 0.5, 0.1, 5.0)
LATE_ADEQUACY_DRIFT = 0.1
"""The weight of log age in the clock of the adequacy's walk, which keeps it moving at any age."""
SLACK, SLACK_SD = 0.8, 0.9
"""The odds against following the opening case reserve are about SLACK / age, with this log sd."""
RELEASE, RELEASE_SD = 0.3, 0.4
"""How much a payment above its expected size lowers the closing case reserve."""
CASE_LEAD = 2.0
"""The years by which a case reserve comes before its payments, as far as speed goes."""
