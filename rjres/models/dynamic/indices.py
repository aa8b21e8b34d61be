"""The places of things in the sampler's arrays."""

import numpy as np

PAID, CASE = range(2)
"""The two measures: a period's payments, and the case reserves at its end."""

LEVEL, SPEED, CALENDAR, PATTERN, STRENGTH, ADEQUACY, SINGLES = range(7)
"""The kinds of effect: two by origin, then by diagonal and by column for each measure."""
KINDS = SINGLES + 1
PAID_SLACK, CASE_SLACK, EARLY_PAID_SLACK, EARLY_CASE_SLACK = range(4)
RELEASE, BEYOND, BENCHMARKED = range(4, 7)
"""The effects of kind SINGLES. The last two are logs of what the curve pays past the last column,
in all and within the benchmark's ages, over the last column's share."""

DISPERSION, CELL_CV, NIL_SIZE, RECOVERY_ODDS, RECOVERY_REACH, RECOVERY_SIZE = range(6)
"""The scales that shape one cell's distribution. Those of case reserves follow those of paid."""
FIRST_STEP, STEPS = RECOVERY_SIZE + 1, 4
"""DISPERSION is φ at the middle knot. These scales are its factors from there outward: to the knot
before and the knot after, and then on to the first and the last."""
KNOT_RAMPS = np.array([[1, 1, 0, 0, 0], [0, 0, 0, 1, 1], [1, 0, 0, 0, 0], [0, 0, 0, 0, 1]], float)
"""Steps × knots, from the first: the steps that lead to each."""
NOISE_SCALES = FIRST_STEP + STEPS
FIRST_GROUP, SCALES = 2 * NOISE_SCALES, 2 * NOISE_SCALES + 7
LEVEL_SD, SPEED_SD, CALENDAR_SD, PATTERN_SD, STRENGTH_SD, ADEQUACY_SD, A_PRIORI_SD = range(
    FIRST_GROUP, SCALES
)
"""The scales that are the standard deviations of groups of coefficients."""
FIXED = -1
"""The group of a coefficient whose standard deviation is known."""
