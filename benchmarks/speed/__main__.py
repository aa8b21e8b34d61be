"""Measures speed, stores it in docs/figures/speed.json, and rewrites the manual's figures.

    python -m benchmarks.speed [PART ...]

With no part, it runs those in `PARTS`, and `targets` stands for those in `TARGETS`. Give it an idle
machine with two cores.
"""

import os
import sys
import time
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from rjres.blas import ONE_THREAD
from validation.figures import store

PARTS = {
    "samplers": "samplers.rates",
    "books": "samplers.real_books",
    "capital": "samplers.capital_error",
    "segments": "commands.four_segments",
    "monthly": "commands.monthly",
    "commands": "commands.everyday",
    "reuse": "commands.reuse",
    "close": "commands.released_close",
    "workers": "commands.workers",
    "scale": "commands.scale",
    "ledgers": "ledgers.large_ledgers",
}
EXTRAS = {
    "reading": "reading.million_rows",
    "published": "published.against_published",
    "peer": "peer.against_peer",
}
TARGETS = ("close", "capital", "monthly", "workers", "scale")


def main(chosen: list[str]) -> None:
    known = PARTS | EXTRAS
    chosen = [part for name in chosen for part in (TARGETS if name == "targets" else [name])]
    if unknown := set(chosen) - set(known):
        sys.exit(f"There is no part {unknown.pop()}. Choose from targets, {', '.join(known)}.")
    os.environ.update(ONE_THREAD)  # before NumPy is loaded
    measuring = import_module("benchmarks.speed.measuring")
    with TemporaryDirectory(prefix="rjres-") as scratch:
        for part in chosen or PARTS:
            started, (module, function) = time.perf_counter(), known[part].split(".")
            result = getattr(import_module(f"benchmarks.speed.{module}"), function)(Path(scratch))
            print(f"{part}, in {time.perf_counter() - started:.0f} s: {result}", flush=True)
            store("speed", {part: result, "machine": measuring.machine()})


if __name__ == "__main__":
    main(sys.argv[1:])
