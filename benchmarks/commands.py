"""Whole commands: wall time, and the peak memory of all their processes together.

    python -m benchmarks.commands

The yardstick, from the same run, is the published sampler's 5 × 500,000 iterations of one curve.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil
import yaml

from validation import ROOT
from validation.triangles import sample_path, simulated


def timed(*arguments: object, cache: Path | None = None) -> tuple[float, float]:
    env = os.environ | ({"RJRES_CACHE_DIR": str(cache)} if cache else {})
    command = [sys.executable, "-m", "rjres", *map(str, arguments)]
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children())))
        time.sleep(0.005 + min(0.1, (time.perf_counter() - started) / 100))
    if process.returncode not in (0, 3):
        sys.exit(f"{command} ended with status {process.returncode}")
    return time.perf_counter() - started, peak / 1e6


def median(*arguments: object) -> tuple[float, float]:
    return sorted(timed(*arguments) for _ in range(3))[1]


def published_seconds() -> float:
    from rjres.fitting.sampling import load_kernels
    from rjres.mcmc.seeding import Stream
    from rjres.models.odp.fit import fit
    from rjres.models.protocol import ChainRequest
    from rjres.models.settings import Sampler, Settings
    from validation.triangles import sample_triangle

    load_kernels("odp", "published")
    started = time.perf_counter()
    model = fit(sample_triangle("liability"), Settings(sampler=Sampler(method="published")))
    for chain in range(5):
        model.sample(ChainRequest(Stream(chain), "exponential", 500_000, 0, cells=False))
    return time.perf_counter() - started


def monthly_file(folder: Path) -> Path:
    triangle, path = simulated(120, 1), folder / "monthly.csv"
    lines = [
        f"{2015 + i // 12}-{i % 12 + 1:02},{j + 1},{triangle.increments[i, j]:.0f}"
        for i, j in np.argwhere(triangle.observed)
    ]
    path.write_text("\n".join(["origin,development,paid", *lines]), encoding="utf-8")
    return path


def main(folder: Path) -> None:
    def run(name: str, triangle: dict[str, object], **keys: object) -> tuple[object, ...]:
        spec = folder / f"{name}.yaml"
        spec.write_text(
            yaml.safe_dump({**keys, "segments": [{"triangle": triangle}]}), encoding="utf-8"
        )
        return "run", spec, "--output", folder / name, "--overwrite"

    def report(case: str, figures: tuple[float, float]) -> float:
        seconds, megabytes = figures
        print(
            f"| {case} | {seconds:.2f} | {seconds / yardstick:.2f} | {megabytes:,.0f} |", flush=True
        )
        return seconds

    yardstick, csv = published_seconds(), sample_path("liability")
    liability = {"path": str(csv), "basis": "cumulative"}
    plain, challenged = (
        run("plain", liability),
        run("challenged", liability, challengers=["dynamic"]),
    )
    timed(*challenged)
    print(f"| Command | Seconds | × yardstick ({yardstick:.2f} s) | Peak MB |\n|---|---|---|---|")
    report("`--help`", median("--help"))
    report("`convert`, CSV to xlsx", median("convert", csv, folder / "converted.xlsx"))
    report("`check`", median("check", plain[1]))
    report("`run`, liability, defaults", median(*plain))
    report("The same, first run", timed(*plain, cache=folder / "cold"))
    report("With `dynamic` as a challenger", timed(*challenged))
    report("The same, first run", timed(*challenged, cache=folder / "colder"))
    monthly = {"path": str(monthly_file(folder)), "basis": "incremental"}
    report("`run`, 120 × 120 monthly, defaults", timed(*run("monthly", monthly)))
    panel = {"path": str(ROOT / "benchmarks/panel/stable_200.csv"), "basis": "cumulative"}
    panel |= {"value": "paid", "split_by": "segment", "as_of": 1997}
    many = run("panel", panel, sampler={"draws": 10_000})
    one, two = (
        report(
            f"`run`, 200 segments, 4 × 10,000 draws, `--workers {n}`", timed(*many, "--workers", n)
        )
        for n in (1, 2)
    )
    print(f"\nTwo workers are {one / two:.2f} times as fast as one.")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
