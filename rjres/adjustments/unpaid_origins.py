"""Reserves the origins that have paid nothing yet, where the model gave them nothing."""

from collections.abc import Iterator

import numpy as np

from rjres.adjustments import selections
from rjres.adjustments.protocol import Adjuster, Reserving, Terms
from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.models.classical.chain_ladder import fit_ladder
from rjres.models.common.apriori import a_priori_ultimates
from rjres.results.adjustments import Adjustment
from rjres.text import amount
from rjres.triangle import SegmentData

_YOUNG = 0.1
"""An origin with no payment is a gap while the pattern leaves more than this share to be paid."""


def _reserve(reserving: Reserving, terms: Terms) -> Iterator[Adjustment]:
    """Reserve each such origin at U × (its earned share − the share that the pattern has due).

    U is its a priori ultimate or, without one, its premium times the loss ratio of the origins that
    have paid. If its reported claims develop to more than that reserve, they are taken instead.
    Selected origins are left to their selections.
    """
    payments, data = reserving.payments, reserving.prepared.attritional
    a_priori = a_priori_ultimates(reserving.triangle, reserving.settings.priors)
    selected = selections.selected_rows(data, terms.selected)
    triangle, reserves = data.triangle, payments.means.sum(axis=1)
    rows = triangle.shape[0]
    earned = np.ones(rows) if data.earned is None else data.earned
    paying = np.count_nonzero(triangle.increments, axis=1) > 0
    priced = np.full(rows, np.nan) if triangle.premium is None else triangle.premium
    ratio = _loss_ratio(triangle.latest + reserves, priced * earned, paying)
    reserving.unseen = ~paying & ~payments.means.any(axis=1)
    for row in np.flatnonzero(reserving.unseen & ~selected).tolist():
        due = float(payments.pattern[: payments.first(row)].sum())
        stated = not np.isnan(a_priori[row])
        ultimate = np.nan_to_num(a_priori[row] if stated else ratio * max(priced[row], 0))
        source = "its a priori ultimate" if stated else f"its premium at the others' {ratio:.1%}"
        reserve = float(ultimate * max(earned[row] - due, 0))
        if (reported := _reported_ultimate(data, row, earned[row])) > reserve:
            reserve, source = reported, "its reported claims"
            ultimate = reported / (earned[row] or 1.0)
        if reserve <= 1e-9 * ultimate:
            is_live = paying[:row].any() and not priced[row] <= 0 and earned[row] > 0
            reserving.unreserved[row] = is_live and not ultimate and 1 - due > _YOUNG
            continue
        payments.add_uncertain(row, reserve * payments.timing(row))
        reserving.unearned[row] += ultimate * (1 - earned[row])
        yield Adjustment(
            kind="unpaid_origin",
            origin=triangle.origins[row],
            reason="It has paid nothing yet, so the model gives it no reserve.",
            description=f"{amount(reserve)} is reserved from {source}.",
            effect=reserve,
        )


def _loss_ratio(ultimates: Floats, premium: Floats, paying: Mask) -> float:
    known = paying & (premium > 0)
    return float(ultimates[known].sum() / premium[known].sum()) if known.any() else np.nan


def _reported_ultimate(data: SegmentData, row: int, earned: float) -> float:
    """By the chain ladder where it applies, and at least what is reported."""
    if data.reported is None or (latest := float(data.reported.latest[row])) <= 0:
        return 0.0
    try:
        return max(float(earned * fit_ladder(data.reported).cumulative[row, -1]), latest)
    except NotApplicableError:
        return latest


ADJUSTER = Adjuster(kind="unpaid_origin", title="Unpaid origin", apply=_reserve, is_judgement=False)
