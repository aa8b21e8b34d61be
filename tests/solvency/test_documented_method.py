"""The page on Solvency II, followed with none of the package's code, gives its figures."""

import re

import numpy as np
import pytest

from rjres.solvency.lines import SEGMENT_OF_LINE, credibility
from rjres.solvency.one_year import one_year_losses
from rjres.triangle import Calendar
from tests.solvency.simulated import flat_triangle, totals_of
from tests.support import ROOT

PAGE = (ROOT / "docs/method/solvency.md").read_text(encoding="utf-8")


def fit(terms, target):
    """The fitted values less their mean, each term's importance, and the independent terms."""
    varies = np.ptp(terms, axis=0) > 0
    scores = (terms - terms.mean(axis=0))[:, varies] / terms.std(axis=0)[varies]
    slopes, _, rank, _ = np.linalg.lstsq(scores, target - target.mean(), rcond=1e-6)
    importance = np.zeros(terms.shape[1])
    importance[varies] = np.abs(slopes)
    return scores @ slopes, importance, rank


def documented_loss(x, payments, weights, m, u):
    def steadied(later):
        return later if u is None else later - np.polyfit(u, later, 1)[0] * u

    n, later = len(x), steadied(payments[:, m:] @ weights[m:])
    q1, q16, q84, q99 = np.quantile(
        x[:: max(n // 4000, 1)], [0.01, 0.16, 0.84, 0.99], axis=0, method="nearest"
    )
    c = np.where(q1 == q99, x, np.clip(x, q1, q99))
    signed = (q1 < 0) & (q99 > 0)
    straight = np.c_[c, np.abs(c[:, signed])]

    t, by_term, _ = fit(straight, steadied(payments[:, m:].sum(axis=1)))
    importance = by_term[: x.shape[1]]
    importance[signed] += by_term[x.shape[1] :]
    chosen = np.argsort(-importance)[: min(24, int((n / 50 - straight.shape[1]) / 4))]
    curved = [term[:, chosen] for term in (np.clip(x, q16, q84), c**2, x - c, c * t[:, None])]

    fitted, _, p = fit(np.column_stack([straight, *curved, t**2, t**3]), later)
    loss = (payments[:, :m] - payments[:, :m].mean(axis=0)) @ weights[:m] + fitted
    s2 = ((later - later.mean() - fitted) ** 2).sum() / (n - p - 1)
    return loss * np.sqrt(1 - p * s2 / ((n - 1) * loss.var(ddof=1)))


@pytest.mark.parametrize(
    ("size", "months", "draws", "unforeseen"),
    [(8, 12, 9000, False), (8, 12, 1500, False), (16, 3, 9000, False), (16, 3, 9000, True)],
    ids=["annual", "few draws", "quarterly", "with unforeseen noise"],
)
def test_the_regression_as_written_gives_each_draw_s_loss(size, months, draws, unforeseen):
    rng, m = np.random.default_rng(0), 12 // months
    triangle = flat_triangle(size, Calendar(months, months, months))
    cells = rng.gamma(2, 1, (draws, size, size)) * rng.gamma(4, 1, (draws, size, 1))
    cells *= triangle.future()
    cells[:, 2] *= np.where(rng.random((draws, size)) < 0.3, -1, 1)  # recoveries
    cells[:, 1] *= rng.random((draws, 1)) < 0.005  # a rare payment
    period = triangle.future().cumsum(axis=1)
    u = rng.normal(0, 50, draws) if unforeseen else None
    cells[:, -1, -1] += 0 if u is None else 0.8 * u
    payments = np.column_stack([cells[:, period == k].sum(axis=1) for k in range(1, size)])
    soon = cells * (period <= m)
    x = soon.sum(axis=2)
    if m > 1:
        x = np.c_[x, soon.sum(axis=1), payments[:, :m]]
    weights = 1.03 * 1.05 ** -((np.arange(size - 1) + 0.5) / m)

    totals = totals_of(triangle, cells)
    totals = totals if u is None else totals._replace(unforeseen=u[:, None])
    found = one_year_losses(totals, weights).present_value

    expected = documented_loss(x, payments, weights, m, u)
    assert found == pytest.approx(expected, abs=1e-6 * expected.std())


def test_the_table_of_lines_is_the_one_in_use():
    rows = re.findall(r"^\| ([\d, ]+) \| (.+) \| (\S+) \| (\d+) \| ([\d.]+)% \|$", PAGE, re.M)
    documented = {
        int(line): (name, module.lower().replace("-", "_"), int(number), float(sigma))
        for lines, name, module, number, sigma in rows
        for line in lines.split(",")
    }
    assert documented == {
        line: (each.name, each.module, each.number, round(100 * each.sigma, 6))
        for line, each in SEGMENT_OF_LINE.items()
    }


def test_the_table_of_credibilities_is_the_one_in_use():
    (slow_lines, slow), (_, others) = re.findall(r"^\| (Lines [^|]+|The others) \|(.*)", PAGE, re.M)
    for line, segment in SEGMENT_OF_LINE.items():
        row = slow if str(line) in re.findall(r"\d+", slow_lines) else others
        in_use = [f"{credibility(segment, years):.0%}" for years in range(5, 16)]
        assert re.findall(r"\d+%", row) == in_use
