"""The further projections of a segment, as jobs of their own: its net claims and its recoveries.

Importing this module loads no compiler.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from rjres.adjustments.excess_of_loss import Layers, net_losses
from rjres.adjustments.inflation import prices_of
from rjres.adjustments.preparation import check_terms, prepare
from rjres.adjustments.protocol import Prepared
from rjres.adjustments.reinsurance import retained_shares
from rjres.adjustments.spec_labels import origins_named
from rjres.adjustments.terms import CloseTerms
from rjres.arrays import Mask
from rjres.errors import InputError, NotApplicableError
from rjres.fitting.task import ModelRun
from rjres.models.classical.chain_ladder import fit_ladder
from rjres.results.run import TriangleRecord
from rjres.results.triangle_record import triangle_from
from rjres.spec.job import LastSettings, NetClaims, SegmentJob
from rjres.triangle import SegmentData, Triangle


def is_reinsured(job: SegmentJob) -> bool:
    """Whether the segment has net figures."""
    return job.net is not None or job.terms.reinsurance is not None


def size_beside(part: Triangle, whole: Triangle) -> float:
    """The part's average origin over the whole's. Each is the sum of its columns' mean cells."""
    weights = whole.observed / np.maximum(whole.observed.sum(axis=0), 1)
    own, gross = (float((each.increments * weights).sum()) for each in (part, whole))
    return own / gross if own > 0 and gross > 0 else 1.0


def data_of(
    job: SegmentJob, paid: TriangleRecord, reported: TriangleRecord | None = None
) -> SegmentData:
    """These amounts with the segment's exposure and exclusions.

    Without a premium of their own they take the segment's, scaled so that a loss ratio still holds.
    """
    triangle, premium = triangle_from(paid), job.triangle.premium
    if premium is None or triangle.premium is None:
        scaled = None if premium is None else premium * size_beside(triangle, job.triangle)
        triangle = replace(triangle, premium=scaled)
    beside = replace(triangle_from(reported), premium=triangle.premium) if reported else None
    return replace(job.data, triangle=triangle, reported=beside).excluding(job.triangle.excluded)


def net_job(job: SegmentJob) -> SegmentJob:
    """The net triangle, under the judgements that are in net amounts."""
    assert job.net is not None
    net, has_reported = job.net, job.data.reported is not None
    data = data_of(job, net.triangle, net.reported if has_reported else None)
    return replace(job, data=data, terms=net.terms, recovered=net.recovered, net=None)


def net_parts(job: SegmentJob) -> list[tuple[SegmentJob, Mask]]:
    """The net triangles to project, each with the origins that are taken from it.

    Origins under other terms would bend each other's pattern, so each set of terms has a triangle
    of its own. The latest covered origin's comes last.
    """
    assert job.net is not None
    net, rows, parts = job.net, np.arange(job.triangle.shape[0]), []
    for each in net.as_if:
        layers = Layers.throughout(job.triangle, each.retention, each.limit)
        selected = {
            key: selection
            for key, selection in net.terms.selected.items()
            if set(each.rows) & set(origins_named(job.triangle, key, "selected").rows)
        }
        losses = net_losses(job.triangle, job.terms.large_losses, layers)
        own = NetClaims(
            triangle=each.triangle,
            reported=each.reported,
            recovered=each.recovered if net.recovered else None,
            terms=net.terms.model_copy(update={"selected": selected, "large_losses": losses}),
        )
        parts.append((net_job(replace(job, net=own)), np.isin(rows, each.rows)))
    return parts or [(net_job(job), np.ones(len(rows), dtype=bool))]


def recoveries_job(job: SegmentJob) -> SegmentJob:
    """The recoveries as positive amounts. A benchmark of the claims' tail says nothing of them.

    A young origin may have recovered nothing yet. If there is no premium to project it from, the
    claims' chain-ladder ultimates stand in for one.
    """
    assert job.recovered is not None
    data = replace(data_of(job, job.recovered), tail_benchmark=None)
    triangle, terms = data.triangle, CloseTerms()
    is_waiting = ~triangle.increments.any(axis=1) & (job.triangle.latest > 0)
    if triangle.premium is None and is_waiting.any():
        with suppress(NotApplicableError):
            ultimates = np.maximum(fit_ladder(job.triangle).cumulative[:, -1], 0)
            exposure = ultimates * size_beside(triangle, job.triangle)
            data = replace(data, triangle=replace(triangle, premium=exposure))
            terms = terms.model_copy(update={"premium_basis": "whole"})
    return replace(job, data=data, terms=terms, recovered=None, net=None)


def with_shared_terms(part: SegmentJob, whole: SegmentJob, prepared: Prepared) -> SegmentJob:
    """With the whole's inflation and basis of premium. `prepared` is the whole's data."""
    if (inflation := whole.terms.inflation) and inflation.past is None:
        estimated = prices_of(prepared.attritional.triangle, inflation).estimated
        inflation = inflation.model_copy(update={"past": estimated})
    basis = part.terms.premium_basis or whole.terms.premium_basis
    keys = {"inflation": inflation, "premium_basis": basis}
    return replace(part, terms=part.terms.model_copy(update=keys))


def run_beside(run: ModelRun, size: float, extra_periods: int, *, of_claims: bool) -> ModelRun:
    """The same model over the same horizon, with its amounts scaled by `size`.

    A tail factor and a target of precision are for claims, and not for recoveries.
    """
    settings, stated = run.settings, run.settings.priors.ultimates
    keys: dict[str, Any] = {} if of_claims else {"factor": None, "reason": None}
    tail = settings.tail.model_copy(update={"extra_periods": extra_periods, **keys})
    if not of_claims:
        settings = replace(
            settings, sampler=settings.sampler.model_copy(update={"precision": None})
        )
    if isinstance(stated, dict):
        stated = {origin: size * ultimate for origin, ultimate in stated.items()}
    elif stated is not None:
        stated = [size * ultimate for ultimate in stated]
    priors = settings.priors.model_copy(update={"ultimates": stated})
    dispersion = settings.dispersion and size * settings.dispersion
    return ModelRun(run.name, replace(settings, tail=tail, priors=priors, dispersion=dispersion))


def retained_data(job: SegmentJob) -> SegmentData:
    """The paid and reported claims after recoveries, the excess of loss and the quota share."""
    data = (net_job(job) if job.net else job).signed.data
    shares = retained_shares(job.triangle, job.terms.reinsurance)[:, None]

    def kept(triangle: Triangle) -> Triangle:
        return replace(triangle, increments=triangle.increments * shares, premium=None)

    return replace(
        data, triangle=kept(data.triangle), reported=data.reported and kept(data.reported)
    )


def check_net_terms(job: SegmentJob) -> None:
    """Raise InputError, before any sampling, for net judgements that do not suit the net claims."""
    for part, _ in net_parts(job) if job.net else ():
        own = with_shared_terms(part, job, prepare(job.data, job.terms))
        try:
            check_terms(own.data, own.terms)
        except InputError as error:
            raise InputError(f"net: {error}") from None


def as_last_closed(job: SegmentJob, last: LastSettings) -> SegmentJob:
    """With the last close's net judgements, and without the projections that it did not have."""
    net = job.net
    if net is None or last.net_terms is None:
        net = None
    else:
        recovered = net.recovered if last.has_recoveries else None
        net = replace(net, terms=last.net_terms, recovered=recovered)
    return replace(job, net=net, recovered=job.recovered if last.has_recoveries else None)
