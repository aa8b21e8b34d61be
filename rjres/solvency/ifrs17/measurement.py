"""A segment's present value and risk adjustment, gross and for reinsurance held."""

from collections.abc import Iterator

import numpy as np

from rjres.arrays import Floats
from rjres.results.ifrs17 import IncurredClaims, Measurement, OriginShare
from rjres.results.run import SegmentResult
from rjres.solvency.balance_sheet.default import default_adjustment
from rjres.solvency.discounting import Schedule
from rjres.solvency.ifrs17.development import claims_development
from rjres.solvency.settings import SolvencyAssumptions
from rjres.solvency.walk import without_expenses

NO_CREDIT_QUALITY = (
    "The reinsurer's failure to pay (paragraph 63) is not allowed for. Give "
    "reinsurance.credit_quality."
)
_NONE_PASSED = (
    "The net risk adjustment is above the gross one, as it can be under a cover that pays only "
    "beyond the confidence level. That of the reinsurance held is taken as nil."
)


def incurred_claims(
    segment: SegmentResult,
    basis: SolvencyAssumptions,
    gross: Floats,
    ceded: Floats | None,
    default_probability: float | None,
) -> IncurredClaims:
    """`gross` and `ceded` are the mean payments by origin and payment period."""
    allowance, net, record = segment.risk_adjustment, segment.net, segment.triangle
    assert allowance is not None and record is not None
    year, held = 12 // record.development_months, None
    spreads = np.array([origin.sd for origin in segment.by_origin])

    def measured(
        payments: Floats, own: SolvencyAssumptions, risk: float, chance: float | None = None
    ) -> Measurement:
        schedule = Schedule(payments.sum(axis=0), year, own)
        claims, expenses = float(schedule.claims.sum()), float(schedule.expenses.sum())
        values = payments @ schedule.weights
        lost = None if chance is None else default_adjustment(chance, schedule.claims, schedule)
        reserves = np.abs(gross.sum(axis=1))
        part = np.abs(payments.sum(axis=1)) / np.where(reserves > 0, reserves, np.inf)
        value = float(values.sum()) - (lost or 0.0)
        shares = zip(
            record.origins,
            (values - _shared(lost or 0.0, np.abs(values))).tolist(),
            _shared(risk, spreads * part).tolist(),
            strict=True,
        )
        return Measurement(
            undiscounted=claims,
            expenses=expenses,
            discount=claims + expenses - float(values.sum()) if own.curve else 0.0,
            non_performance=lost,
            present_value=value,
            risk_adjustment=risk,
            carrying_amount=value + risk,
            by_origin=tuple(
                OriginShare(origin=o, present_value=v, risk_adjustment=r) for o, v, r in shares
            ),
            missing=(NO_CREDIT_QUALITY,) if net and payments is ceded and chance is None else (),
        )

    passed = allowance.amount - net.risk_adjustment.amount if net and net.risk_adjustment else 0.0
    if ceded is not None:
        chance = default_probability if net else 0.0
        held = measured(ceded, without_expenses(basis), max(passed, 0.0), chance)
    notes = list(_conventions(segment, Schedule(gross.sum(axis=0), year, basis)))
    if passed < -1e-9 * allowance.amount:
        notes.append(_NONE_PASSED)
    return IncurredClaims(
        **vars(measured(gross, basis, allowance.amount)),
        confidence=allowance.confidence,
        curve="undiscounted" if basis.curve is None else basis.curve.title,
        reinsurance_held=held,
        development=claims_development(segment),
        net_development=claims_development(segment, "net_") if held else None,
        notes=tuple(notes),
    )


def _shared(amount: float, weights: Floats) -> Floats:
    """In proportion to the weights, or equally if there are none."""
    return amount * weights / weights.sum() if weights.any() else weights + amount / len(weights)


def _conventions(segment: SegmentResult, schedule: Schedule) -> Iterator[str]:
    assert segment.solvency is not None
    basis = schedule.assumptions
    if basis.curve is None:
        yield "No curve was given, so the present value is undiscounted. Set ifrs17.discount."
    elif basis.curve.title == segment.solvency.curve:
        yield (
            "The curve is that of Solvency II. For one that reflects the contracts' liquidity "
            "(paragraph 36), set ifrs17.discount."
        )
    elif (
        len(ends := basis.curve.maturities) > 1 and schedule.claims[schedule.times > ends[-1]].any()
    ):
        yield f"The curve ends at {ends[-1]:g} years. Later payments take its last rate."
