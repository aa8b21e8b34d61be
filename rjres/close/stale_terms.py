"""Warnings for terms that change from close to close, and were probably not rolled forward."""

from collections import defaultdict
from collections.abc import Iterator

from rjres.adjustments.adverse_development import LAST_ORIGIN
from rjres.adjustments.excess_of_loss import layers_of
from rjres.adjustments.exposure import earned_growth
from rjres.adjustments.loss_history import history_of
from rjres.adjustments.loss_run_off import is_followed, named_in
from rjres.adjustments.protocol import Alignment
from rjres.adjustments.reinsurance import protected_origins, retained_shares
from rjres.adjustments.selection_keys import keys_by_row, ultimates_by_row
from rjres.adjustments.spec_labels import row_of
from rjres.cautions import Caution
from rjres.close.net import net_job
from rjres.models.classical.earned import shares_of
from rjres.solvency.opening import Opening
from rjres.solvency.settings import SolvencyAssumptions, SpotCurve
from rjres.spec.job import SegmentJob
from rjres.text import amount, listing

_TOPIC = "not_rolled_forward"


def stale_terms(
    then: SegmentJob, job: SegmentJob, since: Alignment, opening: Opening
) -> Iterator[Caution]:
    """`then` is the segment at the last close."""
    sides = [("", then, job)]
    if then.net and job.net:
        sides.append(("net.", net_job(then), net_job(job)))
    for side in sides:
        yield from _ultimates(*side, since)
    if not is_followed(then.terms.large_losses, job.terms.large_losses):
        yield Caution(
            "large_losses.threshold has been raised or removed, so this run has not followed all "
            "the last close's large claims. The movement's experience holds the change's effect.",
            "movement_not_split",
        )
    yield from _changed_layers(then, job, since)
    if not opening.months:
        return
    for side in sides:
        yield from _ranges(*side, since)
    yield from _quota_share(job, opening)
    yield from _cover(then, job, opening)
    yield from _new_under_cover(job, opening)
    # Under an excess of loss, the net large losses follow from the gross ones.
    for side in sides[: 1 if getattr(job.terms.reinsurance, "excess_of_loss", None) else None]:
        yield from _large_losses(*side, opening)
    keys = list(_dated_keys(then, job, opening))
    if not since.same_ages:  # the same label now means a factor between other ages
        old, new = (each.terms.factors and each.terms.factors.override for each in (then, job))
        keys += ["factors.override"] if old and old == new else []
    if keys:
        verb = "is" if len(keys) == 1 else "are"
        yield Caution(
            f"{listing(keys)} {verb} the same as at the last close. Give today's figures.", _TOPIC
        )


def _changed_layers(then: SegmentJob, job: SegmentJob, since: Alignment) -> Iterator[Caution]:
    """The net triangle is data, so a change of its terms cannot be told from experience."""
    before, now = (
        layers_of(each.triangle, treaty)
        if (treaty := getattr(each.terms.reinsurance, "excess_of_loss", None))
        else None
        for each in (then, job)
    )
    if before is None or now is None:
        return
    changed = [
        job.triangle.origins[row]
        for was, row in since.rows.items()
        if (before.retentions[was], before.limits[was]) != (now.retentions[row], now.limits[row])
    ]
    if changed:
        yield Caution(
            f"The excess of loss of origin {listing(changed)} has other terms than at the last "
            "close. The net movement's experience holds the change's effect.",
            "movement_not_split",
        )


def _ultimates(
    prefix: str, then: SegmentJob, job: SegmentJob, since: Alignment
) -> Iterator[Caution]:
    before, now = (ultimates_by_row(each.triangle, each.terms.selected) for each in (then, job))
    growth = earned_growth(since)
    for was, row in since.rows.items():
        if before.get(was) and before[was] == now.get(row) and growth[was] > 1:
            yield Caution(
                f"Origin {job.triangle.origins[row]} has earned more since the last close, but its "
                f"{prefix}selected ultimate is still {amount(before[was])}. It must cover all "
                "the claims that have occurred by today, and no others.",
                "stale_selection",
                before[was] * (growth[was] - 1),
            )


def _ranges(prefix: str, then: SegmentJob, job: SegmentJob, since: Alignment) -> Iterator[Caution]:
    """A range that ran to the newest origin, and now leaves the origins since to the model."""
    before, now = (keys_by_row(each.triangle, each.terms.selected) for each in (then, job))
    key, origins = before.get(then.triangle.shape[0] - 1, ""), job.triangle.origins
    later = [
        origins[row] for row in range(max(since.rows.values()) + 1, len(origins)) if row not in now
    ]
    if ".." in key and key in job.terms.selected and later:
        yield Caution(
            f"{prefix}selected still names {key}, which ran to the newest origin at the last "
            f"close, and leaves {listing(later)} to the model. Extend the range, or select "
            "method: model.",
            _TOPIC,
        )


def _quota_share(job: SegmentJob, opening: Opening) -> Iterator[Caution]:
    """A list of origins that ends just before one that is new, or was still being earned."""
    treaties, triangle = job.terms.reinsurance, job.triangle
    if not (treaties and isinstance(treaties.quota_share, dict)):
        return
    last = max(row_of(triangle, each, "reinsurance.quota_share") for each in treaties.quota_share)
    ceded, later = 1 - retained_shares(triangle, treaties)[last], triangle.origins[last + 1 :]
    if ceded and later and not any(o.row > last and o.earned == 1 for o in opening.origins):
        yield Caution(
            f"reinsurance.quota_share cedes {100 * ceded:.4g}% of origin {triangle.origins[last]} "
            f"and nothing of {listing(later)}. Add the share, or 0 if the treaty has ended.",
            _TOPIC,
        )


def _cover(then: SegmentJob, job: SegmentJob, opening: Opening) -> Iterator[Caution]:
    before, now = (
        each.terms.reinsurance and each.terms.reinsurance.adverse_development
        for each in (then, job)
    )
    if not (job.terms.reinsurance and before and now):
        return
    protected = protected_origins(job.triangle, job.terms.reinsurance)
    paid = sum(origin.retained for origin in opening.origins if protected[origin.row])
    stale = {
        "attachment": before.attachment and now.attachment == before.attachment,
        "limit": paid > before.attachment and now.limit == before.limit,
    }
    if paid > 0 and (keys := [key for key, is_stale in stale.items() if is_stale]):
        left = before.limit - min(max(paid - before.attachment, 0), before.limit)
        yield Caution(
            f"The adverse development cover has the last close's {listing(keys)}, though it counts "
            f"from the valuation date and {amount(paid)} has been paid and retained since. That "
            f"would leave an attachment of {amount(max(before.attachment - paid, 0))} and a limit "
            f"of {amount(left)}.",
            _TOPIC,
            min(paid, before.limit),
        )


def _new_under_cover(job: SegmentJob, opening: Opening) -> Iterator[Caution]:
    cover = job.terms.reinsurance and job.terms.reinsurance.adverse_development
    last, origins = max(origin.row for origin in opening.origins), job.triangle.origins
    if cover and cover.last_origin is None and (new := origins[last + 1 :]):
        yield Caution(
            f"The adverse development cover is taken to protect origin {listing(new)} too, which "
            f"is new since the last close. Set {LAST_ORIGIN} to the last origin that it covers, "
            "or to all.",
            "cover_of_new_origin",
        )


def _large_losses(
    prefix: str, then: SegmentJob, job: SegmentJob, opening: Opening
) -> Iterator[Caution]:
    """An origin that has paid nothing since has paid nothing on its large losses either."""

    def held(close: SegmentJob) -> dict[str, float]:
        reserves: dict[str, float] = defaultdict(float)
        # Case reserves by period are dated, so those cannot be left behind.
        for loss in (each for each in named_in(close.terms.large_losses) if not each.case_reserves):
            history = history_of(close.triangle, loss)
            reserves[close.triangle.origins[history.row]] += history.outstanding
        return reserves

    before, now = held(then), held(job)
    paying = [job.triangle.origins[origin.row] for origin in opening.origins if origin.actual > 0]
    if same := [origin for origin in paying if 0 < now[origin] == before[origin]]:
        total = sum(now[origin] for origin in same)
        yield Caution(
            f"{prefix}large_losses holds the same {amount(total)} for origin {listing(same)} as "
            "at the last close. If any of it has been paid since, name that payment and lower "
            "the reserve, or it counts twice.",
            _TOPIC,
            total,
        )


def _dated_keys(then: SegmentJob, job: SegmentJob, opening: Opening) -> Iterator[str]:
    """Those of the keys that hold a figure at the valuation date which have not moved."""
    earned = shares_of(job.triangle, job.data.earned)
    if any(origin.earned == earned[origin.row] < 1 for origin in opening.origins):
        yield "earned"
    before = _dated_values(then)
    yield from (key for key, value in _dated_values(job).items() if value and value == before[key])


def _dated_values(job: SegmentJob) -> dict[str, object]:
    def undated(basis: SolvencyAssumptions | None) -> SpotCurve | None:
        """A curve that carries its date has a warning of its own."""
        return basis.curve if basis and basis.curve_path and not basis.curve_date else None

    terms, ifrs17 = job.solvency, undated(job.ifrs17_basis)
    return {
        "booked": job.terms.booked,
        "fx": job.fx.rate if job.fx and job.fx.rate != 1 else None,
        "solvency.opening_capital": terms.opening_capital,
        "solvency.discount": undated(terms),
        "ifrs17.discount": None if ifrs17 == terms.curve else ifrs17,
    }
