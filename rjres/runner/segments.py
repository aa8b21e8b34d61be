"""Closes the segments of a run on an executor."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

from rjres.close import segment
from rjres.fitting.task import Shelf
from rjres.results.outcome import SegmentOutcome
from rjres.runner.executors import Executor
from rjres.runner.fan_out import SegmentTask, fan_out_tasks
from rjres.runner.progress import Progress
from rjres.spec.job import SegmentJob

Shelves = Callable[[str, Sequence[str]], Shelf | None]
"""Gives the stored fits of a segment, by its name and those of some models."""


def run_segments(
    executor: Executor,
    jobs: Sequence[SegmentJob],
    progress: Progress,
    shelves: Shelves = lambda *_: None,
) -> Iterator[SegmentOutcome]:
    """Each job's outcome, in order. A model that fails is marked so, and stops nothing else.

    Each model of a segment is a task of its own, so that the workers finish together.
    """

    def tasks_of(job: SegmentJob) -> Iterator[SegmentTask]:
        last = job.last_settings.model if job.last_settings else job.model
        shelf = shelves(job.name, (job.model.name, last.name))
        yield SegmentTask(
            job, partial(segment.close_main_model, shelf=shelf), segment.failed_segment
        )
        for run in job.challengers:
            close = partial(segment.close_challenger, run, shelf=shelves(job.name, (run.name,)))
            yield SegmentTask(job, close, partial(segment.failed_challenger, run))

    done = fan_out_tasks(executor, jobs, tasks_of, progress, by_model=True)
    for job in jobs:
        yield segment.joined(job, *islice(done, 1 + len(job.challengers)))
