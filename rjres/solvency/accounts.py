"""The booked reserve and the IFRS 17 risk adjustment, read off simulated amounts."""

import numpy as np

from rjres.results.adjustments import Booked, RiskAdjustment
from rjres.results.summaries import SortedDraws


def booked(amount: float, reserve: SortedDraws) -> Booked:
    """Where the accounts' undiscounted gross reserve lies among the draws."""
    covered = int(np.searchsorted(reserve.ordered, amount, side="right"))
    return Booked(amount, amount - reserve.mean, covered / len(reserve.ordered))


def risk_adjustment(confidence: float, run_off: SortedDraws) -> RiskAdjustment:
    """`run_off` is the present value of all future payments, with their expenses."""
    return RiskAdjustment(confidence, run_off.quantile(confidence) - run_off.mean)
