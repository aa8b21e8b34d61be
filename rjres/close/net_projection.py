"""Projects a segment's net triangles, under the gross judgements."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from rjres.adjustments.loads import LOAD
from rjres.adjustments.payments import padded
from rjres.adjustments.protocol import MODEL, Reserving
from rjres.adjustments.registry import RECOVERIES
from rjres.adjustments.selection_keys import keys_by_row
from rjres.arrays import Floats, Mask
from rjres.close.net import net_parts, run_beside, size_beside, with_shared_terms
from rjres.close.projection import Projection, project
from rjres.close.recoveries import recovery_steps, subtract_recoveries
from rjres.errors import NotApplicableError
from rjres.fitting.fits import Fits
from rjres.fitting.task import ModelRun
from rjres.results.adjustments import Adjustment
from rjres.spec.job import SegmentJob

_REPEATED = (MODEL, "inflation", "tail_factor", "unearned", "unpaid_origin")
"""What the net projection does just as the gross one does."""
_IN_NET_AMOUNTS = ("large_loss", RECOVERIES)


class Part(NamedTuple):
    """A projection, and the origins whose net claims it gives."""

    projection: Projection
    rows: Mask
    paid: Floats
    """By origin: its triangle's payments to date, after recoveries."""

    @property
    def reserves(self) -> Floats:
        return self.projection.reserving.payments.means.sum(axis=1)

    @property
    def unjudged(self) -> Floats:
        """By origin: the reserve before large losses, selections, loads and recoveries."""
        changes = self.projection.reserving.changes
        return np.sum([changes[kind].sum(axis=1) for kind in _REPEATED if kind in changes], axis=0)


def projected_parts(job: SegmentJob, run: ModelRun, gross: Projection, fits: Fits) -> list[Part]:
    """First the gross projection, for any origin without cover, and then those of `net_parts`.

    The last has draws if `gross` does, on the same random stream, so that the same data give the
    same draws. Raises NotApplicableError.
    """
    jobs, parts = net_parts(job), []
    for part, rows in jobs:
        own = with_shared_terms(part, job, gross.reserving.prepared)
        size = size_beside(own.triangle, job.triangle)
        beside = run_beside(run, size, gross.reserving.payments.extra_periods, of_claims=True)
        simulated = gross.result is not None and part is jobs[-1][0]
        try:
            net = project(own, beside, fits, simulated=simulated, gross=job.terms)
            selected = keys_by_row(own.triangle, own.terms.selected)
            _follow_judgements(gross.reserving, net.reserving, min(size, 1.0), selected)
            subtract_recoveries(own, beside, net, fits)
        except NotApplicableError as error:
            raise NotApplicableError(f"The net claims cannot be projected. {error}") from None
        parts.append(Part(net, rows, own.signed.triangle.latest))
    bare = ~np.any([part.rows for part in parts], axis=0)
    return [Part(gross, bare, job.signed.triangle.latest), *parts]


def net_steps(parts: Sequence[Part]) -> tuple[Adjustment, ...]:
    """The judgements that the net means hold. Those of several parts are added up by kind."""
    if (last := parts[-1]).rows.all():
        steps = (s for s in last.projection.reserving.steps if s.kind not in _REPEATED)
        return *steps, *recovery_steps(last.projection)
    effects: dict[str, float] = defaultdict(float)
    reasons: dict[str, dict[str, None]] = defaultdict(dict)
    for projection, rows, _ in (part for part in parts if part.rows.any()):
        for kind, changes in projection.reserving.changes.items():
            effects[kind] += float(changes[rows].sum())
        origins = (None, *np.array(projection.reserving.triangle.origins)[rows])
        for step in (*projection.reserving.steps, *recovery_steps(projection)):
            if step.kind not in _REPEATED and step.origin in origins:
                reasons[step.kind][step.reason] = None
    words = "For each origin under its own terms."
    return tuple(
        Adjustment(kind=kind, reason=" ".join(each), description=words, effect=effects[kind])
        for kind, each in reasons.items()
    )


def _follow_judgements(gross: Reserving, net: Reserving, size: float, own: Collection[int]) -> None:
    """Carry the judgements that are in gross amounts over to the net payments.

    A selection's change in each cell is multiplied by that cell's net-to-gross ratio without large
    losses, and takes no cell below zero unless it does the gross one. The rows that have
    their `own` net selection are left alone. A load that is ceded takes the ratio after all that,
    and any other is added whole.
    """
    payments = net.payments
    while payments.width < gross.payments.width:
        payments.widen()

    def summed(reserving: Reserving, kinds: tuple[str, ...]) -> Floats:
        parts = (padded(x, payments.width) for k, x in reserving.changes.items() if k in kinds)
        return sum(parts, np.zeros_like(payments.means))

    selections = tuple(k for k in gross.changes if k not in (*_REPEATED, *_IN_NET_AMOUNTS, LOAD))
    judged = summed(gross, (*_REPEATED, "large_loss", *selections))
    ratios = _ratios(summed(net, _REPEATED), summed(gross, _REPEATED), size)
    changes = summed(gross, selections) * ratios
    changes = np.where(judged >= 0, np.maximum(changes, -np.abs(payments.means)), changes)
    if rows := [row for row in np.flatnonzero(changes.any(axis=1)).tolist() if row not in own]:
        for row in rows:
            (payments.add_uncertain if net.unseen[row] else payments.add)(row, changes[row])
        changes[list(own)] = 0
        _record(net, "selected", "The gross selections,", changes)
    if LOAD in gross.changes:
        unceded = padded(gross.unceded, payments.width)
        ceded = summed(gross, (LOAD,)) - unceded
        loads = unceded + ceded * _ratios(payments.means, judged, size)
        payments.add_means(loads)
        _record(net, LOAD, "The loads, whole or if ceded", loads)


def _record(net: Reserving, kind: str, what: str, amounts: Floats) -> None:
    earlier = net.changes.get(kind)
    net.changes[kind] = amounts + (0 if earlier is None else padded(earlier, amounts.shape[1]))
    net.steps.append(
        Adjustment(
            kind=kind,
            reason="As for the gross reserve.",
            description=f"{what} at the net share of each cell.",
            effect=float(amounts.sum()),
        )
    )


def _ratios(net: Floats, gross: Floats, size: float) -> Floats:
    """Net over gross by cell, from 0 to 1. Where there is no gross amount, it is `size`."""
    return np.clip(np.divide(net, gross, out=np.full(net.shape, size), where=gross != 0), 0, 1)
