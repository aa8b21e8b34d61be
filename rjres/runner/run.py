"""A whole run: from a plan to a finished output folder."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from rjres.errors import InputError
from rjres.mcmc.seeding import Stream
from rjres.reports.figures_csv import FIGURES, write_figures
from rjres.reports.results_json import write_results
from rjres.reports.web import REVIEW, packed_segment, write_review
from rjres.reports.workbook import write_workbook
from rjres.results.movement import PreviousClose
from rjres.results.outcome import Loader
from rjres.results.portfolio import Portfolio
from rjres.results.run import RESULTS, RunResult, SegmentResult
from rjres.runner.executors import Executor, open_executor
from rjres.runner.plan import Plan
from rjres.runner.progress import Progress
from rjres.runner.provenance import RunLog, writing_to
from rjres.runner.resources import require_disk
from rjres.runner.store import checkpoints
from rjres.runner.store.checkpoints import Finished
from rjres.runner.store.fits import EarlierFits, longest_fit_file, open_for_reuse
from rjres.runner.store.folder import OutputFolder
from rjres.runner.store.jobs import JOBS, fingerprint, write_jobs
from rjres.runner.store.names import file_stems
from rjres.runner.store.unchanged import carried_over, changed_jobs, intact_results, resumed
from rjres.solvency.settings import PortfolioSettings
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Spec

WORKBOOK = "summary.xlsx"


@dataclass(frozen=True)
class RunOptions:
    workers: int | None = None
    scheduler: str | None = None
    overwrite: bool = False
    resume: bool = False
    progress: Progress = field(default_factory=Progress)
    reuse: Path | None = None
    """A finished run, whose segments and fits are taken where their inputs are unchanged."""


def run_plan(plan: Plan, path: Path, options: RunOptions) -> RunResult:
    """Run every job, and put the results in that folder whole or not at all."""
    if plan.previous_folder and plan.previous_folder.resolve() == path.resolve():
        raise InputError(
            f"{path} is the last close, which previous names. Give this run another output folder."
        )
    sources = {options.reuse: open_for_reuse(options.reuse)} if options.reuse else {}
    log, stems = RunLog("run", plan), file_stems([job.name for job in plan.jobs])
    names = [name for stem in stems.values() for name in checkpoints.files_of(stem)]
    changed = changed_jobs(plan.jobs, [*sources, path])
    with (
        open_executor(changed, options.workers, options.scheduler) as executor,
        OutputFolder(
            path,
            [RESULTS, FIGURES, WORKBOOK, REVIEW, JOBS, *names, longest_fit_file(plan.jobs)],
            options.overwrite or options.resume,
            options.resume,
        ) as folder,
        writing_to(path, "run again with --resume"),
    ):
        if folder.earlier and not options.overwrite:
            return _already_done(plan, folder, options.progress)
        folder.require_unsigned()
        sources |= {path: folder.earlier} if folder.earlier else {}
        done = resumed(plan.jobs, stems, folder) if options.resume else {}
        carried = carried_over([j for j in plan.jobs if j.name not in done], stems, sources, folder)
        done |= carried
        if options.resume or done:
            options.progress.note(f"Reusing {len(done)} of {len(plan.jobs)} segments.")
        jobs, earlier = [job for job in plan.jobs if job.name not in done], EarlierFits(sources)
        require_disk(path, jobs)
        views = {}
        for each in _compute(jobs, stems, executor, folder, earlier, options.progress):
            done[each.entry.name] = each
            # Now, while the workers are busy, and not when they have nothing left to do.
            views[each.entry.name] = packed_segment(run_result(plan.spec, ()), each.result)
        executor.close()
        for sentence in earlier.account([done[name].entry for name in (*carried, *views)]):
            options.progress.note(sentence)

        finished = [done[job.name] for job in plan.jobs]
        results = [each.result for each in finished]
        folder.require_a_fit({result.name: result.error for result in results})
        loaders = [partial(checkpoints.load_draws, folder.staging, each.entry) for each in finished]
        total = portfolio_total(
            results, loaders, plan.spec.portfolio, plan.spec.seed, plan.previous
        )
        run = run_result(plan.spec, results, total)
        run = replace(run, previous=plan.previous, warnings=plan.warnings)
        write_results(folder.staging / RESULTS, run)
        write_figures(folder.staging / FIGURES, run)
        write_workbook(folder.staging / WORKBOOK, run, log.provenance)
        write_review(folder.staging / REVIEW, run, views)
        write_jobs(folder.staging / JOBS, plan.jobs)
        folder.publish(log.manifest(executor.workers, [each.entry for each in finished]))
    return run


def run_result(
    spec: Spec, segments: Sequence[SegmentResult], total: Portfolio | None = None
) -> RunResult:
    dates = {segment.valuation_date for segment in segments}
    currencies = {each.fx.currency if each.fx else each.currency for each in segments}
    return RunResult(
        name=spec.name,
        valuation_date=dates.pop() if len(dates) == 1 else None,
        currency=currencies.pop() if len(currencies) == 1 else None,
        units=spec.units,
        seed=spec.seed,
        segments=tuple(segments),
        portfolio=total,
    )


def portfolio_total(
    results: Sequence[SegmentResult],
    loaders: Sequence[Loader],
    settings: PortfolioSettings,
    seed: int,
    previous: PreviousClose | None = None,
) -> Portfolio:
    """The total over the segments. Each of `loaders` gives one's `portfolio_draws`."""
    from rjres.solvency.total import run_total

    return run_total(results, loaders, settings, Stream(seed).child("portfolio"), previous)


def _compute(
    jobs: Sequence[SegmentJob],
    stems: Mapping[str, str],
    executor: Executor,
    folder: OutputFolder,
    earlier: EarlierFits,
    progress: Progress,
) -> Iterator[Finished]:
    if not jobs:
        return
    # Imported now, so that the workers load the compiler while this process does.
    from rjres.runner.segments import run_segments

    outcomes, spare = run_segments(executor, jobs, progress, earlier.shelf), 0
    for job, outcome in zip(jobs, outcomes, strict=True):
        finished, spare = checkpoints.save(
            folder.checkpoints, stems[job.name], fingerprint(job), outcome, spare
        )
        checkpoints.stage(finished, folder.checkpoints, folder.staging)
        progress.finish(job.name, outcome.result.status)
        yield finished


def _already_done(plan: Plan, folder: OutputFolder, progress: Progress) -> RunResult:
    """A scheduler that retries with --resume may find that the run did finish."""
    earlier, results = folder.earlier, intact_results(folder.path, folder.earlier)
    if not (
        earlier
        and results
        and [file.sha256 for file in earlier.inputs] == [file.sha256 for file in plan.inputs]
        and [entry.fingerprint for entry in earlier.segments] == list(map(fingerprint, plan.jobs))
    ):
        raise InputError(
            f"{folder.path} holds a finished run with other inputs or settings. Add --overwrite "
            "to replace it, reusing the fits that are unchanged."
        )
    progress.note(f"{folder.path} already holds this run, finished.")
    return results
