"""Lines each segment up with its last close, before any sampling."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rjres.adjustments.loss_run_off import carried
from rjres.adjustments.protocol import Alignment
from rjres.adjustments.reinsurance import retained_shares
from rjres.arrays import Floats
from rjres.cautions import Caution, Remark
from rjres.close.history import carried_history, signed_beside, signed_claims
from rjres.close.last_settings import last_settings
from rjres.close.net import net_job
from rjres.close.stale_terms import stale_terms
from rjres.errors import InputError
from rjres.results.figures import Quantiles
from rjres.results.movement import ClosedSegment, Movement, NetMovement, PreviousClose, Restatement
from rjres.results.run import RunResult, SegmentResult
from rjres.solvency.movement import paid_since
from rjres.solvency.opening import Beside, EarlierOrigin, Opening, shares_elapsed
from rjres.solvency.provisions_movement import signed_provisions
from rjres.spec.job import SegmentJob
from rjres.text import amount, listing, same_currency
from rjres.triangle import Triangle
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import closing_month
from rjres.version import __version__

_ROUNDING = 1e-9
"""Relative to the largest cell: a smaller change is not a restatement."""


@dataclass(frozen=True)
class SignedRun:
    """The last close, as its folder holds it."""

    folder: Path
    release: str | None
    results: RunResult
    jobs: dict[str, SegmentJob]
    files: dict[Path, str]
    """What was read, with each file's SHA-256."""
    warnings: tuple[str, ...] = ()


def with_openings(
    jobs: Sequence[SegmentJob], signed: SignedRun
) -> tuple[list[SegmentJob], PreviousClose]:
    """Each job with its opening figures, and the last close as a whole. Raises InputError."""
    results, total = signed.results, signed.results.portfolio
    currency = _total_currency(jobs)
    before = {segment.name: segment for segment in results.segments if segment.solvency}
    if not any(job.name in before for job in jobs):
        raise InputError(
            f"{signed.folder} has a provision for none of these segments, which are matched by "
            f"name. It has {listing(list(before)) or 'no provision at all'}."
        )
    if not same_currency(results.currency, currency):
        raise InputError(
            f"{signed.folder} is in {results.currency}, and this run in {currency}. A movement "
            "needs both totals in one currency."
        )
    opened, earlier = [], {segment.name: segment for segment in results.segments}
    for job in jobs:
        try:
            opened.append(_with_opening(job, before.get(job.name), signed))
        except InputError as error:
            raise InputError(f"segment {job.name}: {error}") from None
    months = max((job.opening.months for job in opened if job.opening), default=0)
    opened = [_with_history(job, earlier.get(job.name), signed, months) for job in opened]
    cover = {n: j.terms.unexpired.months for n, j in signed.jobs.items() if j.terms.unexpired}
    names = {job.name for job in jobs if job.gives_provision}
    return opened, PreviousClose(
        folder=Path(*signed.folder.resolve().parts[-2:]).as_posix(),
        name=results.name,
        valuation_date=results.valuation_date,
        release=signed.release,
        var_995=total.one_year.var_995 if total and total.one_year else None,
        closed=tuple(_closed(last, currency) for name, last in before.items() if name not in names),
        ifrs17=signed_claims(total),
        provisions=signed_provisions(results, months, cover),
    )


def _with_history(
    job: SegmentJob, last: SegmentResult | None, signed: SignedRun, months: int
) -> SegmentJob:
    """A segment that gave no provision last time still hands on what it was given.

    It is taken to be as many `months` on as the others.
    """
    if (opening := job.opening) is None:
        return job
    if opening.is_new:
        job = replace(job, opening=(opening := replace(opening, months=months)))
    if last is None or not same_currency(last.currency, job.currency):
        return job
    if signed.jobs[job.name].triangle.calendar.origin_months != job.triangle.calendar.origin_months:
        return job
    return replace(job, history=carried_history(last, opening.months))


def _total_currency(jobs: Sequence[SegmentJob]) -> str | None:
    """None if no segment names one, or if they differ and so have no total."""
    named = [j.fx.currency if j.fx else j.currency for j in jobs if j.gives_provision]
    first = next(filter(None, named), None)
    return first if all(same_currency(first, name) for name in named) else None


def _closed(last: SegmentResult, currency: str | None) -> ClosedSegment:
    assert last.solvency is not None
    if last.fx is None and not same_currency(last.currency, currency):
        raise InputError(
            f"the last close had {last.name} in {last.currency}, with no exchange rate. Keep that "
            "segment in the spec, or run the last close again with fx."
        )
    opening = last.solvency.best_estimate
    movement = Movement(
        state="closed",
        opening_date=last.valuation_date,
        opening=opening,
        assumptions=-opening,
        closed_segments=-opening,
        opening_rate=last.fx.rate if last.fx else None,
        closing=0.0,
    )
    if last.net:
        net = last.net.solvency.best_estimate + (last.net.default_adjustment or 0.0)
        movement = replace(movement, net=NetMovement(opening=net, assumptions=-net, closing=0.0))
    return ClosedSegment(last.name, last.currency, movement, signed_claims(last))


def _with_opening(job: SegmentJob, last: SegmentResult | None, signed: SignedRun) -> SegmentJob:
    if not job.gives_provision:
        return job
    if last is None or last.solvency is None:
        note = "The last close had no provision for a segment of this name."
        since_date = signed.results.valuation_date
        opening = Opening(valuation_date=since_date, is_new=True, notes=(note,), beside=Beside())
        return replace(job, opening=opening)
    if not same_currency(last.currency, job.currency):
        raise InputError(f"it is in {job.currency}, and was in {last.currency} at the last close.")
    then = signed.jobs[job.name]
    old, new = then.triangle, job.triangle
    rows = {n: new.origins.index(o) for n, o in enumerate(old.origins) if o in new.origins}
    if not rows or old.calendar.origin_months != new.calendar.origin_months:
        raise InputError(
            f"its origins run from {new.origins[0]} to {new.origins[-1]}, and ran from "
            f"{old.origins[0]} to {old.origins[-1]} at the last close. Give both the same grain "
            "and labels."
        )
    since, months = Alignment(then.data, job.data, rows), _months_between(old, new, rows)
    periods = months / old.calendar.development_months
    paid, kept = _paid_between(then, job, since, months)
    origins = tuple(_earlier_origin(last, since, was, months, paid[was], kept[was]) for was in rows)
    large = carried(then.terms.large_losses, job.terms.large_losses, since).by_row
    origins = tuple(replace(each, large=large[each.row].times(job.sign)) for each in origins)
    curve = then.solvency.curve_path
    opening = Opening(
        valuation_date=last.valuation_date,
        best_estimate=last.solvency.best_estimate,
        claims=tuple(flow.mean for flow in last.cash_flows),
        periods_per_year=old.calendar.periods_per_year,
        months=months,
        assumptions=replace(then.solvency, curve_path=curve and Path(curve).name, warnings=()),
        rate=last.fx.rate if last.fx else None,
        var_995=last.one_year.var_995 if last.one_year else None,
        quantiles=_forecast(last, periods),
        origins=origins,
        restated=tuple(_restated(old, new, rows)) if since.same_ages else (),
        notes=tuple(_notes(last, since, periods, signed.release)),
        beside=signed_beside(last, then, rows),
    )
    return replace(
        job,
        opening=opening,
        last_settings=last_settings(then, job, since),
        remarks=(*job.remarks, *_dropped(last, rows), *stale_terms(then, job, since, opening)),
    )


def _months_between(old: Triangle, new: Triangle, rows: dict[int, int]) -> int:
    """From the triangles' latest diagonals, since the provisions are as at those."""
    before, after = old.calendar.valuation_date, new.calendar.valuation_date
    if before and after:
        months = closing_month(after) - closing_month(before)
    else:
        then, now = (int(cell_ends(t)[t.observed].max()) for t in (old, new))
        first, own = next(iter(rows.items()))
        months = now - then + (first - own) * new.calendar.origin_months
    if months < 0:
        raise InputError(
            f"the last close is {-months} months later than this one. Name an earlier."
        )
    return months


def _paid_between(
    then: SegmentJob, job: SegmentJob, since: Alignment, months: int
) -> tuple[Floats, Floats]:
    """By the last close's rows: what each has paid since, and what reinsurance left of it."""

    def between(old: Triangle, new: Triangle) -> Floats:
        paid = np.zeros(old.shape[0])
        for was, row in since.rows.items():
            if since.same_ages:  # so that a restated cell does not pass for a payment
                paid[was] = new.increments[row, old.first_future[was] :].sum()
            elif _months_seen(since, was, months) or not months:
                paid[was] = new.latest[row] - old.latest[was]
        return paid

    def after_deductions(old: SegmentJob, new: SegmentJob, is_alike: bool) -> Floats:
        """What only today's data deduct cannot be had from the two latest diagonals."""
        if is_alike or since.same_ages:
            return between(old.signed.triangle, new.signed.triangle)
        taken = job.triangle.increments - new.signed.triangle.increments
        paid = between(then.triangle, job.triangle)
        paid[was] -= paid_since(months, replace(job.triangle, increments=taken))[rows]
        return paid

    was, rows = list(since.rows), list(since.rows.values())
    is_alike = (then.recovered is None) == (job.recovered is None)
    old, new = (net_job(each) if each.net else each for each in (then, job))
    kept = after_deductions(old, new, is_alike and (then.net is None) == (job.net is None))
    kept[was] *= retained_shares(job.triangle, job.terms.reinsurance)[rows]
    return after_deductions(then, job, is_alike), kept


def _months_seen(since: Alignment, was: int, months: int) -> int:
    """Those of the `months` since the last close that today's columns reach, for that origin."""
    old, new = since.then.triangle, since.now.triangle
    age = int(cell_ends(old)[old.observed].max()) - was * old.calendar.origin_months
    return int(np.clip(cell_ends(new)[0, -1] - age, 0, months))


def _earlier_origin(
    last: SegmentResult, since: Alignment, was: int, months: int, actual: float, retained: float
) -> EarlierOrigin:
    old, seen = since.then.triangle, _months_seen(since, was, months)
    assert last.fit is not None and last.one_year is not None
    future = np.array([cell for cell in last.fit.future[was] if cell is not None])
    expected, in_view = (
        float(future @ shares_elapsed(len(future), old.calendar.periods_per_year, span))
        for span in (months, seen)
    )
    origin, forecast = last.by_origin[was], last.one_year.by_origin[was].payment_quantiles
    return EarlierOrigin(
        row=since.rows[was],
        earned=origin.earned,
        ultimate=origin.ultimate,
        expected=expected,
        remaining=float(future.sum()) - expected,
        actual=float(actual),
        retained=float(retained),
        unseen=expected - in_view,
        quantiles=forecast if seen == months == 12 and origin.earned == 1 else None,
    )


def _forecast(last: SegmentResult, periods: float) -> Quantiles | None:
    """The quantiles of the payments in that many periods, where the last close kept them."""
    if not (periods.is_integer() and 1 <= periods <= len(last.cash_flows)):
        return None
    flow = last.cash_flows[int(periods) - 1]
    return flow.quantiles if periods == 1 else flow.cumulative_quantiles


def _restated(old: Triangle, new: Triangle, rows: dict[int, int]) -> Iterator[Restatement]:
    slack = _ROUNDING * np.abs(old.increments).max()
    for was, row in rows.items():
        for column in range(min(old.elapsed[was], new.shape[1])):
            before = float(old.increments[was, column]) if old.observed[was, column] else None
            after = float(new.increments[row, column]) if new.observed[row, column] else None
            if not math.isclose(before or 0.0, after or 0.0, abs_tol=slack):
                yield Restatement(
                    origin=new.origins[row],
                    development=new.developments[column],
                    before=before,
                    after=after,
                )


def _notes(
    last: SegmentResult, since: Alignment, periods: float, release: str | None
) -> Iterator[str]:
    if not periods.is_integer():
        yield (
            "The last close forecast whole development periods, so its payments are spread evenly "
            "over the one under way, and have no percentile."
        )
    elif periods and not _forecast(last, periods):
        yield "The last close kept no distribution of the payments over so many periods."
    if not since.same_ages:
        yield "The two triangles have different ages, so past cells cannot be compared."
    if last.status == "misfit":
        yield (
            "The last close's fit did not reproduce its own past, so the experience may be that "
            "model's error and no news."
        )
    if last.diagnostics and not last.diagnostics.converged:
        yield "The last close's chains had not converged, so its figures may hold sampling error."
    net, gross = last.net, last.solvency
    if net and gross and not math.isclose(net.solvency.expenses, gross.expenses, rel_tol=1e-6):
        yield "The last close ceded expenses. Taking them back is in the net walk's assumptions."
    if release != __version__:
        yield (
            f"The last close was run with rjres {release}. Whatever this release does differently "
            "with the same settings is in the experience."
        )


def _dropped(last: SegmentResult, rows: dict[int, int]) -> Iterator[Remark]:
    gone = [origin for n, origin in enumerate(last.by_origin) if n not in rows and origin.mean]
    if gone:
        reserve = sum(origin.mean for origin in gone)
        yield Caution(
            f"The last close held {amount(reserve)} for origin "
            f"{listing([origin.origin for origin in gone])}, which this triangle lacks. Nothing is "
            "reserved for it now, and the movement releases it as experience. Put it back if its "
            "claims are still open.",
            "origin_dropped",
            reserve,
        )
