"""Refuses keys of the whole technical provisions that do not suit the run, before any sampling."""

from collections.abc import Sequence

from rjres.adjustments.registry import TREATIES
from rjres.errors import InputError
from rjres.solvency.balance_sheet.default import default_probability
from rjres.solvency.lines import is_health
from rjres.solvency.settings import PortfolioSettings
from rjres.spec.job import SegmentJob
from rjres.text import listing

_GIVEN_CAPITAL = ("catastrophe", "lapse", "health_catastrophe", "health_lapse")


def check_premiums(job: SegmentJob) -> None:
    """Raises InputError."""
    terms, every_risk = job.terms, job.solvency.risks == "all"
    for key in (key for key in ("unexpired", "premiums") if getattr(terms, key)):
        if not job.gives_provision or job.recoveries:
            raise InputError(
                f"{key} goes with gross paid claims, which this segment does not hold. Give it "
                "under the segment that does."
            )
        if every_risk and job.line_of_business is None:
            raise InputError(
                f"{key} needs the segment's line_of_business for its capital. Give it, 1 to 28."
            )
    if terms.premiums and not every_risk:
        raise InputError(
            "premiums would be ignored, as the margin covers reserve risk alone. Set "
            "solvency.risks: all, or remove it."
        )
    cover = terms.unexpired
    if default_probability(terms.reinsurance) and not (
        _cedes(job) or (cover and cover.ceded_share)
    ):
        raise InputError(
            "reinsurance gives the reinsurer's credit, and nothing is ceded. Add the treaty, or "
            "remove reinsurance."
        )
    if cover:
        _check_cover(job)


def _cedes(job: SegmentJob) -> bool:
    given = (getattr(job.terms.reinsurance, treaty.key, None) for treaty in TREATIES)
    return job.net is not None or any(terms is not None for terms in given)


def _check_cover(job: SegmentJob) -> None:
    keys, underwriting = job.terms.unexpired, job.data.origin_basis == "underwriting"
    assert keys
    if underwriting and keys.unearned_premium and job.data.earned is None:
        raise InputError(
            "the reserve of underwriting years already holds the claims on unearned_premium, which "
            "unexpired would count twice. Give the share of each that has been earned, as in "
            f"earned: {{{job.triangle.origins[-1]}: 0.5}}."
        )
    from_model = underwriting and keys.unearned_premium
    if (
        keys.loss_ratio is None
        and (keys.unearned_premium or keys.future_premium)
        and not from_model
    ):
        raise InputError(
            "unexpired needs loss_ratio, the claims over the premium: 0.65 for 65%. Only the "
            "unearned premium of underwriting years can take the model's."
        )
    if keys.reinsurance_premium is not None and keys.ceded_share is None and not _cedes(job):
        raise InputError(
            "unexpired.reinsurance_premium pays for a treaty, and the segment has none. Give it, "
            "or unexpired.ceded_share."
        )


def check_risks(jobs: Sequence[SegmentJob], settings: PortfolioSettings) -> None:
    """There is one margin, so one scope. Raises InputError."""
    provided = [job for job in jobs if job.gives_provision]
    whole = [job.name for job in provided if job.solvency.risks == "all"]
    if whole and (others := [job.name for job in provided if job.name not in whole]):
        raise InputError(
            f"solvency.risks is all for {listing(whole)}, and reserve for {listing(others)}. The "
            "run has one risk margin, so set it at the top level alone."
        )
    if any(job.solvency.premium_sigmas for job in jobs) and not whole:
        raise InputError(
            "solvency.standard_formula.premium_sigmas would be ignored, as the margin covers "
            "reserve risk alone. Set solvency.risks: all, or remove it."
        )
    modules = {is_health(job.line_of_business) for job in provided}
    for key in (key for key in _GIVEN_CAPITAL if getattr(settings, key) is not None):
        if not whole:
            raise InputError(
                f"portfolio.{key} would be ignored, as the margin covers reserve risk alone. Set "
                "solvency.risks: all, or remove it."
            )
        if (health := key.startswith("health_")) not in modules:
            other = key.removeprefix("health_") if health else f"health_{key}"
            raise InputError(
                f"portfolio.{key} is for {'health' if health else 'non-life'} lines, and no "
                f"segment is in one. Use portfolio.{other}, or remove it."
            )
