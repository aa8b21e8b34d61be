"""The backtest on the real squares of 1997, through the real command.

    python -m benchmarks.backtest [PART ...] [--workers N] [--keep DIR]

Each part that is run replaces its own scores in docs/figures/backtest.json. The manual's tables
and the track record that the workbook quotes are then written again from that file.
"""

import argparse
import json
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import yaml
from pydantic import TypeAdapter

from benchmarks import panel
from benchmarks.panel import later
from rjres.backtest.groups import Segments, groups, method_scores, one_year_scores, tail_scores
from rjres.models import track_record
from rjres.models.settings import Sampler
from rjres.results.backtest import ALL, LARGEST_THIRD, Backtest
from validation.figures import rewrite_pages, store
from validation.figures.track_record import track_record_rows

RUN_OFF, ONE_YEAR, TAIL = "run-off", "one-year", "tail"
Scores = dict[str, list[dict]]


@dataclass(frozen=True)
class Part:
    """One command."""

    models: tuple[str, ...]
    tests: tuple[str, ...]
    panel: str = "stable"
    reported: bool = False
    benchmark: bool = False
    sampler: dict[str, int] = field(default_factory=dict)


_SHORT = {"draws": 2_500}
_SHORTEST = {"chains": 2, "draws": 2_500, "burn_in": 500}
DYNAMIC_CHAINS = {"chains": 2, "draws": 6_000}
PARTS = {
    "odp": Part(("odp",), (RUN_OFF, ONE_YEAR, TAIL), sampler=_SHORT),
    "odp_other": Part(("odp",), (RUN_OFF, ONE_YEAR), "other", sampler=_SHORT),
    "published": Part(
        ("piecewise", "lognormal", "shifted_lognormal"), (RUN_OFF, ONE_YEAR), sampler=_SHORTEST
    ),
    "dynamic": Part(("dynamic",), (RUN_OFF, ONE_YEAR), reported=True, sampler=DYNAMIC_CHAINS),
    "dynamic_paid": Part(("dynamic",), (RUN_OFF, ONE_YEAR, TAIL), sampler=DYNAMIC_CHAINS),
    "dynamic_benchmark": Part(
        ("dynamic",), (TAIL,), reported=True, benchmark=True, sampler=DYNAMIC_CHAINS
    ),
    "dynamic_other": Part(
        ("dynamic",), (RUN_OFF, ONE_YEAR), "other", reported=True, sampler=DYNAMIC_CHAINS
    ),
}


def run(part: Part, folder: Path, workers: int | None) -> Backtest:
    """The part's command, with its files and its output in the folder."""
    if part.panel == "later":
        as_of = later.AS_OF
        segments = [v.segment(folder, part.reported) for v in later.valuations().values()]
    else:
        as_of = panel.AS_OF
        segments = panel.segments(part.panel, folder, part.reported, part.benchmark)
    spec = {
        "model": part.models[0],
        "challengers": list(part.models[1:]),
        "sampler": part.sampler,
        "segments": segments,
    }
    (folder / "spec.yaml").write_text(yaml.safe_dump(spec), encoding="utf-8")
    options = [
        *("--as-of", as_of, "--output", folder / "out"),
        *(word for test in part.tests for word in ("--test", test)),
        *(("--workers", workers) if workers else ()),
    ]
    command = [sys.executable, "-m", "rjres", "backtest", folder / "spec.yaml", *options]
    if subprocess.run(list(map(str, command)), check=False).returncode not in (0, 3):
        sys.exit("The backtest did not run.")
    return TypeAdapter(Backtest).validate_json((folder / "out/backtest.json").read_bytes())


def panel_groups(segments: Segments) -> dict[str, Segments]:
    """All the books, their largest third, and each line."""
    found = {group: groups(segments, priced=True)[group] for group in (ALL, LARGEST_THIRD)}
    for line in sorted({panel.line_of(s.name) for s in segments}):
        found[line.replace("_", " ")] = [s for s in segments if panel.line_of(s.name) == line]
    return found


def scores(by_group: dict[str, Segments]) -> Scores:
    """Each method's scores in each group, by test."""
    parts = by_group.items()
    return {
        RUN_OFF: [
            {"group": group, **asdict(score)}
            for group, segments in parts
            for score in method_scores(segments, [s.premium for s in segments])
        ],
        ONE_YEAR: [asdict(s) for each in parts for s in one_year_scores(*each, priced=True)],
        TAIL: [asdict(s) for each in parts for s in tail_scores(*each, priced=True)],
    }


def keep(topic: str, name: str, part: Part, found: Scores, seconds: float) -> None:
    """Store one part's scores, and write the track record again."""
    sampler = Sampler(**part.sampler).model_dump(include={"chains", "draws", "burn_in"})
    summary = asdict(part) | {"sampler": sampler, "cpu_seconds": round(seconds)}
    store(topic, {name: summary | _rounded(found)})
    rewrite_pages("backtest")
    text = json.dumps(track_record_rows(), indent=1) + "\n"
    track_record.FILE.write_text(text, encoding="utf-8", newline="\n")


def _rounded(value):
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_rounded, value))
    return round(value, 6) if isinstance(value, float) else value


def _children_seconds() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def main(topic: str, parts: dict[str, Part], score: Callable[[Segments], Scores]) -> None:
    """Run the parts that the command line names, and store what `score` makes of each."""
    parser = argparse.ArgumentParser(description="Score the models on real books.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"Of {', '.join(parts)}.")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="Keep each part's output here.")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    for name in arguments.parts or parts:
        with TemporaryDirectory() as folder:
            started = _children_seconds()
            backtest = run(parts[name], Path(folder), arguments.workers)
            seconds = _children_seconds() - started
            if arguments.keep:
                shutil.copytree(Path(folder, "out"), arguments.keep / name, dirs_exist_ok=True)
        keep(topic, name, parts[name], score(backtest.segments), seconds)


if __name__ == "__main__":
    main("backtest", PARTS, lambda segments: scores(panel_groups(segments)))
