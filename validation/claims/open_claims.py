"""The true mean of future payments, given which claims are open at the valuation date."""

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from validation.claims.book import Book
from validation.claims.kinds import ClaimType, Delay
from validation.claims.means import after_report, cost_per_claim, recovered_after
from validation.claims.triangles import Triangles


def mean_given_open_claims(book: Book, triangles: Triangles) -> Floats:
    """As `triangles.mean` in the future cells, and zero in the past.

    It is also given each reported claim's type, its months of accident and report, and whether
    it has settled. It is given no amount, so case reserves can still tell more than it knows.
    """
    kind, claims, months = book.kind, book.claims, book.months
    total = np.zeros_like(triangles.mean)
    for index, claim_type in enumerate(kind.types):
        lags = cost_per_claim(kind, claim_type).shape[2]
        costs = np.zeros((months, lags))
        reported = (claims.type == index) & (claims.report < months)
        for month in range(months):
            these = reported & (claims.accident == month)
            costs[month] = _future_costs(
                claim_type,
                kind.settlement(claim_type, month // 12),
                months - 1 - month,
                book.expected_counts[index, month],
                claims.report[these] - month,
                claims.settlement[these] >= months,
                lags,
            )
        accident, lag = np.indices(costs.shape)
        costs *= claim_type.severity * (1 - claim_type.nil_chance) * kind.size_trend(accident)
        costs *= kind.prices(accident + lag)
        total += triangles.grid.add_up(accident, accident + lag, costs, total.shape[1])
    return np.where(triangles.future, total, 0)


def _future_costs(
    claim_type: ClaimType,
    settlement: Delay,
    age: int,
    expected_count: float,
    report_delays: Ints,
    is_open: Mask,
    lags: int,
) -> Floats:
    """One accident month's net payments in mean claims, by lag; right only after lag `age`.

    Counts are Poisson, so the claims still to be reported are independent of those that have
    been. An open claim's later payments are those of any claim, over its chance of being open.
    """
    paid, closing = after_report(claim_type, settlement)
    chances = settlement.probabilities()
    report = claim_type.report.probabilities()
    late = expected_count * report * (np.arange(len(report)) > age)
    paying = np.convolve(late, paid)
    closed = np.convolve(late, closing)
    for delay in np.unique(report_delays):
        settled = np.arange(len(chances)) <= age - delay
        statuses = is_open[report_delays == delay]
        for count, outcomes in (statuses.sum(), ~settled), ((~statuses).sum(), settled):
            if count:
                weights = outcomes * count / chances[outcomes].sum()
                paying[delay : delay + len(paid)] += weights * paid
                closed[delay : delay + len(paid)] += weights * closing
    recovered = recovered_after(claim_type, closed)
    return np.pad(paying, (0, lags - len(paying))) - np.pad(recovered, (0, lags - len(recovered)))
