"""Carries the last close's settings over to today's data.

What today's spec says of the new origins is kept, since the last close had nothing to say of
them. So are today's chain lengths and seed, which are no assumption about the claims.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rjres.adjustments.preparation import whole_periods
from rjres.adjustments.settings import CloseTerms, Inflation, LargeLoss, Selection
from rjres.adjustments.spec_labels import column_of, row_of
from rjres.arrays import Floats
from rjres.fitting.task import ModelRun
from rjres.models.classical.earned import shares_of
from rjres.models.common.apriori import a_priori_ultimates, with_ultimates
from rjres.runner.triangle_record import places
from rjres.spec.job import LastSettings, SegmentJob
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import folded


def last_settings(
    then: SegmentJob, job: SegmentJob, rows: Mapping[int, int], same_ages: bool
) -> LastSettings | None:
    """None if they are today's. `rows` maps the last close's origins to today's."""
    model, terms = _model(then, job, rows), _terms(then, job, rows, same_ages)
    needs_premium = model.settings.priors.loss_ratio is not None or any(
        selection.method for selection in terms.selected.values()
    )
    last = LastSettings(
        model=model,
        terms=terms,
        excluded=_excluded(then, job, rows) if same_ages else places(job.triangle.excluded),
        has_reported=then.data.reported is not None and job.data.reported is not None,
        has_premium=job.triangle.premium is not None
        and (then.triangle.premium is not None or needs_premium),
        tail_benchmark=then.data.tail_benchmark,
    )
    today = LastSettings(
        model=job.model,
        terms=_reserving_terms(job.terms),
        excluded=places(job.triangle.excluded),
        has_reported=job.data.reported is not None,
        has_premium=job.triangle.premium is not None,
        tail_benchmark=job.data.tail_benchmark,
    )
    return None if last == today else last


def ultimates_by_row(job: SegmentJob) -> dict[int, float]:
    """The selected ultimates."""
    return {
        row_of(job.triangle, origin, "selected"): selection.ultimate
        for origin, selection in job.terms.selected.items()
        if selection.ultimate is not None
    }


def earned_growth(then: SegmentJob, job: SegmentJob, rows: Mapping[int, int]) -> dict[int, float]:
    """By the last close's row: today's earned share over the one it had then."""
    old, new = (shares_of(each.triangle, each.data.earned) for each in (then, job))
    return {was: float(new[row] / old[was]) if old[was] else 1.0 for was, row in rows.items()}


def _model(then: SegmentJob, job: SegmentJob, rows: Mapping[int, int]) -> ModelRun:
    before, now = then.model.settings, job.model.settings
    today = a_priori_ultimates(whole_periods(job.data, job.terms).triangle, now.priors)
    stated = _a_priori(then, job, rows, today)
    own = {key: getattr(now.priors, key) for key in ("ultimates", "loss_ratio", "premium")}
    priors = before.priors.model_copy(update=own)
    if not np.allclose(stated, today, rtol=1e-12, atol=0, equal_nan=True):
        priors = with_ultimates(priors, job.triangle, stated)
    sampler = now.sampler if then.model.name == job.model.name else before.sampler
    # Stored settings have every key set, so equal ones are told by their values alone.
    settings = replace(before, priors=priors, sampler=sampler)
    for key in ("tail", "priors", "options"):
        one, other = getattr(settings, key), getattr(now, key)
        if one is not None and other is not None and one.model_dump() == other.model_dump():
            settings = replace(settings, **{key: other})
    return ModelRun(then.model.name, settings)


def _a_priori(then: SegmentJob, job: SegmentJob, rows: Mapping[int, int], today: Floats) -> Floats:
    """A loss ratio follows its origin's premium, which is data."""
    priors, stated = then.model.settings.priors, today.copy()
    last, latest = (whole_periods(each.data, each.terms).triangle for each in (then, job))
    before = a_priori_ultimates(last, priors)
    given = a_priori_ultimates(last, priors.model_copy(update={"loss_ratio": None}))
    old, new = last.premium, latest.premium
    for was, row in rows.items():
        stated[row] = before[was]
        if np.isnan(given[was]) and old is not None and new is not None and old[was] > 0:
            stated[row] *= new[row] / old[was]
    return stated


def _terms(
    then: SegmentJob, job: SegmentJob, rows: Mapping[int, int], same_ages: bool
) -> CloseTerms:
    before, now = then.terms, job.terms
    earlier = {folded(job.triangle.origins[row]) for row in rows.values()}
    losses = [loss for loss in before.large_losses if folded(loss.origin) in earlier]
    return _reserving_terms(
        CloseTerms(
            premium_basis=now.premium_basis,
            inflation=_inflation(before.inflation, now.inflation),
            large_losses=(
                *(loss if same_ages else _at_new_ages(loss, then, job) for loss in losses),
                *(loss for loss in now.large_losses if folded(loss.origin) not in earlier),
            ),
            selected=_selections(then, job, rows)
            | {o: each for o, each in now.selected.items() if folded(o) not in earlier},
        )
    )


def _at_new_ages(loss: LargeLoss, then: SegmentJob, job: SegmentJob) -> LargeLoss:
    """In the cell that today's spec names for that payment, or else where its old cell ended."""
    if loss.development is None:
        return loss
    for own in job.terms.large_losses:
        if (folded(own.origin), own.paid) == (folded(loss.origin), loss.paid):
            return loss.model_copy(update={"development": own.development})
    old, new = then.triangle, job.triangle
    column = column_of(old, row_of(old, loss.origin, "previous"), loss.development, "previous")
    column = int(np.searchsorted(cell_ends(new)[0, :-1], cell_ends(old)[0, column]))
    return loss.model_copy(update={"development": new.developments[column]})


def _selections(then: SegmentJob, job: SegmentJob, rows: Mapping[int, int]) -> dict[str, Selection]:
    """An ultimate covers the earned claims, so one that has been revised first grows with them."""
    growth, today, carried = earned_growth(then, job, rows), ultimates_by_row(job), {}
    for origin, selection in then.terms.selected.items():
        if (was := row_of(then.triangle, origin, "selected")) not in rows:
            continue
        carried[origin] = selection
        if selection.ultimate not in (None, today.get(rows[was])):
            ultimate = (selection.ultimate or 0.0) * growth[was]
            carried[origin] = selection.model_copy(update={"ultimate": ultimate})
    return carried


def _reserving_terms(terms: CloseTerms) -> CloseTerms:
    """Those that move the gross best estimate."""
    return replace(terms, booked=None, reinsurance=None, ifrs17=None)


def _inflation(before: Inflation | None, now: Inflation | None) -> Inflation | None:
    """The inflation of the years since is experience: today's figure, or else the forecast."""
    if before is None or not isinstance(before.past, dict):
        return before
    since = before.future if isinstance(before.future, dict) else {}
    known = now.past if now and isinstance(now.past, dict) else since
    return before.model_copy(update={"past": known | before.past})


def _excluded(
    then: SegmentJob, job: SegmentJob, rows: Mapping[int, int]
) -> tuple[tuple[int, int], ...]:
    """A new cell stays excluded if its whole origin or column was."""
    old, excluded = then.triangle, job.triangle.excluded.copy()
    columns = min(old.shape[1], excluded.shape[1])
    kept = (old.observed & ~old.excluded).astype(int)
    whole_column = np.zeros(excluded.shape[1], dtype=bool)
    whole_column[:columns] = kept.sum(axis=0)[:columns] == 0
    for was, row in rows.items():
        if kept[was].any():
            excluded[row] &= whole_column
        seen = min(old.elapsed[was], columns)
        excluded[row, :seen] = old.excluded[was, :seen]
    return places(excluded & job.triangle.observed)
