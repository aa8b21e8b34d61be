"""Gives a job its recoveries and its net claims, from triangles or from an excess of loss."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rjres.adjustments.excess_of_loss import KEY, ExcessOfLoss, Layers, layers_of, net_losses
from rjres.adjustments.spec_labels import origins_named
from rjres.adjustments.terms import CloseTerms
from rjres.arrays import Floats
from rjres.cautions import Caution, Remark, as_note
from rjres.errors import InputError
from rjres.files.companions import titled
from rjres.files.further_claims import FurtherClaims
from rjres.files.large_claims import ClaimHistory
from rjres.files.reader import Reading, TriangleReader
from rjres.models.registry import MODELS
from rjres.results.run import TriangleRecord
from rjres.results.triangle_record import triangle_record
from rjres.spec.job import AsIfClaims, NetClaims, SegmentJob
from rjres.spec.keys import Segment
from rjres.spec.net_keys import JUDGEMENTS, NetKeys
from rjres.text import amount, counted, named
from rjres.triangle import Triangle
from rjres.triangle.cumulative import with_cumulative

_ROUNDING = 1e-13
_TITLES = {"recoveries": "Recoveries", "net.recoveries": "Net recoveries", "net": "Net claims"}


def with_further_claims(
    reader: TriangleReader, segment: Segment, base: Path, readings: Sequence[Reading]
) -> tuple[Reading, ...]:
    """The readings, each with those of `recoveries` and `net`. Raises InputError."""
    keys = segment.net or NetKeys()
    further = FurtherClaims(reader, segment.triangle, base, segment.valuation_date, readings)
    found = {}
    for key, own in (("recoveries", segment.recoveries), ("net.recoveries", keys.recoveries)):
        if own is not None:
            found[key] = further.recoveries(own, key)
    if keys.triangle is not None:
        found["net"] = further.net(keys.triangle, keys.reported, keys.case_reserves)

    def completed(reading: Reading) -> Reading:
        own = {key: each[reading.name] for key, each in found.items() if reading.name in each}
        files = (f for x in own.values() for f in ((x.path, x.sha256), *x.other_files))
        return replace(reading, further=own, other_files=(*reading.other_files, *files))

    return tuple(map(completed, readings))


def with_net_claims(job: SegmentJob, reading: Reading, segment: Segment) -> SegmentJob:
    """`reading` is one of those of `with_further_claims`. Raises InputError."""
    treaty = job.terms.reinsurance.excess_of_loss if job.terms.reinsurance else None
    _check_keys(job, segment, treaty)
    remarks: list[Remark] = []
    meaning = job.meaning
    for key, own in reading.further.items():
        remarks += (titled(_TITLES[key], each) for each in own.remarks)
        meaning += f" {_TITLES[key]} from {own.location}."
    job = replace(job, recovered=_record(reading.further.get("recoveries")))
    if segment.recoveries and job.recovered is None:
        remarks.append("Recoveries: there have been none, so none is projected.")
    if treaty or "net" in reading.further:
        net, about_net = _net_claims(job, reading, segment.net or NetKeys(), treaty)
        job, remarks = replace(job, net=net), [*remarks, *about_net]
    return replace(job, remarks=(*job.remarks, *map(as_note, remarks)), meaning=meaning)


def _net_claims(
    job: SegmentJob, reading: Reading, keys: NetKeys, treaty: ExcessOfLoss | None
) -> tuple[NetClaims, Iterator[Remark]]:
    terms = {key: getattr(keys, key) for key in JUDGEMENTS}
    as_if: list[AsIfClaims] = []

    def records(paid: Triangle, reported: Triangle | None) -> dict[str, Any]:
        kept = _record(reading.further.get("net.recoveries"))
        if job.recovered and keys.recoveries is None:
            back = reading.further["recoveries"]
            kept = triangle_record(_kept(back.triangle, paid, job.triangle), back.location)
        return {
            "triangle": triangle_record(paid, source),
            "reported": triangle_record(reported, source) if reported else None,
            "recovered": kept,
        }

    if treaty:
        layers = layers_of(job.triangle, treaty)
        claims = _claims(layers, reading)
        paid, reported = _net_triangles(job, claims, layers)
        source = f"{reading.location}, after {KEY}"
        remarks = _about_layers(job, paid, claims, layers)
        terms["large_losses"] = net_losses(job.triangle, job.terms.large_losses, layers)
        _check_selections(job.triangle, keys, layers)
        for (retention, limit), rows in layers.rows_by_terms().items():
            if len(rows) < job.triangle.shape[0]:
                even = Layers.throughout(job.triangle, retention, limit)
                amounts = records(*_net_triangles(job, claims, even))
                as_if.append(AsIfClaims(rows=rows, retention=retention, limit=limit, **amounts))
    else:
        own = reading.further["net"]
        paid, reported, source = own.triangle, own.reported, own.location
        remarks = _about_reported(job, reported)
    net = NetClaims(**records(paid, reported), terms=CloseTerms(**terms), as_if=tuple(as_if))
    return net, remarks


def _check_selections(triangle: Triangle, keys: NetKeys, layers: Layers) -> None:
    for key in keys.selected:
        if np.isinf(layers.retentions[origins_named(triangle, key, "net.selected").rows]).all():
            raise InputError(
                f"net.selected names {key}, which has no cover under {KEY}, so its net claims are "
                "its gross ones. Move it to selected."
            )


def _record(recoveries: Reading | None) -> TriangleRecord | None:
    if recoveries is None or not recoveries.triangle.increments.any():
        return None
    return triangle_record(recoveries.triangle, recoveries.location)


def _check_keys(job: SegmentJob, segment: Segment, treaty: ExcessOfLoss | None) -> None:
    if (segment.net or segment.recoveries) and not job.gives_provision:
        key = "net" if segment.net else "recoveries"
        raise InputError(f"{key} needs a provision, and this triangle gives none. Remove it.")
    if (keys := segment.net) is None:
        return
    given = keys.model_fields_set
    if keys.recoveries and segment.recoveries is None:
        raise InputError("net.recoveries needs the gross ones too. Give them under recoveries.")
    if treaty:
        for key in ("triangle", "reported", "case_reserves", "large_losses"):
            if key in given and getattr(keys, key) is not None:
                raise InputError(f"net.{key} follows from {KEY}. Keep one of the two.")
    elif keys.triangle is None:
        raise InputError(f"net needs the net paid claims. Give net.triangle, or {KEY}.")
    elif job.terms.large_losses and "large_losses" not in given:
        raise InputError(
            "large_losses are gross amounts, and a net triangle does not show what is kept of "
            "each. Give that in net.large_losses, or write net.large_losses: [] to leave them in "
            "the net projection."
        )
    if keys.triangle and keys.triangle.premium and job.triangle.premium is None:
        raise InputError("net.triangle has a premium, and the segment none. Give both or neither.")
    if (keys.reported or keys.case_reserves) and not (segment.reported or segment.case_reserves):
        raise InputError("net has reported claims, and the segment has none. Give both or neither.")


def _claims(layers: Layers, reading: Reading) -> list[ClaimHistory]:
    """Those that have passed the lowest retention."""
    assert reading.claims_above is not None
    try:
        return list(reading.claims_above(float(layers.retentions.min())))
    except InputError as error:
        raise InputError(f"{KEY}: {error} Or give the claims net of it under net.") from None


def _net_triangles(
    job: SegmentJob, claims: Sequence[ClaimHistory], layers: Layers
) -> tuple[Triangle, Triangle | None]:
    """Paid and reported. The layer is taken from each claim's amount to date, at every period."""
    gross, reported = job.triangle, job.data.reported
    of_paid, of_reported = np.zeros(gross.shape), np.zeros(gross.shape)
    for claim in claims:
        paid = claim.paid.cumsum()
        incurred = paid if claim.case_reserves is None else paid + claim.case_reserves
        of_paid[claim.row] += paid - layers.kept(claim.row, paid)
        of_reported[claim.row] += incurred - layers.kept(claim.row, incurred)

    def less(triangle: Triangle, ceded: Floats) -> Triangle:
        net = with_cumulative(triangle, triangle.cumulative - ceded)
        # A cell that is all ceded must be zero, and not a speck of either sign.
        is_nil = np.abs(net.increments) <= _ROUNDING * np.nanmax(np.abs(triangle.cumulative))
        return replace(net, increments=np.where(is_nil, 0.0, net.increments), premium=None)

    return less(gross, of_paid), reported and less(reported, of_reported)


def _about_layers(
    job: SegmentJob, net: Triangle, claims: Sequence[ClaimHistory], layers: Layers
) -> Iterator[Remark]:
    ceded = float(job.triangle.latest.sum() - net.latest.sum())
    passed = sum(each.peak > layers.retentions[each.row] for each in claims)
    yield (
        f"Excess of loss: the retention has been passed by {counted(passed, 'claim')}, and "
        f"{amount(ceded)} of the payments is ceded."
    )
    if not ceded > 1e-9 * abs(net.latest.sum()):
        yield Caution(
            "Excess of loss: no claim has been paid above the retention, so the paid claims show "
            "nothing ceded. Check that the retention is in the claim list's units, and name any "
            "claim that is expected to pass it in large_losses.",
            "net_equals_gross",
        )
    rows = np.arange(len(layers.retentions))
    if (later := rows > rows[np.isfinite(layers.retentions)].max()).any():
        yield Caution(
            f"{KEY} gives no retention for {named('origin', net.origins, later)}, so there is no "
            "cover there. If the treaty was renewed, add it.",
            "no_retention",
        )


def _about_reported(job: SegmentJob, reported: Triangle | None) -> Iterator[Remark]:
    is_read = any(MODELS[run.name].fits_reported for run in (job.model, *job.challengers))
    if is_read and job.data.reported is not None and reported is None:
        yield Caution(
            "The gross projection reads the reported claims and the net one has none, so the "
            "ceded reserve also holds the difference between the two methods. Give net.reported.",
            "net_without_reported",
        )


def _kept(recoveries: Triangle, net: Triangle, gross: Triangle) -> Triangle:
    """The reinsurers share each origin's recoveries as they have shared its payments."""
    shares = np.ones(gross.shape[0])
    np.divide(net.latest, gross.latest, out=shares, where=gross.latest > 0)
    return replace(recoveries, increments=recoveries.increments * np.clip(shares, 0, 1)[:, None])
