"""The triangles and specs that are timed. Both releases read the same files."""

from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from rjres.triangle import Triangle
from validation import ROOT
from validation.triangles import sample_triangle, simulated

SIZES = (10, 22, 40)


def triangle_of(size: int) -> Triangle:
    """Taylor-Ashe, the liability triangle, or a simulated quarterly or monthly book."""
    if size in (40, 120):
        return simulated(size, 120 // size)
    return sample_triangle({10: "taylor_ashe", 22: "liability"}[size])


def case_reserves(triangle: Triangle) -> np.ndarray:
    """Made up: 70% of what the chain ladder leaves unpaid, with an error that drifts."""
    paid, size = triangle.cumulative, triangle.shape[0]
    factors = [paid[: size - j, j].sum() / paid[: size - j, j - 1].sum() for j in range(1, size)]
    to_ultimate = np.append(np.cumprod(factors[::-1])[::-1], 1) * 1.005
    step = 0.08 / triangle.calendar.periods_per_year**0.5
    drift = np.random.default_rng(0).normal(0, step, paid.shape).cumsum(axis=1)
    return 0.7 * paid * (to_ultimate - 1) * np.exp(drift)


def write_table(folder: Path, size: int) -> Path:
    """A long table of cumulative paid and reported claims, valued at the end of 2025."""
    triangle, path = triangle_of(size), folder / f"size_{size}.csv"
    per_year, paid = triangle.calendar.periods_per_year, triangle.cumulative
    reported = paid + case_reserves(triangle)

    def label(origin: int) -> str:
        year, part = divmod(2026 * per_year - size + origin, per_year)
        return {1: f"{year}", 4: f"{year}Q{part + 1}", 12: f"{year}-{part + 1:02}"}[per_year]

    lines = [
        f"{label(i)},{(j + 1) * 12 // per_year},{paid[i, j]:.0f},{reported[i, j]:.0f}\n"
        for i, j in np.argwhere(triangle.observed)
    ]
    path.write_text("".join(["origin,development,paid,reported\n", *lines]), encoding="utf-8")
    return path


def segment(path: Path, *, reported: bool = False) -> dict[str, Any]:
    """A spec's entry for such a table."""
    triangle = {"path": str(path), "basis": "cumulative", "value": "paid"}
    return {"triangle": triangle} | ({"reported": {"value": "reported"}} if reported else {})


def panel(folder: Path, count: int) -> dict[str, Any]:
    """A spec's entry for that many segments: the backtest panel's 200, repeated as needed."""
    header, *lines = (ROOT / "benchmarks/panel/stable_200.csv").read_text("utf-8").splitlines(True)
    books = [list(own) for _, own in groupby(lines, lambda line: line.partition(",")[0])]
    copies = (f"{n // len(books)}-{line}" for n in range(count) for line in books[n % len(books)])
    path = folder / f"panel_{count}.csv"
    path.write_text("".join([header, *copies]), encoding="utf-8")
    triangle = {"path": str(path), "basis": "cumulative", "value": "paid"}
    return {"triangle": triangle | {"split_by": "segment", "as_of": 1997}}


def write_spec(folder: Path, segments: list[dict[str, Any]], **keys: Any) -> Path:
    """In a file of its own, with an output folder of the same name."""
    path = folder / f"spec_{len(list(folder.glob('spec_*.yaml')))}.yaml"
    spec = {"output": path.stem, **keys, "segments": segments}
    path.write_text(yaml.safe_dump(spec), encoding="utf-8")
    return path
