"""What the bridge leaves unexplained on real books, how many get a warning, and what it foretells.

    python -m benchmarks.bridge_and_warnings FOLDER [--every N]

The stable panel is run on the spec that `rjres init` writes, but for `FASTER`. To see what a
warning foretells, it is also run as at 1995, against the payments up to 1997. FOLDER keeps the two
runs: delete one to make it again. The figures are stored only if every book was run.
"""

import argparse
import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import yaml

from benchmarks import panel
from validation.figures import store

FASTER = {
    "sampler": {"chains": 2, "draws": 4_000, "burn_in": 400},
    "challengers": [],
    "tail": {"extra_periods": 50},
}
"""A challenger's warnings are notes, and `auto` stops short of 50 only where little is left."""
EARLIER = 1995
QUICK = {
    "sampler": {"draws": 2_000, "burn_in": 600},
    "challengers": [],
    "tail": {"curve": "exponential", "extra_periods": 20},
}
"""For that date: the choice of curve is slow, and hardly moves two years' payments."""
SHORT = 1.2
"""Payments this far over the forecast are a shortfall."""
TOPICS = {
    "below_case_reserves": "The mean is well below the case reserves",
    "reported": "Doubtful reported claims",
    "large_tail": "Over a quarter of the reserve is tail",
    "tail_unsettled": "The tail has not settled",
    "above_premium_share": "A latest cell is far above its premium's share",
    "outlying_cells": "A cell is far from the chain ladder's fit",
}


def segments_at(year, books, folder, **keys):
    """The segments of results.json, for the books as known at the end of that year."""
    folder = folder / str(year)
    if not (folder / "out/results.json").exists():
        _run(year, books, folder, keys)
    segments = json.loads((folder / "out/results.json").read_bytes())["segments"]
    if {segment["name"] for segment in segments} != set(books):
        sys.exit(f"{folder} holds a run of other books. Delete it, or name another folder.")
    return segments


def _run(year, books, folder, keys):
    folder.mkdir(parents=True, exist_ok=True)
    rows = [row for book in books for row in panel.books("stable")[book] if _paid_in(row) <= year]
    panel.write_rows(folder / "books.csv", [list(rows[0]), *(row.values() for row in rows)])
    spec = folder / "spec.yaml"
    if not spec.exists():
        _rjres(folder, "init", "books.csv")
    written = yaml.safe_load(spec.read_text(encoding="utf-8"))
    spec.write_text(yaml.safe_dump(written | keys), encoding="utf-8")
    _rjres(folder, "run", "spec.yaml", "--output=out", "--resume", "--workers=1")


def _paid_in(row):
    return int(row["origin"]) + int(row["development"]) - 1


def _rjres(folder, *arguments):
    done = subprocess.run([sys.executable, "-m", "rjres", *arguments], cwd=folder, check=False)
    if done.returncode not in (0, 3):
        sys.exit(done.returncode)


def unexplained(segment):
    """Over the absolute sum of the other steps."""
    steps = {step["kind"]: abs(step["amount"]) for step in segment["bridge"]}
    return steps.pop("unexplained") / sum(steps.values())


def warnings_of(segment, ranks=("decision",)):
    """Their topics, less those that only ask for more draws than are run here."""
    found = (each for model in (segment, *segment["challengers"]) for each in model["cautions"])
    return {
        each["topic"] or "other"
        for each in found
        if each["rank"] in ranks and "not converged" not in each["text"]
    }


def outcome(segment):
    """The payments of the years after `EARLIER`, over their forecast."""
    paid = np.nan_to_num(panel.known_data("stable", segment["name"]).triangle.increments)
    forecast = np.array(segment["fit"]["future"], dtype=float)[:, : panel.YEARS]
    years = panel.FIRST_YEAR + np.add.outer(*map(np.arange, forecast.shape))
    scored = (years > EARLIER) & (years <= panel.AS_OF)
    return paid[: len(forecast), : forecast.shape[1]][scored].sum() / forecast[scored].sum()


def foretold(now, earlier):
    """A row a topic. Its notes count at the earlier date, to show what demoting them loses."""
    outcomes = defaultdict(list)
    for segment in (each for each in earlier if each["reserve"]):
        for topic in ("all", *warnings_of(segment, ("decision", "note"))):
            outcomes[topic].append(outcome(segment))
    yield (
        "Sign",
        "Warnings in 1997",
        "Warnings or notes in 1995",
        "Median paid over forecast",
        "Short",
    )
    for topic, title in {"all": "Every book", **TOPICS}.items():
        warned = sum(topic == "all" or topic in warnings_of(segment) for segment in now)
        ratios = np.array(outcomes[topic])
        scores = (
            (f"{np.median(ratios):.2f}", f"{np.mean(ratios > SHORT):.0%}") if ratios.size else "--"
        )
        yield title, warned, len(ratios), *scores


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="Take only every Nth book.")
    options = parser.parse_args()
    books = list(panel.books("stable"))[:: options.every]
    now = segments_at(panel.AS_OF, books, options.folder, **FASTER)
    earlier = segments_at(EARLIER, books, options.folder, **QUICK)
    shares = np.array([unexplained(segment) for segment in now if segment["bridge"]])
    result = {
        "explained": f"{np.sum(shares < 0.1)} of {len(now)}",
        "median": f"{np.median(shares):.0%}",
        "warned": f"{sum(bool(warnings_of(segment)) for segment in now)} of {len(now)}",
        "foretold": list(foretold(now, earlier)),
    }
    print(json.dumps(result))
    if options.every == 1:
        store("bridge", result)


if __name__ == "__main__":
    main()
