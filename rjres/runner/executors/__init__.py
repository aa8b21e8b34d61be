"""Where tasks run: in this process, in worker processes, or on Dask. The figures are the same."""

from collections.abc import Sequence

from rjres.errors import InputError
from rjres.models.curve_forms import NAMES
from rjres.runner.executors.base import Executor, WorkerDiedError
from rjres.runner.executors.forked import is_safe_to_fork
from rjres.runner.executors.local import Inline, Threads
from rjres.runner.executors.processes import Processes
from rjres.runner.resources import allowed_cpus, most_draws
from rjres.spec.job import SegmentJob

__all__ = ["Executor", "WorkerDiedError", "open_executor"]

_SMALL_RUN = 15_000_000
"""Draws × origins, below which a worker process would not repay its start."""
_MANY_TO_FORK, _MANY_TO_START = 4, 8
"""Segments from which the work between the chains, which threads cannot share, repays processes."""


def open_executor(
    jobs: Sequence[SegmentJob], workers: int | None = None, scheduler: str | None = None
) -> Executor:
    """Dask if a scheduler is named; otherwise whatever on this machine suits the run's size."""
    if scheduler is not None:
        if workers is not None:
            raise InputError("The scheduler has its own workers. Give --workers or --scheduler.")
        from rjres.runner.executors.cluster import Cluster

        return Cluster(scheduler)
    if workers is not None and workers < 1:
        raise InputError(f"There must be at least one worker, not {workers}.")
    # There is at most a task for each chain of each curve.
    tasks = sum(len(NAMES) * job.model.settings.sampler.chains for job in jobs)
    count = min(workers or allowed_cpus(), tasks)
    if count <= 1:
        return Inline()
    work = sum(most_draws(job) * job.triangle.shape[0] for job in jobs)
    many = _MANY_TO_FORK if is_safe_to_fork() else _MANY_TO_START
    plain = len(jobs) < many and not any(job.challengers for job in jobs)
    small = workers is None and plain and work < _SMALL_RUN
    return Threads(count) if small else Processes(count)
