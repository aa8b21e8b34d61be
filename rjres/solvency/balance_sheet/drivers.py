"""What each of a segment's risks runs off with, for the whole margin."""

import numpy as np

from rjres.adjustments.premium_keys import Premiums
from rjres.arrays import Floats
from rjres.results.balance_sheet import DriverYear, PremiumVolume
from rjres.solvency.balance_sheet.unexpired import Cover
from rjres.solvency.discounting import discount_factors
from rjres.solvency.lines import SEGMENT_OF_LINE
from rjres.solvency.margin import unit_costs
from rjres.solvency.settings import SolvencyAssumptions

_NON_PROPORTIONAL = 0.8
"""Article 117(3): the factor on the premium sigma of these three non-life segments."""
_WITH_FACTOR = (1, 4, 5)


def premium_sigma(assumptions: SolvencyAssumptions, line: int, excess_of_loss: bool) -> float:
    """From 2027 the factor for non-proportional reinsurance needs such a cover."""
    segment, stated = SEGMENT_OF_LINE[line], dict(assumptions.premium_sigmas)
    if (
        given := next((stated[n] for n in (line, *segment.lines) if n in stated), None)
    ) is not None:
        return given
    allowed = excess_of_loss or assumptions.regime != "eu_2027"
    if allowed and segment.module == "non_life" and segment.number in _WITH_FACTOR:
        return _NON_PROPORTIONAL * segment.premium_sigma
    return segment.premium_sigma


def premium_volume(
    keys: Premiums, cover: Cover | None, retained: float, proportional: bool
) -> PremiumVolume:
    """`retained` is what the quota share leaves, and `proportional` that nothing else is ceded."""
    later, gross = keys.later or 0.0, keys.gross_last_year
    if keys.later is None and cover:
        values = cover.earned * cover.schedule.factors * (1 - (cover.ceded_share or 0.0))
        later = float(values[cover.schedule.years > 0].sum())
    return PremiumVolume(
        next_year=keys.next_year,
        last_year=keys.last_year,
        later=later,
        gross_last_year=keys.last_year / (retained or 1.0) if gross is None else gross,
        gross_year_before=keys.gross_year_before,
        is_gross_known=gross is not None or (proportional and retained > 0),
    )


def driver_years(
    cover: Cover | None, assumptions: SolvencyAssumptions, claim_years: int
) -> tuple[DriverYear, ...]:
    """For as long as the claims provision, of `claim_years`, or the cover has payments to make."""
    years = max(claim_years, int(cover.schedule.years[-1]) + 1 if cover else 0)
    names = ("to_earn", "earned", "incurred", "net_incurred", "best_estimate", "recoverable")
    amounts = _amounts(cover, years) if cover else dict.fromkeys(names, np.zeros(years))
    costs = unit_costs(assumptions, years)
    return tuple(
        DriverYear(
            year=t + 1,
            unit_costs={regime: float(each[t]) for regime, each in costs.items()},
            **{name: float(amounts[name][t]) for name in names},
        )
        for t in range(years)
    )


def _amounts(cover: Cover, years: int) -> dict[str, Floats]:
    schedule, starts = cover.schedule, np.arange(years)[:, None]
    then = discount_factors(schedule.assumptions.curve, starts.astype(np.float64))
    # Years × periods: what a unit paid in a period is worth at the start of a year before it.
    worth = (schedule.years >= starts) * schedule.factors / then
    occurred = (np.arange(len(cover.by_occurrence)) < starts) @ cover.by_occurrence
    incurred = schedule.claims.sum() * (occurred * worth).sum(axis=1)
    loading = 1 + schedule.assumptions.expense_loading
    return {
        "to_earn": worth @ cover.earned,
        "earned": (schedule.years == starts - 1) @ cover.earned,
        "incurred": loading * incurred,
        "net_incurred": (loading - cover.share_recovered) * incurred,
        "best_estimate": worth @ (schedule.claims + cover.expenses - cover.premiums),
        "recoverable": worth @ (cover.ceded_claims - cover.ceded_premiums),
    }
