"""Spreads segments over an executor, so that one segment's failure stops no other."""

import os
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from rjres.errors import RjresError, RunError
from rjres.fitting.task import ModelRun
from rjres.results.outcome import Outcome
from rjres.runner.executors import Executor, WorkerDiedError
from rjres.runner.executors.local import Inline
from rjres.runner.progress import Progress
from rjres.runner.resources import allowed_memory, memory_needed
from rjres.spec.job import SegmentJob

Result = TypeVar("Result")
Failure = Callable[[SegmentJob, str], Result]

_SHARE_A_PASS = 0.6
"""The passes of chains to come are not known, so the bar counts each as this much of the rest."""
_TASKS_AHEAD = 4
"""A worker. Results are taken in order, so this many keep it busy behind a slow segment."""


@dataclass
class _ChainMapper:
    """A mapper that sends one segment's chains to the workers, and adds up their CPU time."""

    executor: Executor
    progress: Progress
    cpu_seconds: float = 0.0

    def __call__(self, perform: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterator[Any]:
        results = self.executor.map(partial(_timed, perform), tasks)
        for _ in tasks:
            self.progress.advance(_SHARE_A_PASS / len(tasks))
            yield self._counted(*next(results))

    def _counted(self, result: Any, seconds: float) -> Any:
        # An inline task's time is already on the segment's own thread.
        if not isinstance(self.executor, Inline):
            self.cpu_seconds += seconds
        return result


def _timed(perform: Callable[[Any], Any], task: Any) -> tuple[Any, float]:
    started = time.thread_time()
    return perform(task), time.thread_time() - started


@dataclass(frozen=True)
class SegmentTask:
    """Some work on one segment."""

    job: SegmentJob
    function: Callable[..., Any]
    """It takes the job, and perhaps a mapper. An `Outcome` gets its CPU time added."""
    failed: Failure[Any]
    """What stands for its result if it fails, given the reason."""


def fan_out(
    executor: Executor,
    function: Callable[..., Result],
    jobs: Sequence[SegmentJob],
    failed: Failure[Result],
    progress: Progress,
) -> Iterator[Result]:
    """`fan_out_tasks`, with one task a job."""
    return fan_out_tasks(executor, jobs, lambda job: [SegmentTask(job, function, failed)], progress)


def fan_out_tasks(
    executor: Executor,
    jobs: Sequence[SegmentJob],
    tasks_of: Callable[[SegmentJob], Iterable[SegmentTask]],
    progress: Progress,
    by_model: bool = False,
) -> Iterator[Any]:
    """Each task's result, in order. A task is made only when its turn is near.

    With enough segments, each task goes whole to one worker. With few, or large ones, they take
    turns here, and their chains go to the workers. `by_model` says that each model is a task.
    """
    progress.begin(len(jobs), executor.workers)
    largest = max(map(memory_needed, jobs), default=0)
    together = executor.workers * largest < allowed_memory() / 2
    whole = executor.takes_segments and together and len(jobs) >= 2 * executor.workers

    # On a first run, these let the workers compile different kernels at once.
    challengers = {run.name: run for job in jobs for run in job.challengers}
    if executor.takes_segments:
        for name in {job.model.name for job in jobs} | challengers.keys():
            executor.submit(_compile_ahead, name)
    if executor.takes_segments and not (whole and by_model):
        for run in challengers.values():
            executor.submit(_load_kernels, run)

    tasks = (task for job in jobs for task in tasks_of(job))
    if not whole:
        yield from (_guarded(task, _ChainMapper(executor, progress)) for task in tasks)
        return
    sent: deque[SegmentTask] = deque()

    def sending() -> Iterator[SegmentTask]:
        for task in tasks:
            sent.append(task)
            yield task

    for future in executor.futures(_guarded, sending(), _TASKS_AHEAD * executor.workers):
        task = sent.popleft()
        try:
            yield executor.result(future)
        except WorkerDiedError as error:
            yield task.failed(task.job, str(error))


def _compile_ahead(model: str) -> None:
    from rjres.fitting.sampling import compile_ahead

    compile_ahead(model)


def _load_kernels(run: ModelRun) -> None:
    from rjres.fitting.sampling import load_kernels

    load_kernels(run.name, run.settings.sampler.method)


def _guarded(task: SegmentTask, *mapper: _ChainMapper) -> Any:
    job, function, failed, started = task.job, task.function, task.failed, time.thread_time()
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
    if not isinstance(result, Outcome):
        return result
    spent = time.thread_time() - started + sum(each.cpu_seconds for each in mapper)
    return replace(result, cpu_seconds=spent)
