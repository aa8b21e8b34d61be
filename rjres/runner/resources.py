"""What the machine allows, and what a job needs of it."""

import os
import shutil
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import psutil

from rjres.errors import InputError
from rjres.spec.job import SegmentJob

_PROCESS_BYTES = 250_000_000


def allowed_cpus() -> int:
    """The CPUs in this process's affinity mask, within its container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [words for words in _cgroup("cpu.max") if words[0].isdigit()]
    old = zip(_cgroup("cpu/cpu.cfs_quota_us"), _cgroup("cpu/cpu.cfs_period_us"), strict=False)
    quotas += [quota + period for quota, period in old if quota[0].isdigit()]
    return min([count or 1, *(-(-int(quota) // int(period)) for quota, period in quotas)])


@cache
def allowed_memory() -> int:
    limits = _cgroup("memory.max") + _cgroup("memory/memory.limit_in_bytes")
    total: int = psutil.virtual_memory().total
    return min([total, *(int(words[0]) for words in limits if words[0].isdigit())])


def _cgroup(name: str) -> list[list[str]]:
    """The words of that control file, in this process's group and each group above it."""
    try:
        own = Path("/proc/self/cgroup").read_text(encoding="utf-8").partition("0::/")[2].strip()
        groups = [Path(own), *Path(own).parents]
        files = [Path("/sys/fs/cgroup", group, name) for group in groups]
        found = [file.read_text(encoding="utf-8").split() for file in files if file.is_file()]
    except OSError:
        return []
    return [words for words in found if words]


def most_draws(job: SegmentJob) -> int:
    sampler = job.model.settings.sampler
    return sampler.chains * (sampler.draws if sampler.precision is None else sampler.max_draws)


def _dumped_values(job: SegmentJob) -> int:
    origins, columns = job.triangle.shape
    width = columns + job.model.settings.tail.extra_periods
    return origins * len(job.dump & {"row", "by_origin"}) + width * ("column" in job.dump)


def memory_needed(job: SegmentJob) -> int:
    """An upper estimate, in bytes, for one process that runs the whole segment."""
    origins, columns = job.triangle.shape
    width = columns + job.model.settings.tail.extra_periods
    sums = 2 * origins + width + columns * (job.triangle.calendar.periods_per_year > 1)
    # One chain is in transit beside the pooled ones; the one-year view and summaries add more.
    values = (
        (sums + _dumped_values(job)) * (1 + 1 / job.model.settings.sampler.chains) + origins + 40
    )
    return _PROCESS_BYTES + int(8 * values * most_draws(job)) + 1_000 * origins * width


def require_memory(job: SegmentJob) -> None:
    if (needed := memory_needed(job)) > allowed_memory():
        raise InputError(
            f"{most_draws(job):,} draws with {job.model.settings.tail.extra_periods} extra periods "
            f"need about {needed / 1e9:,.1f} GB of memory, and there are "
            f"{allowed_memory() / 1e9:,.1f}. Lower sampler.draws, sampler.chains, "
            "sampler.max_draws or tail.extra_periods."
        )


def require_disk(folder: Path, jobs: Sequence[SegmentJob]) -> None:
    needed = sum(8 * most_draws(job) * (7 + _dumped_values(job)) for job in jobs)
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110
    if needed > (free := shutil.disk_usage(existing).free):
        raise InputError(
            f"The results need about {needed / 1e6:,.0f} MB, and the disk of {folder} has "
            f"{free / 1e6:,.0f} MB free. Free some space, choose another --output, or lower "
            "sampler.draws."
        )
