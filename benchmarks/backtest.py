"""The backtest on 200 real triangles, through the real command.

    python -m benchmarks.backtest

It rewrites the tables in docs/backtest.md, and the figures that the workbook quotes.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml
from pydantic import TypeAdapter

from rjres.backtest.panel import method_scores
from rjres.reports import track_record
from rjres.results.backtest import Backtest

ROOT = Path(__file__).parents[1]
PANEL, PAGE = ROOT / "benchmarks/panel/stable_200.csv", ROOT / "docs/backtest.md"
OTHER_LINES = ROOT / "benchmarks/panel/other_lines.csv"
MARK = "<!-- Everything below is written by benchmarks/backtest.py. -->"
HEAD = "| Method | Failed | Not converged | KS | Inside 90% | Above 99.5% | Below 0.5% | CRPS |"


def run(
    value: str, models: list[str], premium: bool = True, panel: Path = PANEL, as_of: str = "1997"
) -> tuple[Backtest, float]:
    triangle = {"path": str(panel), "basis": "cumulative", "value": value, "split_by": "segment"}
    spec = {
        "model": models[0],
        "challengers": models[1:],
        "sampler": {"draws": 2_500},
        "segments": [{"triangle": triangle | ({"premium": "premium"} if premium else {})}],
    }
    with TemporaryDirectory() as folder:
        path, output = Path(folder, "spec.yaml"), Path(folder, "out")
        path.write_text(yaml.safe_dump(spec), encoding="utf-8")
        command = ["backtest", path, "--as-of", as_of, "--output", output, "--quiet"]
        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-m", "rjres", *command], capture_output=True, text=True
        )
        if done.returncode not in (0, 3):
            sys.exit(done.stderr)
        found = TypeAdapter(Backtest).validate_json((output / "backtest.json").read_bytes())
    return found, time.perf_counter() - started


def line(score, target: str = "total", label: str = "") -> str:
    c = getattr(score, target)
    figures = (
        f"{100 * c.ks:.1f} | {c.inside_90:.1%} | {c.above_995} | {c.below_005} | {100 * c.crps:.2f}"
    )
    return f"| {label}`{score.method}` | {score.failed} | {score.not_converged} | {figures} |"


def table(title: str, lines: list[str]) -> str:
    return "\n".join([f"### {title}", "", HEAD, "|---" * 8 + "|", *lines, ""])


def main() -> None:
    dynamic, seconds = run("paid", ["dynamic"])
    others, _ = run("paid", ["odp", "piecewise", "lognormal", "shifted_lognormal"])
    reported, _ = run("reported", ["dynamic", "odp"])
    unpriced, _ = run("paid", ["dynamic"], premium=False)
    unseen, _ = run("paid", ["dynamic", "odp"], panel=OTHER_LINES, as_of="1994")
    premiums = {segment.name: segment.premium for segment in dynamic.segments}
    paid = [dynamic.methods[0], *others.methods]

    def part(label: str, names: list[str]) -> list[str]:
        lines = []
        for source, methods in ((dynamic, ("dynamic", "mack")), (others, ("odp",))):
            segments = [segment for segment in source.segments if segment.name in names]
            scores = method_scores(segments, [premiums[segment.name] for segment in segments])
            lines += [
                line(s, label=f"{label} ({len(names)}): ") for s in scores if s.method in methods
            ]
        return lines

    by_line: dict[str, list[str]] = {}
    for name in premiums:
        by_line.setdefault(name.split("-")[0].replace("_", " "), []).append(name)
    ranked = sorted(premiums, key=premiums.get)
    by_size = {
        "Smallest third": ranked[:67],
        "Middle third": ranked[67:133],
        "Largest third": ranked[133:],
    }
    without = next(method_scores(unpriced.segments, list(premiums.values())))
    tables = [
        table("Paid", [line(score) for score in paid]),
        f"The command took {seconds:.0f} s for `dynamic` and the two benchmarks, on two cores.\n",
        table("Paid, next year only", [line(score, "next_year") for score in paid]),
        table("Paid, without premium", [line(without)]),
        table("Reported", [line(score) for score in reported.methods]),
        table("Paid, by line", [row for group in by_line.items() for row in part(*group)]),
        table("Paid, by premium", [row for group in by_size.items() for row in part(*group)]),
        table("Paid, two other lines", [line(score) for score in unseen.methods]),
        f"These are the {len(unseen.segments)} triangles of `other_lines.csv`, cut at the end of "
        "1994 and scored on the next three\nyears. The 5% limit of KS is about 23.\n",
    ]
    text = "\n".join(tables)
    print(text)
    PAGE.write_text(
        f"{PAGE.read_text(encoding='utf-8').split(MARK)[0]}{MARK}\n\n{text}", encoding="utf-8"
    )
    records = [
        track_record.TrackRecord(
            s.method, s.total.scored, s.total.inside_90, s.total.above_995, s.total.below_005
        )
        for s in paid
    ]
    track_record.FILE.write_text(
        json.dumps(list(map(vars, records)), indent=1) + "\n", encoding="utf-8"
    )


if __name__ == "__main__":
    main()
