"""The booked reserve and the IFRS 17 risk adjustment, read off simulated amounts."""

import numpy as np

from rjres.adjustments.reinsurance import Reinsured
from rjres.arrays import Floats
from rjres.cautions import Caution
from rjres.results.adjustments import Booked, RiskAdjustment
from rjres.results.summaries import SortedDraws
from rjres.solvency.discounting import Schedule
from rjres.text import amount

_ROUNDING = 1e-9
"""Relative: what the mean of equal draws may be out by."""


def booked(held: float, reserve: SortedDraws) -> Booked:
    """Where the accounts' undiscounted gross reserve lies among the draws."""
    covered = int(np.searchsorted(reserve.ordered, held, side="right"))
    return Booked(held, held - reserve.mean, covered / len(reserve.ordered))


def run_offs(gross: Floats, reinsured: Reinsured | None, schedule: Schedule) -> dict[str, Floats]:
    """Each draw's present value, gross and net. `gross` is draws × payment periods."""
    values = {"run_off": gross @ schedule.weights}
    if reinsured:
        factors = schedule.factors
        net = reinsured.retained @ factors + gross @ (schedule.weights - factors)
        covered = 0.0 if reinsured.recovered is None else reinsured.recovered @ factors
        values["net_run_off"] = net - covered
    return values


def risk_adjustment(confidence: float, run_off: SortedDraws) -> RiskAdjustment:
    """`run_off` is the present value of all future payments, with their expenses.

    It is a charge for bearing risk (IFRS 17, paragraph 37), and so never negative.
    """
    return RiskAdjustment(confidence, max(run_off.quantile(confidence) - run_off.mean, 0.0))


def level_warnings(confidence: float, run_off: SortedDraws, whose: str = "The") -> list[Caution]:
    """For a confidence level so low that its quantile is under the mean."""
    short = run_off.mean - run_off.quantile(confidence)
    if short <= _ROUNDING * abs(run_off.mean):
        return []
    text = (
        f"{whose} risk adjustment is nil, because the {100 * confidence:.4g}% point of the run-off "
        f"is {amount(short)} under its mean. The mean itself covers "
        f"{booked(run_off.mean, run_off).percentile:.0%} of the outcomes. Raise ifrs17.confidence."
    )
    return [Caution(text, "level_under_mean", short)]
