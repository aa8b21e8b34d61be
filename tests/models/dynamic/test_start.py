"""A book whose payments stop short, as only its case reserves show."""

import numpy as np

from rjres.models.dynamic.chain import Walker
from rjres.models.dynamic.indices import BEYOND, PAID
from rjres.models.dynamic.start import tuned_walker
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.models.dynamic.support import fit

SIZE, TAIL = 96, 0.004


def stopping_book():
    """Monthly. The trend of its payments would leave a tenth after the last column."""
    rng, (rows, columns) = np.random.default_rng(0), np.indices((SIZE, SIZE))
    shares = np.exp(-0.3 * np.arange(SIZE) / 12) * rng.lognormal(0, 0.02, SIZE)
    shares /= shares.sum()
    paid = 1e6 * shares * rng.lognormal(0, 0.1, rows.shape)
    cases = 1e6 * (1 - shares.cumsum() + TAIL) * rng.lognormal(0, 0.02, rows.shape).cumprod(axis=1)
    return SegmentData(
        *(
            Triangle.from_increments(np.where(rows + columns < SIZE, v, np.nan), Calendar(1, 1, 1))
            for v in (paid, paid + np.diff(cases, prepend=0))
        )
    )


def test_chains_find_the_tail_that_a_start_from_the_payments_misses():
    posterior = fit(stopping_book()).posterior

    def tail(walker):
        effects = posterior.effects(walker.run(50))
        return np.exp(effects.patterns[PAID, -1] + effects.singles[BEYOND]).mean()

    plain, tuned = [], []
    for seed in range(4):
        walker = Walker(np.random.default_rng(seed), posterior.likelihood, posterior.prior(None))
        walker.burn_in(100)
        plain.append(tail(walker))
        tuned.append(tail(tuned_walker(np.random.default_rng(seed), posterior, None, 100)))
    assert max(plain) > 5 * TAIL
    assert all(TAIL / 2 < each < 2 * TAIL for each in tuned)
