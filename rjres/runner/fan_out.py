"""Spreads segments over an executor, so that one segment's failure stops no other."""

import os
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar, cast

from rjres.errors import RjresError, RunError
from rjres.fitting.task import ModelRun
from rjres.results.outcome import SegmentOutcome
from rjres.runner.executors import Executor, WorkerDiedError
from rjres.runner.executors.local import Inline
from rjres.runner.progress import Progress
from rjres.runner.resources import allowed_memory, memory_needed
from rjres.runner.store.manifest import CPU
from rjres.spec.job import SegmentJob

Result = TypeVar("Result")
Failure = Callable[[SegmentJob, str], Result]


@dataclass
class _Spreader:
    """A mapper that sends one segment's chains to the workers, and adds up their CPU time."""

    executor: Executor
    progress: Progress
    cpu_seconds: float = 0.0

    def __call__(self, perform: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterator[Any]:
        results = self.executor.map(partial(_timed, perform), tasks)
        for _ in tasks:
            self.progress.advance(0.6 / len(tasks))
            yield self._counted(*next(results))

    def _counted(self, result: Any, seconds: float) -> Any:
        # An inline task's time is already on the segment's own thread.
        if not isinstance(self.executor, Inline):
            self.cpu_seconds += seconds
        return result


def _timed(perform: Callable[[Any], Any], task: Any) -> tuple[Any, float]:
    started = time.thread_time()
    return perform(task), time.thread_time() - started


def fan_out(
    executor: Executor,
    function: Callable[..., Result],
    jobs: Sequence[SegmentJob],
    failed: Failure[Result],
    progress: Progress,
) -> Iterator[Result]:
    """`function(job)` or `function(job, mapper)` for each job, in order.

    With enough segments, each goes whole to one worker. With few, or large ones, they take turns
    here, and their chains go to the workers.
    """
    progress.begin(len(jobs), executor.workers)

    if executor.takes_segments:
        # On a first run, the challengers then compile while the main model does.
        for run in {run.name: run for job in jobs for run in job.challengers}.values():
            executor.submit(_load_kernels, run)

    guarded = partial(_guarded, function, failed)
    together = executor.workers * max(map(memory_needed, jobs), default=0) < allowed_memory() / 2
    if not (executor.takes_segments and together and len(jobs) >= 2 * executor.workers):
        yield from (guarded(job, _Spreader(executor, progress)) for job in jobs)
        return
    for job, future in zip(
        jobs, executor.futures(guarded, jobs, 4 * executor.workers), strict=True
    ):
        try:
            yield executor.result(future)
        except WorkerDiedError as error:
            yield failed(job, str(error))


def _load_kernels(run: ModelRun) -> None:
    from rjres.fitting.sampling import load_kernels

    load_kernels(run.name, run.settings.sampler.method)


def _guarded(
    function: Callable[..., Result], failed: Failure[Result], job: SegmentJob, *mapper: _Spreader
) -> Result:
    started = time.thread_time()
    try:
        result = function(job, *mapper)
    except WorkerDiedError as error:
        return failed(job, str(error))
    except MemoryError:
        return failed(job, "It ran out of memory. Lower sampler.draws or --workers.")
    except (ImportError, OSError) as error:
        # A segment opens no file of its own, so the next one would fare no better.
        raise RunError(
            f"The machine that fitted {job.name} has a fault ({error}). Any earlier results are "
            "intact. Mend the installation or the disk, then run again with --resume."
        ) from None
    except Exception as error:
        if isinstance(error, RjresError) or os.environ.get("RJRES_TRACEBACK"):
            raise
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return failed(
            job,
            f"rjres met a fault of its own ({type(error).__name__} in {frame.name}: {error}). "
            "Please report it, with the output of a run with RJRES_TRACEBACK=1.",
        )
    if not isinstance(result, SegmentOutcome):
        return result
    spent = time.thread_time() - started + sum(each.cpu_seconds for each in mapper)
    return cast(Result, replace(result, seconds={**result.seconds, CPU: spent}))
