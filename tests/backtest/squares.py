"""Real squares, and specs that read chosen cells of them."""

import csv
from collections import defaultdict
from functools import cache

import numpy as np

from tests.runs import figures, rjres, write_spec
from validation import ROOT

DIAGONALS = np.add.outer(np.arange(10), np.arange(10))
BOOK = "commercial_auto-1538"


@cache
def squares():
    """Each book's cumulative `paid` and `reported`, and its `premium`, by origin and column."""
    found = defaultdict(
        lambda: {key: np.zeros((10, 10)) for key in ("paid", "reported", "premium")}
    )
    with (ROOT / "benchmarks/panel/stable_200.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            for key, values in found[row["segment"]].items():
                values[int(row["origin"]) - 1988, int(row["development"]) - 1] = row[key]
    return dict(found)


def square_segment(folder, name="book", book=None, cells=DIAGONALS >= 0, triangle=(), **keys):
    book = book or squares()[BOOK]
    lines = [("origin", "development", *book)]
    lines += [(1988 + i, j + 1, *(v[i, j] for v in book.values())) for i, j in np.argwhere(cells)]
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    source = {"path": f"{name}.csv", "basis": "cumulative", "value": "paid", "premium": "premium"}
    return {"name": name, "triangle": source | dict(triangle), **keys}


def backtest(folder, *segments, options=(), as_of=1997, status=0, **keys):
    """The command's result, and its backtest.json."""
    spec, out = write_spec(folder, *segments, **keys), folder / "back"
    arguments = "--as-of", as_of, "--output", out, "--workers", 1, *options
    result = rjres("backtest", spec, *arguments, status=status)
    return result, None if status == 2 else figures(out, "backtest.json")


def run(folder, cells, **keys):
    """The segment's results from `rjres run` on those cells alone."""
    spec = write_spec(folder, square_segment(folder, cells=cells, line_of_business=4), **keys)
    rjres("run", spec, "--workers", 1)
    return figures(folder / "out")["segments"][0]
