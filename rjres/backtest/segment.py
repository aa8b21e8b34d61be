"""Backtests one segment."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.backtest.cut import Cut, cut
from rjres.backtest.scores import forecast
from rjres.errors import NotApplicableError
from rjres.fitting.fit import fit_model
from rjres.fitting.sampling import Mapper, serial
from rjres.fitting.task import ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.classical.held_out import bootstrap_draws, mack_draws
from rjres.models.common.tally import Tally
from rjres.results.backtest import Attempt, SegmentBacktest
from rjres.results.run import Status
from rjres.spec.job import SegmentJob
from rjres.triangle import Triangle

_BENCHMARKS: dict[str, Callable[[Triangle, Mask, Stream], Floats]] = {
    "mack": mack_draws,
    "bootstrap": bootstrap_draws,
}


def backtest_segment(as_of: str, job: SegmentJob, mapper: Mapper = serial) -> SegmentBacktest:
    known = cut(job, as_of)
    if not known.held_out.any():
        return failed_backtest(as_of, job, "No later cell can be scored. Choose another --as-of.")
    attempts = [_model(known, run, mapper) for run in (known.job.model, *known.job.challengers)]
    return _record(known, attempts + [_benchmark(known, name) for name in _BENCHMARKS])


def failed_backtest(as_of: str, job: SegmentJob, reason: str) -> SegmentBacktest:
    names = [*(run.name for run in (job.model, *job.challengers)), *_BENCHMARKS]
    return _record(cut(job, as_of), [Attempt(name, "failed", reason) for name in names])


def _model(known: Cut, run: ModelRun, mapper: Mapper) -> Attempt:
    try:
        fitted = fit_model(replace(known.job.task(run), tally=Tally(known.held_out)), mapper)
    except NotApplicableError as error:
        return Attempt(run.name, "failed", str(error))
    assert fitted.sample.pooled.cells is not None
    return _scored(known, run.name, fitted.result.status, fitted.sample.pooled.cells.held_out)


def _benchmark(known: Cut, name: str) -> Attempt:
    stream = Stream(known.job.seed).child(known.job.name, name)
    try:
        draws = _BENCHMARKS[name](known.job.triangle, known.held_out, stream)
    except NotApplicableError as error:
        return Attempt(name, "failed", str(error))
    return _scored(known, name, "ok", draws)


def _scored(known: Cut, name: str, status: Status, draws: Floats) -> Attempt:
    total, next_year = forecast(draws[:, 0], known.total), forecast(draws[:, 1], known.next_year)
    return Attempt(name, status, None, total, next_year)


def _record(known: Cut, attempts: list[Attempt]) -> SegmentBacktest:
    triangle = known.job.triangle
    return SegmentBacktest(
        name=known.job.name,
        cells=int(known.held_out.sum()),
        total=known.total,
        next_year=known.next_year,
        latest=float(triangle.latest.sum()),
        premium=None if triangle.premium is None else float(np.nansum(triangle.premium)),
        methods=tuple(attempts),
        warnings=known.job.warnings,
    )
