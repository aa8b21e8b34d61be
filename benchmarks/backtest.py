"""The backtest on real squares, through the real command.

    python -m benchmarks.backtest [PART ...] [--workers N] [--keep DIR]

Each part that is run replaces its own scores in docs/figures/backtest.json. The manual's tables
and the track record that the workbook quotes are then written again from that file.
"""

import argparse
import json
import shutil
import subprocess
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import yaml
from pydantic import TypeAdapter

from benchmarks import panel
from rjres.backtest.groups import groups, method_scores, one_year_scores, tail_scores
from rjres.models import track_record
from rjres.models.settings import Sampler
from rjres.results.backtest import ALL, LARGEST_THIRD, Backtest, SegmentBacktest
from validation.figures import store
from validation.figures.backtest import track_record_rows

RUN_OFF, ONE_YEAR, TAIL = "run-off", "one-year", "tail"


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
PARTS = {
    "odp": Part(("odp",), (RUN_OFF, ONE_YEAR, TAIL), sampler=_SHORT),
    "odp_other": Part(("odp",), (RUN_OFF, ONE_YEAR), "other", sampler=_SHORT),
    "published": Part(
        ("piecewise", "lognormal", "shifted_lognormal"), (RUN_OFF, ONE_YEAR), sampler=_SHORTEST
    ),
    "dynamic": Part(("dynamic",), (RUN_OFF, ONE_YEAR), reported=True),
    "dynamic_paid": Part(("dynamic",), (RUN_OFF, ONE_YEAR, TAIL)),
    "dynamic_benchmark": Part(("dynamic",), (TAIL,), reported=True, benchmark=True),
    "dynamic_other": Part(("dynamic",), (RUN_OFF, ONE_YEAR), "other", reported=True),
}


def run(part: Part, folder: Path, workers: int | None) -> Backtest:
    spec = {
        "model": part.models[0],
        "challengers": list(part.models[1:]),
        "sampler": part.sampler,
        "segments": panel.segments(part.panel, folder, part.reported, part.benchmark),
    }
    (folder / "spec.yaml").write_text(yaml.safe_dump(spec), encoding="utf-8")
    options = [
        *("--as-of", panel.AS_OF, "--output", folder / "out"),
        *(word for test in part.tests for word in ("--test", test)),
        *(("--workers", workers) if workers else ()),
    ]
    command = [sys.executable, "-m", "rjres", "backtest", folder / "spec.yaml", *options]
    if subprocess.run(list(map(str, command)), check=False).returncode not in (0, 3):
        sys.exit("The backtest did not run.")
    return TypeAdapter(Backtest).validate_json((folder / "out/backtest.json").read_bytes())


def panel_groups(segments: tuple[SegmentBacktest, ...]) -> dict[str, list[SegmentBacktest]]:
    found = {group: groups(segments, priced=True)[group] for group in (ALL, LARGEST_THIRD)}
    found["tuned on"] = [s for s in segments if panel.tuned_on(s.name)]
    found["held out"] = [s for s in segments if not panel.tuned_on(s.name)]
    for segment in segments:
        found.setdefault(panel.line_of(segment.name).replace("_", " "), []).append(segment)
    return found


def summary(part: Part, backtest: Backtest, seconds: float) -> dict:
    """What is stored of one part."""
    by_group = panel_groups(backtest.segments).items()
    sampler = Sampler(**part.sampler)
    scores = {
        RUN_OFF: [
            {"group": group, **asdict(score)}
            for group, segments in by_group
            for score in method_scores(segments, [s.premium for s in segments])
        ],
        ONE_YEAR: [asdict(s) for each in by_group for s in one_year_scores(*each, priced=True)],
        TAIL: [asdict(s) for each in by_group for s in tail_scores(*each, priced=True)],
    }
    return {
        **asdict(part),
        "sampler": sampler.model_dump(include={"chains", "draws", "burn_in"}),
        "default_sampler": not part.sampler,
        "cpu_seconds": round(seconds),
        **_rounded(scores),
    }


def _rounded(value):
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_rounded, value))
    return round(value, 6) if isinstance(value, float) else value


def _children_seconds() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"Of {', '.join(PARTS)}.")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="Keep each part's output here.")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    for name in arguments.parts or PARTS:
        with TemporaryDirectory() as folder:
            started = _children_seconds()
            backtest = run(PARTS[name], Path(folder), arguments.workers)
            seconds = _children_seconds() - started
            if arguments.keep:
                shutil.copytree(Path(folder, "out"), arguments.keep / name, dirs_exist_ok=True)
        store("backtest", {name: summary(PARTS[name], backtest, seconds)})
        text = json.dumps(track_record_rows(), indent=1) + "\n"
        track_record.FILE.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
