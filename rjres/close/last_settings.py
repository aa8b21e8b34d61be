"""Carries the last close's settings over to today's data.

What today's spec says of the new origins is kept, since the last close had nothing to say of
them. So are today's chain lengths, seed and set of curves, which are no assumption about claims.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rjres.adjustments.exposure import whole_periods
from rjres.adjustments.protocol import Alignment
from rjres.adjustments.registry import ADJUSTERS
from rjres.adjustments.selection_keys import WITH_PREMIUM
from rjres.adjustments.terms import CloseTerms
from rjres.arrays import Floats
from rjres.close.net import net_job
from rjres.fitting.task import ModelRun
from rjres.models.common.apriori import a_priori_ultimates, with_ultimates
from rjres.results.triangle_record import places
from rjres.spec.job import LastSettings, SegmentJob
from rjres.triangle import Triangle


def last_settings(then: SegmentJob, job: SegmentJob, since: Alignment) -> LastSettings | None:
    """None if they are today's."""
    rows = since.rows
    model, terms = _model(then, job, rows), _carried(then.terms, job.terms, since)
    needs_premium = model.settings.priors.loss_ratio is not None or any(
        WITH_PREMIUM & selection.weights.keys() for selection in terms.selected.values()
    )
    last = LastSettings(
        model=model,
        terms=terms,
        excluded=_excluded(then, job, rows) if since.same_ages else places(job.triangle.excluded),
        has_reported=then.data.reported is not None and job.data.reported is not None,
        has_premium=job.triangle.premium is not None
        and (then.triangle.premium is not None or needs_premium),
        tail_benchmark=then.data.tail_benchmark,
        has_recoveries=then.recovered is not None and job.recovered is not None,
        net_terms=_net_terms(then, job, rows),
    )
    today = LastSettings(
        model=job.model,
        terms=CloseTerms(**_adjustments_of(job.terms)),
        excluded=places(job.triangle.excluded),
        has_reported=job.data.reported is not None,
        has_premium=job.triangle.premium is not None,
        tail_benchmark=job.data.tail_benchmark,
        has_recoveries=job.recovered is not None,
        net_terms=CloseTerms(**_adjustments_of(job.net.terms)) if job.net else None,
    )
    return None if last == today else last


def _net_terms(then: SegmentJob, job: SegmentJob, rows: Mapping[int, int]) -> CloseTerms | None:
    if then.net is None or job.net is None:
        return None
    since = Alignment(net_job(then).data, net_job(job).data, rows)
    return _carried(then.net.terms, job.net.terms, since)


def _whole(job: SegmentJob) -> Triangle:
    return whole_periods(job.data, job.terms.premium_basis).triangle


def _model(then: SegmentJob, job: SegmentJob, rows: Mapping[int, int]) -> ModelRun:
    before, now = then.model.settings, job.model.settings
    today = a_priori_ultimates(_whole(job), now.priors)
    stated = _a_priori(then, job, rows, today)
    own = {key: getattr(now.priors, key) for key in ("ultimates", "loss_ratio", "premium")}
    priors = before.priors.model_copy(update=own)
    if not np.allclose(stated, today, rtol=1e-12, atol=0, equal_nan=True):
        priors = with_ultimates(priors, job.triangle, stated)
    sampler = now.sampler if then.model.name == job.model.name else before.sampler
    # Stored settings have every key set, so equal ones are told by their values alone.
    settings = replace(before, priors=priors, sampler=sampler, curves=now.curves)
    for key in ("tail", "priors", "options"):
        one, other = getattr(settings, key), getattr(now, key)
        if one is not None and other is not None and one.model_dump() == other.model_dump():
            settings = replace(settings, **{key: other})
    return ModelRun(then.model.name, settings)


def _a_priori(then: SegmentJob, job: SegmentJob, rows: Mapping[int, int], today: Floats) -> Floats:
    """A loss ratio follows its origin's premium, which is data."""
    priors, stated = then.model.settings.priors, today.copy()
    last, latest = _whole(then), _whole(job)
    before = a_priori_ultimates(last, priors)
    given = a_priori_ultimates(last, priors.model_copy(update={"loss_ratio": None}))
    old, new = last.premium, latest.premium
    for was, row in rows.items():
        stated[row] = before[was]
        if np.isnan(given[was]) and old is not None and new is not None and old[was] > 0:
            stated[row] *= new[row] / old[was]
    return stated


def _carried(before: CloseTerms, now: CloseTerms, since: Alignment) -> CloseTerms:
    """The last close's adjustments, each as it applies to today's data."""
    keys = _adjustments_of(before)
    for adjuster in ADJUSTERS:
        if adjuster.carry:
            keys |= adjuster.carry(before, now, since)
    return CloseTerms(**keys)


def _adjustments_of(terms: CloseTerms) -> dict[str, Any]:
    """The terms that move the gross best estimate."""
    keys = (key for adjuster in ADJUSTERS for key in adjuster.keys.model_fields)
    return {key: getattr(terms, key) for key in keys}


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
