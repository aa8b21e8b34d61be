"""IFRS 17 over the segments. The diversified risk adjustment is shared out pro rata."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from rjres.declarations import converted, sums
from rjres.results.ifrs17 import (
    IncurredClaims,
    Measurement,
    RollForward,
    RollForwardColumn,
    SegmentShare,
    SignedAmounts,
)
from rjres.results.movement import PreviousClose
from rjres.results.portfolio import Portfolio
from rjres.results.run import SegmentResult
from rjres.results.years import Years
from rjres.solvency.ifrs17.development import total_development
from rjres.solvency.ifrs17.roll_forward import NO_LAST_CLOSE, NO_OPENING_RISK, NOT_SIGNED
from rjres.solvency.walk import total_walk
from rjres.text import listing

_OTHER_YEARS = (
    "The total has no claims development table, because its segments' years end on different "
    "dates. Annual origins keep their own years, and finer ones are put in years that end today."
)


class _Part(NamedTuple):
    """A segment's measurement in its own currency, with the last close's rate and today's."""

    name: str
    own: Measurement
    last_rate: float
    rate: float


def total_ifrs17(
    total: Portfolio, results: Sequence[SegmentResult], previous: PreviousClose | None
) -> IncurredClaims | None:
    """None without the key `ifrs17`."""
    measured = [(r, r.ifrs17) for r in results if r.ifrs17]
    if not measured or total.risk_adjustment is None:
        return None
    gross, held = [], []
    for result, own in measured:
        last_rate = (result.movement and result.movement.opening_rate) or result.rate
        gross.append(_Part(result.name, own, last_rate, result.rate))
        if own.reinsurance_held:
            held.append(gross[-1]._replace(own=own.reinsurance_held))
    risk, net = total.risk_adjustment.amount, total.net and total.net.risk_adjustment
    why_not = _why_no_roll_forward(total, previous)
    since = None if why_not else previous
    liability = _total(gross, risk, since, "gross")
    asset = None
    if held or (since and since.ifrs17 and since.ifrs17.held):
        passed = max(risk - net.amount, 0.0) if net else 0.0
        asset = _total(held, passed, since, "held")
    tables = [converted(own, result.rate) for result, own in measured]
    together = len({Years(r.triangle).months_run for r, _ in measured if r.triangle}) == 1
    missing = (*filter(None, [why_not]), *(() if together else (_OTHER_YEARS,)))
    developed = [own.development for own in tables if own.development]
    retained = [table for own in tables if (table := own.net_development or own.development)]
    closed = listing([each.name for each in since.closed]) if since else ""
    return IncurredClaims(
        **vars(replace(liability, missing=missing)),
        confidence=total.risk_adjustment.confidence,
        curve="; ".join(dict.fromkeys(own.curve for own in tables)),
        reinsurance_held=asset,
        development=total_development(developed) if together else None,
        net_development=total_development(retained) if together and asset else None,
        notes=(f"The last close also had {closed}, released for past service.",) if closed else (),
    )


def _why_no_roll_forward(total: Portfolio, previous: PreviousClose | None) -> str | None:
    if previous is None:
        return NO_LAST_CLOSE
    if not previous.provisions:
        return "The total has no roll-forward, because the last close had no total."
    if previous.ifrs17 is None:
        return NOT_SIGNED
    if failed := [each.name for each in previous.provisions if each.name in total.missing]:
        return f"The total has no roll-forward, as {listing(failed)} could not be fitted."
    return None


def _total(
    parts: Sequence[_Part], risk: float, previous: PreviousClose | None, side: str
) -> Measurement:
    """`risk` is the diversified risk adjustment, and `side` a field of `SignedClaims`."""
    today = [converted(part.own, part.rate) for part in parts]
    separate = sum(each.risk_adjustment for each in today)
    kept = risk / separate if separate else 0.0
    added, risk = sums(today, Measurement), risk if separate else 0.0
    losses = [each.non_performance for each in today if each.non_performance is not None]
    added |= {
        "non_performance": sum(losses) if losses else None,
        "risk_adjustment": risk,
        "carrying_amount": added["present_value"] + risk,
    }
    shares = (
        SegmentShare(
            name=part.name,
            present_value=own.present_value,
            risk_adjustment=kept * own.risk_adjustment,
            by_origin=tuple(
                replace(origin, risk_adjustment=kept * origin.risk_adjustment)
                for origin in own.by_origin
            ),
        )
        for part, own in zip(parts, today, strict=True)
    )
    rolled = None if previous is None else _rolled(parts, kept, previous, side)
    missing = [why for each in today for why in each.missing]
    missing += [NO_OPENING_RISK] if rolled and not rolled.risk_adjustment else []
    return Measurement(
        **added, segments=tuple(shares), roll_forward=rolled, missing=tuple(dict.fromkeys(missing))
    )


def _rolled(parts: Sequence[_Part], kept: float, previous: PreviousClose, side: str) -> RollForward:
    """`kept` is the share of each segment's risk adjustment that diversification leaves today."""
    walks = [(p.own.roll_forward, p.last_rate, p.rate) for p in parts if p.own.roll_forward]
    for closed in previous.closed:
        if signed := getattr(closed.ifrs17, side, None):
            rate = closed.movement.opening_rate or 1.0
            walks.append((_released(signed, previous.valuation_date), rate, rate))
    risks = [(each.risk_adjustment, old, new) for each, old, new in walks if each.risk_adjustment]
    opening = (getattr(previous.ifrs17, side) or SignedAmounts()).risk_adjustment
    risk = None
    if opening is not None and len(risks) == len(walks):
        added = total_walk(risks)
        last_kept = opening / added.opening if added.opening else 0.0
        brought = added.opening + added.exchange_rates
        risk = RollForwardColumn(
            opening=opening,
            incurred=kept * added.incurred,
            past_service=kept * (brought + added.past_service) - last_kept * brought,
            exchange_rates=last_kept * added.exchange_rates,
            closing=kept * added.closing,
        )
    return RollForward(
        opening_date=previous.valuation_date,
        present_value=total_walk([(each.present_value, old, new) for each, old, new in walks]),
        risk_adjustment=risk,
    )


def _released(signed: SignedAmounts, since: date | None) -> RollForward:
    """That of a segment which the run no longer has."""

    def column(opening: float) -> RollForwardColumn:
        return RollForwardColumn(opening=opening, past_service=-opening, closing=0.0)

    risk = signed.risk_adjustment
    return RollForward(
        opening_date=since,
        present_value=column(signed.present_value),
        risk_adjustment=None if risk is None else column(risk),
    )
