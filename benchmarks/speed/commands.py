"""Whole commands, from start-up to the finished folder."""

import json
import shutil
from pathlib import Path
from typing import Any

from benchmarks.speed.inputs import segment, write_spec, write_table
from benchmarks.speed.measuring import TREES, command, compile_kernels
from validation import ROOT
from validation.triangles import sample_path

RUNS = 5


def _segments(output: Path) -> list[dict[str, Any]]:
    return json.loads((output / "results.json").read_bytes())["segments"]


def _middles(*arguments: object, trees: tuple[str, ...] = TREES) -> dict[str, dict[str, float]]:
    """Each tree's median run. They take turns, so that a change of speed falls on both alike."""
    rounds = [{tree: command(*arguments, tree=tree) for tree in trees} for _ in range(RUNS)]
    by_tree = {tree: [each[tree] for each in rounds] for tree in trees}
    return {
        tree: sorted(runs, key=lambda run: run["seconds"])[RUNS // 2]
        for tree, runs in by_tree.items()
    }


def _middle(*arguments: object) -> dict[str, float]:
    return _middles(*arguments, trees=("ours",))["ours"]


def four_segments(folder: Path) -> dict[str, Any]:
    """`dynamic` on four published triangles with default settings, in each release."""
    compile_kernels(folder)
    paths = map(sample_path, ("taylor_ashe", "ghana", "merz_wuthrich", "liability"))
    entries = [{"triangle": {"path": str(p), "basis": p.stem.rpartition("_")[2]}} for p in paths]
    found = {}
    for tree in TREES:
        spec = write_spec(folder, entries, model="dynamic")
        found[tree] = command("run", spec, tree=tree)
        sizes = (each["diagnostics"]["ess"] for each in _segments(spec.with_suffix("")))
        found[tree]["effective_draws"] = round(sum(sizes))
    return found


def monthly(folder: Path) -> dict[str, Any]:
    """120 × 120, paid and reported, with the spec that `init` writes."""
    compile_kernels(folder)
    spec, output = folder / "monthly.yaml", folder / "monthly"
    command("init", write_table(folder, 120), "--output", spec)
    found = command("run", spec, "--output", output)
    (result,) = _segments(output)
    models = {each["model"]: each["status"] for each in (result, *result["challengers"])}
    return found | {"models": models, "reported": result["case_reserves"] is not None}


def everyday(folder: Path) -> dict[str, Any]:
    """The short commands, `odp` in each release, and the worked close."""
    compile_kernels(folder)
    table = write_table(folder, 22)
    plain = write_spec(folder, [segment(table)])
    for name in ("configs", "sample_triangles"):
        shutil.copytree(ROOT / name, folder / name)
    command("run", folder / "configs/close_1996.yaml")
    close = "run", folder / "configs/close_1997.yaml", "--overwrite"
    return {
        "help": _middle("--help"),
        "check": _middle("check", plain),
        "odp": _middles("run", plain, "--overwrite"),
        "close": _middle(*close),
        "first_close": command(*close, cache=folder / "empty cache"),
    }


def workers(folder: Path) -> dict[str, Any]:
    """`odp` on the 200 triangles of the backtest panel."""
    compile_kernels(folder)
    triangle = {"path": str(ROOT / "benchmarks/panel/stable_200.csv"), "basis": "cumulative"}
    triangle |= {"value": "paid", "split_by": "segment", "as_of": 1997}
    spec = write_spec(folder, [{"triangle": triangle}], sampler={"draws": 10_000})
    return {n: command("run", spec, "--output", folder / f"on {n}", "--workers", n) for n in (1, 2)}
