"""Books whose payments stop short, as only their case reserves show."""

import numpy as np

from rjres import load_results
from rjres.models.dynamic.chain import Walker
from rjres.models.dynamic.indices import BEYOND, PAID
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.models.dynamic.support import fit
from tests.runs import rjres


def stopping_book(size, tail):
    """Monthly, with that share left after the last column. The trend would leave far more."""
    rng, (rows, columns) = np.random.default_rng(0), np.indices((size, size))
    shares = np.exp(-0.3 * np.arange(size) / 12) * rng.lognormal(0, 0.02, size)
    shares /= shares.sum()
    paid = 1e6 * shares * rng.lognormal(0, 0.1, rows.shape)
    cases = 1e6 * (1 - shares.cumsum() + tail) * rng.lognormal(0, 0.02, rows.shape).cumprod(axis=1)
    return SegmentData(
        *(
            Triangle.from_increments(np.where(rows + columns < size, v, np.nan), Calendar(1, 1, 1))
            for v in (paid, paid + np.diff(cases, prepend=0))
        )
    )


def test_chains_find_the_tail_that_a_start_from_the_payments_misses():
    fitted = fit(stopping_book(96, 0.004))
    posterior, (found,) = fitted.posterior, fitted.starts.states

    def tail(seed, near):
        rng = np.random.default_rng(seed)
        walker = Walker(rng, posterior.likelihood, posterior.prior(None), near)
        walker.burn_in(100)
        effects = posterior.effects(walker.run(50))
        return np.exp(effects.patterns[PAID, -1] + effects.singles[BEYOND]).mean()

    assert any(tail(seed, None) > 0.02 for seed in range(6))
    assert all(0.002 < tail(seed, found) < 0.008 for seed in range(3))
    assert not fitted.warnings


def test_two_tails_of_like_probability_are_flagged_and_do_not_converge(tmp_path):
    data, lines = stopping_book(48, 0.02), ["origin,development,paid,reported"]
    paid, reported = data.triangle.cumulative, data.reported.cumulative
    for i, j in np.argwhere(data.triangle.observed):
        lines.append(f"{2021 + i // 12}-{i % 12 + 1:02},{j + 1},{paid[i, j]},{reported[i, j]}")
    (tmp_path / "book.csv").write_text("\n".join(lines))
    (tmp_path / "spec.yaml").write_text("""
        model: dynamic
        output: out
        sampler: {chains: 2, draws: 400}
        tail: {extra_periods: 24}
        segments:
          - triangle: {path: book.csv, basis: cumulative, value: paid}
            reported: {value: reported}
    """)
    assert (
        "disagree on the tail"
        in rjres("run", tmp_path / "spec.yaml", "--workers", 1, status=3).stderr
    )
    (segment,) = load_results(tmp_path / "out").segments
    assert segment.diagnostics.quantities[0].rhat > 1.5
