"""What a close takes over from the last one, beside the gross best estimate."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from rjres.results.history import EarlierClose
from rjres.results.ifrs17 import Measurement, SignedAmounts, SignedClaims
from rjres.results.portfolio import Net, Portfolio
from rjres.results.run import SegmentResult
from rjres.results.years import Years, estimates_of
from rjres.solvency.opening import Beside, Cession
from rjres.spec.job import SegmentJob


def carried_history(last: SegmentResult, months: int) -> tuple[EarlierClose, ...]:
    """The last close's history and then its own estimates, as they stand that many months on.

    Its own are left out if it gave no provision, if today's close takes its place, or if annual
    origins were in mid-year. Finer origins can be reported in years that end on any close.
    """
    history = [replace(each, months_ago=each.months_ago + months) for each in last.history]
    estimates = estimates_of(last)
    if estimates and months and last.triangle and not Years(last.triangle).months_run:
        history.append(
            EarlierClose(valuation_date=last.valuation_date, months_ago=months, by_origin=estimates)
        )
    return tuple(history)


def signed_beside(last: SegmentResult, then: SegmentJob, rows: Collection[int]) -> Beside:
    """`rows` are those of the last close's origins that today's triangle has."""
    ceded = None
    if net := last.net:
        ceded = Cession(
            best_estimate=net.ceded_best_estimate,
            default_adjustment=net.default_adjustment or 0.0,
            claims=_ceded_claims(last, net),
            retained=tuple(net.by_origin[row].retained for row in rows),
            treaties=then.terms.reinsurance,
        )
    return Beside(ceded=ceded, ifrs17=signed_claims(last), ifrs17_basis=then.ifrs17_basis)


def _ceded_claims(last: SegmentResult, net: Net) -> tuple[float, ...]:
    """By payment period. Release 0.2.0 kept a cover's recoveries by year alone."""
    gross = np.array([flow.mean for flow in last.cash_flows])
    if any(origin.payments for origin in net.by_origin):
        return tuple((gross - np.sum([o.payments for o in net.by_origin], axis=0)).tolist())
    assert last.fit is not None
    retained = np.zeros_like(gross)
    for origin, cells in zip(net.by_origin, last.fit.future, strict=True):
        future = np.array([cell for cell in cells if cell is not None])
        retained[: len(future)] += origin.retained * future
    years = np.array([flow.year - 1 for flow in last.cash_flows])
    covered = np.bincount(years, retained) - [year.payments for year in net.solvency.years]
    sizes = np.abs(retained) + np.finfo(float).tiny
    recovered = covered[years] * sizes / np.bincount(years, sizes)[years]
    return tuple((gross - retained + recovered).tolist())


def signed_claims(last: SegmentResult | Portfolio | None) -> SignedClaims | None:
    """Release 0.2.0 gave a gross risk adjustment alone, beside the Solvency II best estimate."""
    if last is None or last.solvency is None or last.risk_adjustment is None:
        return None
    confidence, risk = last.risk_adjustment.confidence, last.risk_adjustment.amount
    if found := last.ifrs17:
        held = _amounts(found.reinsurance_held) if last.net and found.reinsurance_held else None
        return SignedClaims(confidence=confidence, gross=_amounts(found), held=held)
    ceded = last.net.ceded_best_estimate if last.net else None
    return SignedClaims(
        confidence=confidence,
        gross=SignedAmounts(present_value=last.solvency.best_estimate, risk_adjustment=risk),
        held=None if ceded is None else SignedAmounts(present_value=ceded, risk_adjustment=None),
    )


def _amounts(measured: Measurement) -> SignedAmounts:
    return SignedAmounts(
        present_value=measured.present_value,
        non_performance=measured.non_performance or 0.0,
        risk_adjustment=measured.risk_adjustment,
    )
