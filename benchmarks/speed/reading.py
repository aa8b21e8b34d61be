"""Reads a million-row long table, against a plain csv.reader pass over the same file.

Each case runs in a process of its own, so that its peak memory is its own. Not for Windows.
"""

import csv
import random
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource

ROWS = 1_000_000
ORIGINS = 44
CELLS = ORIGINS * (ORIGINS + 1) // 2


def write_long_table(path: Path, rows: int) -> None:
    draw = random.Random(0)
    with path.open("w", encoding="utf-8") as file:
        file.write("segment,origin,development,paid,reported,premium\n")
        for segment in range(-(-rows // CELLS)):
            for origin in range(ORIGINS):
                paid, premium = 0.0, draw.uniform(1e6, 2e6)
                for age in range(ORIGINS - origin):
                    paid += draw.uniform(1e5, 2e5) * 0.85**age
                    amounts = f"{paid:.2f},{1.2 * paid:.2f},{premium:.2f}"
                    file.write(f"book {segment},{1980 + origin},{age + 1},{amounts}\n")


def write_claim_list(path: Path, rows: int) -> None:
    draw = random.Random(0)
    with path.open("w", encoding="utf-8") as file:
        file.write("claim;loss date;payment date;amount\n")
        for claim in range(rows):
            day = draw.randrange(7305)
            delay = int(draw.expovariate(1 / 400)) % (7305 - day)
            loss, paid = (date(2004, 1, 1) + timedelta(n) for n in (day, day + delay))
            amount = f"{draw.uniform(1, 1e5):.2f}".replace(".", ",")
            file.write(f"C{claim};{loss:%d.%m.%Y};{paid:%d.%m.%Y};{amount}\n")


def plain_pass(path: Path, source: TriangleSource) -> None:
    with path.open(encoding="utf-8", newline="") as file:
        separator = ";" if ";" in file.readline() else ","
        for _ in csv.reader(file, delimiter=separator):
            pass


def full_read(path: Path, source: TriangleSource) -> None:
    TriangleReader().read(source, path.parent)


def measured(
    work: Callable[[Path, TriangleSource], None], path: Path, source: TriangleSource
) -> tuple[float, float]:
    """CPU seconds, and the process's peak memory in MB."""
    start = time.process_time()
    work(path, source)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)


def million_rows(folder: Path) -> dict[str, Any]:
    """For a long table and for a claim list."""
    split = {"basis": "cumulative", "value": "paid", "premium": "premium", "split_by": "segment"}
    cases = (
        ("Long table, split into 1,011 segments", write_long_table, split),
        (
            "Claim list, grouped by quarter",
            write_claim_list,
            {"basis": "incremental", "grain": "quarter"},
        ),
    )
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    path, found = folder / "table.csv", {}
    with pool:
        for name, write, keys in cases:
            write(path, ROWS)
            source = TriangleSource(path=path.name, **keys)
            plain, _ = pool.submit(measured, plain_pass, path, source).result()
            seconds, peak = pool.submit(measured, full_read, path, source).result()
            found[name] = {
                "file_megabytes": round(path.stat().st_size / 1e6),
                "cpu_seconds": round(seconds, 2),
                "plain_seconds": round(plain, 2),
                "megabytes": round(peak),
            }
    return found
