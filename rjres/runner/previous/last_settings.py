"""Carries the last close's settings over to today's data.

What today's spec says of the new origins is kept, since the last close had nothing to say of
them. So are today's chain lengths and seed, which are no assumption about the claims.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rjres.adjustments.settings import CloseTerms, Inflation
from rjres.arrays import Floats
from rjres.fitting.task import ModelRun
from rjres.models.common.apriori import a_priori_ultimates, with_ultimates
from rjres.runner.triangle_record import places
from rjres.spec.job import LastSettings, SegmentJob
from rjres.triangle.periods import folded


def last_settings(
    then: SegmentJob, job: SegmentJob, rows: Mapping[int, int], same_ages: bool
) -> LastSettings | None:
    """None if they are today's. `rows` maps the last close's origins to today's."""
    earlier = np.isin(np.arange(job.triangle.shape[0]), list(rows.values()))
    last = LastSettings(
        model=_model(then, job, rows),
        terms=_terms(then, job, {folded(job.triangle.origins[row]) for row in rows.values()}),
        excluded=_excluded(then, job, rows) if same_ages else places(job.triangle.excluded),
        has_reported=then.data.reported is not None and job.data.reported is not None,
        has_premium=job.triangle.premium is not None
        and (then.triangle.premium is not None or _priced_selection(job, earlier)),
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


def _priced_selection(job: SegmentJob, earlier: np.ndarray) -> bool:
    new = {folded(o) for o, old in zip(job.triangle.origins, earlier, strict=True) if not old}
    return any(s.method and folded(origin) in new for origin, s in job.terms.selected.items())


def _model(then: SegmentJob, job: SegmentJob, rows: Mapping[int, int]) -> ModelRun:
    before, now = then.model.settings, job.model.settings
    today = a_priori_ultimates(job.triangle, now.priors)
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
    before = a_priori_ultimates(then.triangle, priors)
    given = a_priori_ultimates(then.triangle, priors.model_copy(update={"loss_ratio": None}))
    old, new = then.triangle.premium, job.triangle.premium
    for was, row in rows.items():
        stated[row] = before[was]
        if np.isnan(given[was]) and old is not None and new is not None and old[was] > 0:
            stated[row] *= new[row] / old[was]
    return stated


def _terms(then: SegmentJob, job: SegmentJob, earlier: set[str]) -> CloseTerms:
    before, now = then.terms, job.terms
    return _reserving_terms(
        CloseTerms(
            inflation=_inflation(before.inflation, now.inflation),
            large_losses=(
                *(loss for loss in before.large_losses if folded(loss.origin) in earlier),
                *(loss for loss in now.large_losses if folded(loss.origin) not in earlier),
            ),
            selected={o: each for o, each in before.selected.items() if folded(o) in earlier}
            | {o: each for o, each in now.selected.items() if folded(o) not in earlier},
        )
    )


def _reserving_terms(terms: CloseTerms) -> CloseTerms:
    """Those that move the gross best estimate."""
    return CloseTerms(
        inflation=terms.inflation, large_losses=terms.large_losses, selected=terms.selected
    )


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
