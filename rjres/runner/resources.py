"""What the machine allows, and what a job needs of it."""

import os
import shutil
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import psutil

from rjres.adjustments.reinsurance import retained_shares
from rjres.errors import InputError
from rjres.models.registry import MODELS
from rjres.spec.job import SegmentJob

_PROCESS_BYTES = 250_000_000
"""A process with NumPy, SciPy, numba and the kernels loaded, as measured on Linux."""
_WORKING_VALUES = 40
"""A draw: the parameters, and the totals, losses and sorted copies that the figures work on."""
_CELL_BYTES = 1_000
"""A cell: room to simulate it for a block of draws, and its entries in the results."""
_STORED_TOTALS = 5
"""A draw: the reserve in the chain dump, and up to four figures for the portfolio's total."""
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def allowed_cpus() -> int:
    """The CPUs in this process's affinity mask, within its container's or batch job's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [
        _words(group / "cpu.max")
        or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        for group in _control_groups("cpu")
    ]
    limits = [-(-int(q[0]) // int(q[1])) for q in quotas if len(q) == 2 and q[0].isdigit()]
    return min([count or 1, *limits])


@cache
def allowed_memory() -> int:
    """The machine's memory in bytes, within its container's or batch job's limit."""
    limits = [
        word
        for group in _control_groups("memory")
        for word in _words(group / "memory.max") + _words(group / "memory.limit_in_bytes")
    ]
    total: int = psutil.virtual_memory().total
    return min([total, *(int(limit) for limit in limits if limit.isdigit())])


def _control_groups(controller: str) -> Iterator[Path]:
    """This process's group and each one above it, since a limit on any of them binds.

    Version 2 has one tree, whose line names no controller. Version 1, which Slurm still uses, has
    a tree for each set of controllers, and usually a link to it for each of them.
    """
    for line in _text(_OWN_GROUPS).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            for tree in {controllers, controllers and controller}:
                yield from (_GROUPS / tree / group for group in (own, *own.parents))


def _words(file: Path) -> list[str]:
    return _text(file).split()


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="surrogateescape")
    except OSError:
        return ""


def most_draws(job: SegmentJob) -> int:
    """Over all the main model's chains, with a precision target at its cap."""
    sampler = job.model.settings.sampler
    return sampler.chains * (sampler.draws if sampler.precision is None else sampler.max_draws)


def _extra_periods(job: SegmentJob) -> int:
    return job.model.settings.tail.most_periods(job.triangle.calendar.periods_per_year)


def _dumped_values(job: SegmentJob) -> int:
    origins, columns = job.triangle.shape
    width = columns + _extra_periods(job)
    return origins * len(job.dump & {"row", "by_origin"}) + width * ("column" in job.dump)


def _stored_values(job: SegmentJob) -> int:
    return _STORED_TOTALS + MODELS[job.model.name].scalars + _dumped_values(job)


def memory_needed(job: SegmentJob) -> int:
    """An upper estimate, in bytes, for one process that runs the whole segment."""
    origins, columns = job.triangle.shape
    width = columns + _extra_periods(job)
    sums = 2 * origins + width + columns * (job.triangle.calendar.periods_per_year > 1)
    treaties = job.terms.reinsurance
    if treaties and np.ptp(retained_shares(job.triangle, treaties)) > 0:
        sums *= 2  # shares by origin have the draws added up a second time
    if job.net:
        # The net draws, before and after they are paired, and again where terms differ by origin.
        sums *= 5 if job.net.as_if else 3
    if job.recovered:
        sums *= 2
    # One chain is in transit beside the pooled ones; the one-year view and summaries add more.
    values = (
        (sums + _dumped_values(job)) * (1 + 1 / job.model.settings.sampler.chains)
        + origins
        + _WORKING_VALUES
    )
    return _PROCESS_BYTES + int(8 * values * most_draws(job)) + _CELL_BYTES * origins * width


def require_memory(job: SegmentJob) -> None:
    """Refuse a segment that cannot fit, before any is sampled."""
    if (needed := memory_needed(job)) > allowed_memory():
        raise InputError(
            f"{most_draws(job):,} draws with {_extra_periods(job)} extra periods "
            f"need about {needed / 1e9:,.1f} GB of memory, and there are "
            f"{allowed_memory() / 1e9:,.1f}. Lower sampler.draws, sampler.chains, "
            "sampler.max_draws or tail.extra_periods."
        )


def require_disk(folder: Path, jobs: Sequence[SegmentJob]) -> None:
    """Refuse a run whose dumps, and as much again of fits, cannot fit on the folder's disk."""
    needed = sum(2 * 8 * most_draws(job) * _stored_values(job) for job in jobs)
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110
    if needed > (free := shutil.disk_usage(existing).free):
        raise InputError(
            f"The results need about {needed / 1e6:,.0f} MB, and the disk of {folder} has "
            f"{free / 1e6:,.0f} MB free. Free some space, choose another --output, or lower "
            "sampler.draws."
        )
