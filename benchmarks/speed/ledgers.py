"""Large ledgers to quarterly triangles by the real command, against a bare DuckDB GROUP BY."""

import statistics
from pathlib import Path
from typing import Any

import duckdb

from benchmarks.speed.measuring import command, timed

SIZES = (2_000_000, 20_000_000)
REPEATS = 3

# Ten years of five lines, with five rows a claim. Every tenth row is a negative recovery.
_LEDGER = """
COPY (
    WITH claims AS (
        SELECT n, n // 5 AS claim, (hash(n // 5) % 3653)::INT AS lost FROM range({rows}) AS t(n)
    )
    SELECT
        'C' || claim AS claim_id,
        ['motor', 'property', 'liability', 'marine', 'health'][1 + claim % 5] AS line,
        DATE '2016-01-01' + lost AS loss_date,
        DATE '2016-01-01' + lost
            + (-400 * ln((1 + hash(n, 1) % 1000000) / 1e6))::INT % (3653 - lost) AS payment_date,
        CASE WHEN n % 10 = 9 THEN 'Recovery' ELSE 'Payment' END AS type,
        (CASE WHEN n % 10 = 9 THEN -0.2 ELSE 1 END * exp(3 + hash(n * 7, 2) % 7000000 / 1e6))
            ::DECIMAL(12, 2) AS amount
    FROM claims
) TO '{path}'
"""
_BARE = """
import sys, duckdb
duckdb.execute(
    "SELECT line, date_trunc('quarter', loss_date), date_trunc('quarter', payment_date), "
    f"sum(amount) FROM '{sys.argv[1]}' GROUP BY ALL"
).fetchall()
"""


def write_ledger(path: Path, rows: int) -> None:
    """As CSV or Parquet, by the path's suffix."""
    with duckdb.connect() as connection:
        connection.execute(_LEDGER.format(rows=rows, path=path))


def measure(path: Path) -> dict[str, float]:
    """Medians of turns taken in alternation. Both are whole processes, start-up included."""
    keys = ("--basis", "incremental", "--grain", "quarter", "--split-by", "line")
    out = path.with_name("triangles.csv")
    ours, bare = [], []
    for _ in range(REPEATS):
        bare.append(timed("-c", _BARE, path))
        out.unlink(missing_ok=True)
        ours.append(command("convert", path, out, *keys))
    return {
        "file_megabytes": round(path.stat().st_size / 1e6),
        "megabytes": max(run["megabytes"] for run in ours),
        **{
            f"{prefix}{key}": statistics.median(run[key] for run in runs)
            for prefix, runs in (("", ours), ("bare_", bare))
            for key in ("seconds", "cpu_seconds")
        },
    }


def large_ledgers(folder: Path) -> dict[str, Any]:
    """For each size, as CSV and as Parquet."""
    found = {}
    for rows in SIZES:
        for name, suffix in (("CSV", "csv"), ("Parquet", "parquet")):
            path = folder / f"ledger.{suffix}"
            write_ledger(path, rows)
            found[f"{rows // 10**6} million rows of {name}"] = measure(path)
            path.unlink()
    return found
