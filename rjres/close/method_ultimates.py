"""Each method's ultimates by origin, as a selection would take them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rjres.adjustments.blending import blended, weights_for
from rjres.adjustments.model_parts import ModelParts
from rjres.adjustments.projections import project, without_a_start
from rjres.adjustments.protocol import Reserving
from rjres.adjustments.selection_keys import (
    METHODS,
    ON_REPORTED,
    Method,
    by_row,
    with_selected_ratios,
)
from rjres.arrays import Floats
from rjres.cautions import Caution, warned
from rjres.close.young_origin import young_selection_warnings
from rjres.declarations import converted
from rjres.errors import NotApplicableError
from rjres.models.classical.expected_loss import completed
from rjres.models.common.apriori import a_priori_ultimates
from rjres.results.classical import MethodUltimates
from rjres.results.run import SegmentResult
from rjres.spec.job import SegmentJob
from rjres.text import amount

_MATERIAL = 0.005
"""Of the selected reserve."""


def with_methods(segment: SegmentResult, job: SegmentJob, reserving: Reserving) -> SegmentResult:
    """The segment with the model's ultimates, each method's that applies, and those selected."""
    parts, data, paid = reserving.unselected, reserving.prepared.attritional, job.triangle.latest
    assert parts is not None
    selected, rows = by_row(data.triangle, job.terms.selected), range(len(paid))
    weights = [weights_for(data, n, selected[n]) if n in selected else {"model": 1.0} for n in rows]
    reserves: dict[Method, Floats] = {}
    records = [_record("model", paid + parts.reserves, [x.get("model", 0.0) for x in weights])]
    tails = dict[Method, Floats]()
    for method in METHODS[1:]:
        with suppress(NotApplicableError):
            a_priori = _a_priori(job, reserving, method)
            found = project(reserving.prepared, method, job.terms.factors, a_priori)
            reserves[method] = np.where(without_a_start(data, method), np.nan, found.reserves)
            given = [selected[n].tail_of(method) if n in selected else None for n in rows]
            whole = np.array([parts.on_top(n, method, reserves[method][n], given[n]) for n in rows])
            shares = [weights[n].get(method, 0.0) * (given[n] is None) for n in rows]
            tails[method] = np.nan_to_num(whole[:, 1]) * shares
            factors = () if found.factors is None else tuple(found.factors.tolist())
            record = _record(method, paid + whole[:, 0], [x.get(method, 0.0) for x in weights])
            if not np.isnan(reserves[method]).all():
                records.append(replace(record, factors=factors, loss_ratio=found.loss_ratio))
    final = paid + parts.reserves
    for n, each in selected.items():
        by_methods = paid[n] + blended(parts, n, each, weights_for(data, n, each), reserves).total
        final[n] = by_methods if each.ultimate is None else max(each.ultimate, paid[n])
    records.append(_record("selected", final))
    segment = replace(segment, methods=tuple(converted(each, job.sign) for each in records))
    reserve = float((final - paid).sum())
    doubts = [
        *_counted_twice(reserving, parts, tails, reserve),
        *young_selection_warnings(data.triangle, records, reserve),
    ]
    return warned(segment, *segment.cautions, *doubts) if doubts else segment


def _a_priori(job: SegmentJob, reserving: Reserving, method: Method) -> Floats:
    """By the selected loss ratio, or else the priors. Bornhuetter-Ferguson then makes its own."""
    triangle = reserving.prepared.attritional.triangle
    stated = a_priori_ultimates(reserving.triangle, reserving.settings.priors)
    stated = with_selected_ratios(triangle, job.terms.selected, stated)
    if method != "loss_ratio" and triangle.premium is not None:
        with suppress(NotApplicableError):
            return completed(triangle, stated)[0]
    return stated


def _record(method: str, ultimates: Floats, weights: Sequence[float] = ()) -> MethodUltimates:
    return MethodUltimates(
        method=method,
        weights=tuple(weights),
        ultimate=None if np.isnan(ultimates).any() else float(ultimates.sum()),
        ultimates=tuple(None if np.isnan(each) else each for each in ultimates.tolist()),
    )


def _counted_twice(
    reserving: Reserving, parts: ModelParts, tails: dict[Method, Floats], reserve: float
) -> Iterator[Caution]:
    """Reported claims at the last column already hold the case reserves that the paid tail pays.

    `tails` are the paid tails that each method's weight puts on top of it.
    """
    data = reserving.prepared.attritional
    on_top = sum(tails.get(method, 0.0) for method in METHODS if method in ON_REPORTED)
    if data.reported is None or not np.any(on_top):
        return
    known = data.reported.observed[:, -1] & data.triangle.observed[:, -1]
    paid, reported = (each.latest[known].sum() for each in (data.triangle, data.reported))
    if paid <= 0 or reported <= paid:
        return
    at_last_column = parts.paid + parts.reserves - parts.large - parts.tails
    twice = float(np.minimum(on_top, (reported / paid - 1) * at_last_column).sum())
    if twice > _MATERIAL * abs(reserve):
        yield Caution(
            f"The tail of paid claims is on top of a reported method, though case reserves are "
            f"still {reported / paid - 1:.1%} of the payments at the last column. So about "
            f"{amount(twice)} is counted twice. Give that selection a tail of its own.",
            "tail_counted_twice",
            twice,
        )
