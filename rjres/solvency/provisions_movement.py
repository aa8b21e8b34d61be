"""The movement of the whole technical provisions, part by part."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rjres.declarations import declared, sums
from rjres.results.balance_sheet import BalanceSheet, Provisions
from rjres.results.movement import (
    Movement,
    PartMovement,
    PreviousClose,
    ProvisionsMovement,
    SegmentPartsMovement,
    SignedProvisions,
)
from rjres.results.portfolio import Portfolio
from rjres.results.run import RunResult, SegmentResult
from rjres.solvency.balance_sheet.sheet import balance_sheet_of
from rjres.solvency.movement import net_of
from rjres.solvency.opening import shares_elapsed

_PARTS = ("claims_provision", "premium_provision", "risk_margin", "recoverables")
_Parts = dict[str, PartMovement | None]


def signed_provisions(
    last: RunResult, months: int, cover_months: Mapping[str, int]
) -> tuple[SignedProvisions, ...]:
    """Each segment's at the last close, with what was to run off in the `months` since.

    `cover_months` is, by segment, the time over which its unexpired cover was to be earned.
    """
    sheet, segments = balance_sheet_of(last), {s.name: s for s in last.segments}
    found = []
    for part in sheet.segments:
        segment = segments[part.name]
        own, cover = (segment.net or segment).solvency, segment.premium_provision
        assert own is not None
        earned = min(months / cover_months.get(part.name, 12), 1)
        ceded = (cover.ceded_best_estimate or 0) - (cover.default_adjustment or 0) if cover else 0
        costs = np.array([year.cost or 0.0 for year in sheet.years or own.years])
        spent = float(costs @ shares_elapsed(len(costs), 1, months) / (costs.sum() or 1.0))
        released = Provisions(
            premium_provision=earned * (part.premium_provision or 0.0),
            risk_margin=spent * (part.risk_margin or 0.0),
            recoverables=earned * ceded * segment.rate,
        )
        found.append(
            SignedProvisions(**vars(part), risks=sheet.risks, rate=segment.rate, released=released)
        )
    return tuple(found)


def provisions_movement(
    total: Portfolio, results: Sequence[SegmentResult], previous: PreviousClose
) -> ProvisionsMovement | None:
    """None if the last close had no total, or had a segment that could not be fitted today."""
    sheet, signed = total.balance_sheet, {each.name: each for each in previous.provisions}
    if sheet is None or not signed or signed.keys() & set(total.missing):
        return None
    today, segments = {each.name: each for each in sheet.segments}, {r.name: r for r in results}
    by_segment = {}
    for name in today | signed:
        last, now = signed.get(name), today.get(name)
        if last and now:
            by_segment[name] = _continuing(last, now, segments[name], sheet)
        else:
            by_segment[name] = {
                part: _part(getattr(last, part, None), getattr(now, part, None)) for part in _PARTS
            }
    added = {part: _added([each[part] for each in by_segment.values()]) for part in _PARTS}
    has_margins = all(each.risk_margin is not None for each in (*signed.values(), *today.values()))
    return ProvisionsMovement(
        **_with_totals(added, has_margins),
        segments=tuple(
            SegmentPartsMovement(name=name, **_with_totals(parts, has_margins))
            for name, parts in by_segment.items()
        ),
    )


def _continuing(
    last: SignedProvisions, now: Provisions, segment: SegmentResult, sheet: BalanceSheet
) -> _Parts:
    """The amounts of `last` are at its own exchange rate, and those of `now` at today's."""
    assert segment.movement is not None
    moved, gone = segment.rate / last.rate, last.released
    gross, net = (
        segment.rate * (walk.unwind - walk.expected_payments)
        for walk in (segment.movement, net_of(segment.movement))
    )
    run_off = {
        "claims_provision": gross,
        "premium_provision": -moved * (gone.premium_provision or 0.0),
        "risk_margin": -moved * (gone.risk_margin or 0.0),
        "recoverables": gross - net - moved * (gone.recoverables or 0.0),
    }
    parts = {p: _part(getattr(last, p), getattr(now, p), moved, run_off[p]) for p in _PARTS}
    margin = parts["risk_margin"]
    if last.risks != sheet.risks and margin and margin.opening and margin.closing is not None:
        # The other risks' margin is what came or went with the change of `solvency.risks`.
        scope = margin.closing - (now.reserve_risk_margin or 0.0)
        if last.risks == "all":
            left = margin.opening + margin.exchange_rates + margin.run_off
            scope = left * ((last.reserve_risk_margin or 0.0) / margin.opening - 1)
        parts["risk_margin"] = replace(margin, scope=scope, other=margin.other - scope)
    return parts


def _part(
    opening: float | None, closing: float | None, moved: float = 1.0, run_off: float = 0.0
) -> PartMovement | None:
    """`moved` is today's exchange rate over the last close's. None if neither close has it."""
    if opening is None and closing is None:
        return None
    exchange = (opening or 0.0) * (moved - 1)
    change = (closing or 0.0) - (opening or 0.0) - exchange
    part = PartMovement(opening=opening, exchange_rates=exchange + 0.0, closing=closing)
    if opening is None or closing is None:
        return replace(part, scope=change)
    return replace(part, run_off=run_off + 0.0, other=change - run_off)


def _added(parts: Sequence[PartMovement | None]) -> PartMovement | None:
    """An opening or closing figure that none of them has stays missing."""
    if not (given := [part for part in parts if part]):
        return None
    lacking = [n for n in ("opening", "closing") if all(getattr(p, n) is None for p in given)]
    lines = sums(given, PartMovement, missing=0.0)
    lines.update(dict.fromkeys(lacking))
    return PartMovement(**lines)


def _with_totals(parts: _Parts, has_margins: bool) -> _Parts:
    gross = net = None
    if has_margins:
        gross = net = _added([parts[name] for name in _PARTS if name != "recoverables"])
    if gross and (ceded := parts["recoverables"]):
        lines = {name: getattr(ceded, name) for name in declared(PartMovement)}
        net = _added([gross, PartMovement(**{n: x and -x for n, x in lines.items()})])
    return parts | {"technical_provisions": gross, "net_technical_provisions": net}


def with_provisions(
    movement: Movement, total: Portfolio, results: Sequence[SegmentResult], previous: PreviousClose
) -> Movement:
    """The total's movement, with that of its technical provisions or the reason for none."""
    if found := provisions_movement(total, results, previous):
        return replace(movement, provisions=found)
    why = "a segment could not be fitted" if previous.provisions else "the last close had no total"
    note = f"The technical provisions have no movement, because {why}."
    return replace(movement, notes=(*movement.notes, note))
