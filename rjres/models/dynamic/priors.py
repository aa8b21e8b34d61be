"""The priors. Time is in years and amounts are in average yearly ultimates, so that they mean
the same at any grain and in any currency. docs/method/dynamic.md gives each reason.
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
"""At the middle knot. It spans books of a few claims and of millions."""
DISPERSION_DRIFT, DISPERSION_SD = 0.5, 1.0
"""log φ walks along log age with this drift and sd, as later claims are mostly larger."""
EARLIEST_KNOT = 0.25
"""The age of the first knot is at least this, so that a monthly book's knots are not all early."""
CELL_CV = Scale(0.08, 1.0, 0.0025, 1.0)
NIL_SIZE = Scale(0.3, 1.2, 0.02, 10.0)
RECOVERY_ODDS = Scale(0.3, 1.5, 0.003, 300.0)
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
SPEED_SD = Scale(0.025, 0.9, 0.002, 0.12)
SPEED_TREND = 1.0
"""The sd of the yearly trend in speed, over SPEED_SD. Settlement may slow down or speed up."""
CALENDAR_SD = Scale(0.125, 0.45, 0.01, 0.35)
CALENDAR_SD_PAID_ALONE = Scale(0.17, 0.45, 0.01, 0.35)
"""Without case reserves, the calendar also stands for the changes that they would have shown."""
CALENDAR_POWER, CALENDAR_NOISE_RANGE = 0.6, (0.05, 4.0)
"""A noisy book changes more easily. The median of CALENDAR_SD is multiplied by this power of the
book's rough dispersion over the median of DISPERSION, with that ratio held in this range."""

# The pattern and its tail.
PATTERN_SD = Scale(1.2, 0.5, 0.2, 5.0)
DURATION, DURATION_DEGREES = Scale(0.9, 0.4, 0.08, 20.0), 6
"""The same for every curve. Its log is Student's t, so that a book can show a far longer tail. Its
upper end keeps a barely decaying one from setting the mean."""
USUAL_DELAY = 2.2
"""The duration's median grows in proportion to a mean delay to payment of more than this."""
CREDIBILITY, BENCHMARK_SD, LEAST_BENCHMARK_SD = 0.5, 0.3, 0.02
"""A benchmark's log ratios have the sd BENCHMARK_SD × √(1 / credibility − 1), or the least."""

# Case reserves.
STRENGTH_SD = Scale(0.07, 0.6, 0.01, 0.5)
STRENGTH_TREND = 0.5
"""The sd of the yearly trend in strength, over STRENGTH_SD."""
LAST_ADEQUACY, LAST_ADEQUACY_SD = -0.2, 0.4
"""The log of case reserves over what remains to be paid, at the last column. Some claims are still
unreported there, and some are reopened."""
ADEQUACY_SD = Scale(0.5, 0.5, 0.1, 5.0)
LATE_ADEQUACY_DRIFT = 0.1
"""The weight of log age in the clock of the adequacy's walk, which keeps it moving at any age."""
SLACK, SLACK_SD = 0.4, 0.9
"""The odds against following the opening case reserve are about SLACK / age, with this log sd."""
EARLY_SLACK, EARLY_SLACK_SD, EARLY_YEARS = 2.0, 1.5, 0.4
"""Further odds in the first column, with their log sd, and the time in which they fall by a factor
of e. Early payments are mostly on claims that were not yet reported, or were quickly settled."""
RELEASE, RELEASE_SD = 0.5, 0.4
"""How much a payment above its expected size lowers the closing case reserve."""
CASE_LEAD = 2.0
"""The years by which a case reserve comes before its payments, as far as speed goes."""
