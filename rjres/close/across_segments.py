"""The parts of a plan that depend on several segments: currencies and shared sigmas."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rjres.cautions import Caution
from rjres.errors import InputError
from rjres.results.adjustments import ExchangeRate
from rjres.solvency.assumptions import resolve_solvency
from rjres.solvency.lines import SEGMENT_OF_LINE
from rjres.solvency.own_sigma import shared_sigma
from rjres.solvency.settings import OwnSigma
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Spec
from rjres.text import listing, same_currency


def with_rates(jobs: Sequence[SegmentJob], spec: Spec) -> tuple[list[SegmentJob], tuple[str, ...]]:
    """Each job with its closing rate, and any warning. Raises InputError."""
    if not spec.fx:
        return list(jobs), ()
    if spec.currency is None:
        raise InputError("fx needs currency at the top level, which its rates turn amounts into.")
    if any(same_currency(name, spec.currency) and rate != 1 for name, rate in spec.fx.items()):
        raise InputError(f"fx gives a rate for {spec.currency}, the run's own currency. Remove it.")
    rated = [replace(job, fx=ExchangeRate(spec.currency, _rate(job, spec))) for job in jobs]
    unused = [
        n for n in spec.fx if not any(j.currency and same_currency(j.currency, n) for j in jobs)
    ]
    if len(unused) == len(spec.fx):
        raise InputError(
            f"no segment is in {listing(unused)}. Set currency under the segments that are, or "
            "remove fx."
        )
    spare = (f"No segment is in {listing(unused)}, for which fx has a rate.",) if unused else ()
    return [_with_curve_doubt(job, rated, spec) for job in rated], spare


def with_accounts_curve(
    jobs: Sequence[SegmentJob], spec: Spec, base: Path
) -> tuple[list[SegmentJob], dict[Path, str]]:
    """Article 37(1): every margin is discounted on the curve of the accounts' currency.

    Also gives the file of that curve, with its SHA-256.
    """
    discounted = [job for job in jobs if job.fx and job.gives_provision and job.solvency.curve]
    abroad = {job.name for job in discounted if not same_currency(job.currency, spec.currency)}
    if not abroad:
        return list(jobs), {}
    at_home = [job.solvency for job in discounted if job.name not in abroad]
    if len({each.margin_curve or each.curve for each in at_home}) != 1:
        at_home = []
        # Its keys may be whole only with a segment's, such as a workbook with no curve named.
        with suppress(InputError):
            at_home = [resolve_solvency(spec.solvency, base, spec.valuation_date)]
    own = next(
        (a for a in at_home if a.curve and same_currency(a.curve_currency, spec.currency)), None
    )

    def with_curve(job: SegmentJob) -> SegmentJob:
        if own is None:
            doubt = Caution(
                f"Its risk margin is discounted on its own curve, for want of one for "
                f"{spec.currency}, the currency of the accounts. Give that curve in "
                "solvency.discount at the top level.",
                "margin_curve",
            )
            return replace(job, remarks=(*job.remarks, doubt))
        curve = own.margin_curve or own.curve
        solvency = replace(job.solvency, margin_curve=curve, margin_currency=spec.currency)
        return replace(job, solvency=solvency)

    files = {Path(own.curve_path): own.curve_sha256 or ""} if own and own.curve_path else {}
    return [with_curve(job) if job.name in abroad else job for job in jobs], files


def _with_curve_doubt(job: SegmentJob, jobs: Sequence[SegmentJob], spec: Spec) -> SegmentJob:
    curve = job.solvency.curve
    if curve is None or same_currency(job.currency, spec.currency) or not job.gives_provision:
        return job
    sharing = (other for other in jobs if other.solvency.curve == curve)
    return with_shared_curve_doubt(job, sharing, "discounted", "solvency.discount")


def with_shared_curve_doubt(
    job: SegmentJob, sharing: Iterable[SegmentJob], discounted: str, key: str
) -> SegmentJob:
    """With a warning if a segment in another currency is among those `sharing` the curve of `key`.

    A flat rate or a plain table names no currency, so only its use elsewhere gives it away.
    """
    for other in sharing:
        if not same_currency(other.currency, job.currency):
            doubt = Caution(
                f"It is in {job.currency}, and is {discounted} at the same rates as {other.name}, "
                f"which is in {other.currency}. Set {key} under each segment to the curve of its "
                "own currency.",
                "curve_of_another_currency",
            )
            return replace(job, remarks=(*job.remarks, doubt))
    return job


def _rate(job: SegmentJob, spec: Spec) -> float:
    if same_currency(job.currency, spec.currency):
        return 1.0
    rates = [rate for name, rate in spec.fx.items() if same_currency(name, job.currency)]
    if not rates:
        raise InputError(
            f"segment {job.name} is in {job.currency}, for which fx has no rate. Add what one "
            f"{job.currency} is worth in {spec.currency}."
        )
    curve = job.solvency.curve_currency
    if curve and same_currency(curve, spec.currency):
        raise InputError(
            f"segment {job.name} is in {job.currency}, but would be discounted on the curve for "
            f"{curve}. Set solvency.discount under that segment."
        )
    return rates[0]


def with_shared_sigmas(jobs: Sequence[SegmentJob]) -> list[SegmentJob]:
    """The regulation has one undertaking-specific sigma for each segment of Annex II or XIV."""
    groups = defaultdict(list)
    for job in jobs:
        line = job.line_of_business if job.gives_provision else None
        groups[SEGMENT_OF_LINE[line] if line else job.name].append(job)
    sigmas: dict[str, OwnSigma | None] = {}
    for members in groups.values():
        rates = [job.fx.rate if job.fx else 1.0 for job in members]
        if members[0].fx or all(same_currency(j.currency, members[0].currency) for j in members):
            sigma = shared_sigma({job.name: job.signed.data for job in members}, rates)
        else:
            names = listing([job.name for job in members])
            sigma = OwnSigma(reason=f"It needs the data of {names} added up, and so fx.")
        sigmas |= {job.name: sigma for job in members}
    return [replace(j, solvency=replace(j.solvency, own_sigma=sigmas[j.name])) for j in jobs]
