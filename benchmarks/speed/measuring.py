"""Runs this checkout or the last release in a process of its own, and times it. Not for Windows."""

import os
import platform
import re
import resource
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np
import psutil

from benchmarks.speed.inputs import segment, write_spec, write_table
from validation import ROOT
from validation.release import LAST_RELEASE, checkout

TREES = ("release", "ours")


def machine() -> str:
    """In words, for the page."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "numba", "chainladder"))
    processor = named[1] if named else platform.machine()
    return f"{os.cpu_count()} cores ({processor}), Python {platform.python_version()}, {libraries}"


def effective_draws(draws: np.ndarray) -> float:
    """ArviZ's bulk ESS, of chains × draws."""
    with warnings.catch_warnings(action="ignore"):
        import arviz

        return float(arviz.ess(draws))


def _environment(tree: str) -> dict[str, str]:
    """Each tree keeps its byte code, as an installed package does."""
    source = ROOT if tree == "ours" else checkout(LAST_RELEASE)
    kept = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(ROOT / "build" / "bytecode")}
    return os.environ | kept | {"PYTHONPATH": str(source)}


@cache
def compile_kernels(folder: Path) -> None:
    """Both releases side by side, so that no timed command compiles."""
    table, quick = write_table(folder, 10), {"sampler": {"draws": 50, "burn_in": 50}}
    entry = segment(table, reported=True)
    specs = {tree: write_spec(folder, [entry], challengers=["dynamic"], **quick) for tree in TREES}
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda tree: command("run", specs[tree], "--workers", 1, tree=tree), TREES))


def probe(tree: str, stage: str, specs: list[Path]) -> list[dict[str, Any]]:
    """What probe.py finds for each spec."""
    script = Path(__file__).with_name("probe.py")
    subprocess.run(
        [sys.executable, "-P", script, stage, *specs], env=_environment(tree), check=True
    )
    return [dict(np.load(spec.with_suffix(".npz"))) for spec in specs]


def command(*arguments: object, tree: str = "ours", cache: Path | None = None) -> dict[str, float]:
    """Wall and CPU seconds of the real command, and the peak memory of all its processes."""
    env = _environment(tree) | ({"RJRES_CACHE_DIR": str(cache)} if cache else {})
    return timed("-m", "rjres", *arguments, env=env)


def timed(*arguments: object, env: dict[str, str] | None = None) -> dict[str, float]:
    """The same for Python with any arguments."""
    words = [sys.executable, "-P", *map(str, arguments)]
    started, cpu, peak = time.perf_counter(), _children_cpu(), 0
    with TemporaryFile() as log:
        process = psutil.Popen(words, env=env, stdout=subprocess.DEVNULL, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children())))
            time.sleep(0.005 + min(0.2, (time.perf_counter() - started) / 100))
        if process.returncode not in (0, 3):
            log.seek(0)
            sys.exit(f"{words} ended with status {process.returncode}:\n{log.read().decode()}")
    return {
        "seconds": round(time.perf_counter() - started, 2),
        "cpu_seconds": round(_children_cpu() - cpu, 2),
        "megabytes": round(peak / 1e6),
        "status": process.returncode,
    }


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
