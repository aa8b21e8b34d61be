"""One segment's movement: today's data are reserved again with the last close's settings."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Caution, Remark
from rjres.close.adjusted import adjusted_means
from rjres.close.segment_warnings import movement_warnings
from rjres.errors import InputError, NotApplicableError
from rjres.fitting.fits import Fits
from rjres.models.common.cells import CellTotals
from rjres.results.movement import Movement
from rjres.results.run import ModelResult
from rjres.solvency.figures import by_payment_period
from rjres.solvency.movement import segment_movement
from rjres.spec.job import LastSettings, SegmentJob


def movement_since(
    job: SegmentJob, result: ModelResult, cells: CellTotals, fits: Fits
) -> tuple[Movement | None, tuple[Remark, ...]]:
    """The walk from the last close, if the spec names one, and its warnings."""
    provision = result.solvency
    if job.opening is None or provision is None:
        return None, ()
    opening, today = job.opening, _payments(cells)
    as_before = today
    warnings: tuple[Remark, ...] = ()
    if job.last_settings is not None:
        try:
            as_before = job.sign * _with_last_settings(job, job.last_settings, fits)
        except (InputError, NotApplicableError) as error:
            words = (
                "The last close's settings cannot be applied to today's data, so the movement's "
                f"experience also holds the change in them. {error}"
            )
            opening = replace(opening, notes=(*opening.notes, words))
            warnings = (Caution(words, "movement_not_split"),)
    closing = provision.best_estimate
    movement = segment_movement(opening, job.signed.data, job.solvency, closing, today, as_before)
    return movement, (*movement_warnings(movement), *warnings)


def _with_last_settings(job: SegmentJob, last: LastSettings, fits: Fits) -> Floats:
    """On today's random numbers, so that a small change is not lost in Monte Carlo error."""
    excluded = np.zeros(job.triangle.shape, dtype=bool)
    for place in last.excluded:
        excluded[place] = True
    premium = job.triangle.premium if last.has_premium else None
    data = replace(
        job.data,
        triangle=replace(job.triangle, premium=premium),
        reported=job.data.reported if last.has_reported else None,
        tail_benchmark=last.tail_benchmark,
    ).excluding(excluded)
    job = replace(job, data=data, terms=last.terms, dump=frozenset())
    return _payments(adjusted_means(job, last.model, fits))


def _payments(cells: CellTotals) -> Floats:
    return by_payment_period(cells.cell_sums / len(cells.tail), cells)
