"""Segments that are not gross claims, and so cannot simply be added to those that are.

Recoveries are subtracted, and amounts net of reinsurance give no provision.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rjres.adjustments.preparation import check_terms
from rjres.errors import InputError
from rjres.spec.job import SegmentJob

_NET = "Its amounts are not gross of reinsurance. If they are to be taken so, set count_as_gross."


def with_sides(
    jobs: Sequence[SegmentJob], net: set[str], recoveries: set[str]
) -> Iterator[SegmentJob]:
    """`net` and `recoveries` name the jobs whose tables hold such amounts. Raises InputError."""
    paid = {job.name for job in jobs if job.gives_provision}
    gross = (paid - net) or paid
    subtracted = gross & recoveries if gross - recoveries else set()
    for job in jobs:
        if job.name in paid and job.name not in gross:
            try:
                check_terms(job.data, job.terms, _NET)
                if job.net:
                    raise InputError(f"net needs gross claims under triangle. {_NET}")
            except InputError as error:
                raise InputError(f"segment {job.name}: {error}") from None
            yield replace(job, overlapping=True)
        elif job.name in subtracted:
            _require_plain(job)
            yield replace(job, recoveries=bool(job.triangle.latest.sum() > 0))
        else:
            yield job


def _require_plain(job: SegmentJob) -> None:
    given = {"loads": job.terms.loads, "recoveries": job.recovered, "net": job.net}
    for key in (key for key, value in given.items() if value):
        raise InputError(
            f"segment {job.name}: its amounts are recoveries, so {key} cannot apply. Give them "
            "under the key recoveries of the segment of their claims."
        )
